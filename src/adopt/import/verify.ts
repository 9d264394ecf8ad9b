import { join, relative } from 'node:path';
import { groupBy } from '../../base/collections.js';
import { UserError } from '../../base/diagnostics.js';
import {
  describePath,
  firstDifference,
  isSameJson,
  type JsonObject,
  listAt,
  objectAt,
  stringAt,
  toJsonText,
  withoutValue,
} from '../../base/json.js';
import type { Resource } from '../../model/fleet.js';
import { DEFINITION_KIND } from '../../model/kube/definitions.js';
import { describeObject, groupKindOf, type KubeObject } from '../../model/kube/identity.js';
import { KUSTOMIZATION_FILE } from '../../model/layout.js';
import { capabilitiesOf, kindsDefinedBy } from '../../render/expand/capabilities.js';
import { isDropped } from '../../render/expand/helm/hooks.js';
import { asYaml } from '../../render/expand/kustomize/gather.js';
import { Outputs } from '../../render/expand/tools/outputs.js';
import { Sandbox, ToolFailure, wordsOf } from '../../render/expand/tools/sandbox.js';
import { type Lock, VENDOR_FOLDER } from '../../render/expand/vendored/lock.js';
import type { Rendering } from '../../render/pipeline.js';
import type { OldBuild } from './plan.js';

export interface Comparison {
  readonly label: string;
  readonly clusters: readonly string[];
  /** How many objects the old set-up builds. Absent if it could not be built here. */
  readonly objects?: number;
  readonly unchecked?: string;
  readonly differences: readonly string[];
}

/** Runs the tools straight on the work tree, as the old set-up does, and compares that with a rendering. */
export class Verifier {
  private readonly sandbox = new Sandbox();
  private readonly outputs = new Outputs(new Map());

  /** `dir` must be absolute. */
  constructor(
    private readonly dir: string,
    private readonly rendering: Rendering,
    private readonly lock: Lock,
  ) {}

  async compareAll(builds: readonly OldBuild[]): Promise<Comparison[]> {
    return Promise.all(builds.map((build) => this.compare(build))).finally(() => this.sandbox.close());
  }

  private async compare(build: OldBuild): Promise<Comparison> {
    const { label, clusters } = build;
    try {
      const built = await Promise.all(
        clusters.map(async (cluster) => [cluster, await this.objectsOf(build, cluster)] as const),
      );
      const differences = new Set(built.flatMap(([cluster, objects]) => this.differences(objects, build, cluster)));
      return { label, clusters, objects: built[0]?.[1].length, differences: [...differences] };
    } catch (error) {
      if (!(error instanceof ToolFailure || error instanceof UserError)) throw error;
      return { label, clusters, unchecked: wordsOf(error).replaceAll(`${this.dir}/`, ''), differences: [] };
    }
  }

  private async objectsOf(build: OldBuild, cluster: string): Promise<KubeObject[]> {
    if (build.tool === 'none') throw new ToolFailure(build.why);
    const text = await (build.tool === 'helm' ? this.byHelm(build, cluster) : this.byKustomize(build));
    const values = this.outputs.split(text).map(({ parsed }) => objectAt(parsed.value, []));
    const objects = values.flatMap((value) =>
      stringAt(value, ['kind'])?.endsWith('List') && value.items ? listAt(value, ['items']) : value,
    ) as KubeObject[];
    return objects.filter(
      (object) => stringAt(object, ['metadata', 'name']) && !(build.tool === 'helm' && isDropped(object, false)),
    );
  }

  private async byKustomize({ resources, edits, artifact }: OldBuild & { tool: 'kustomize' }): Promise<string> {
    if (this.lock.sources.some(({ chart }) => chart === undefined))
      throw new ToolFailure('kustomize itself would fetch the remote bases');
    // kustomize takes no absolute folder, so the way there leads through the root.
    const base = artifact ? '../artifact' : `${'../'.repeat(64)}${relative('/', this.dir)}`;
    const within = (paths: readonly unknown[]): string[] => paths.map((path) => join(base, String(path)));
    const wrapper = { ...edits, resources: within(resources), components: within(listAt(edits, ['components'])) };
    const files = new Map([...(artifact ?? [])].map(([path, bytes]) => [`artifact/${path}`, bytes])).set(
      `wrapper/${KUSTOMIZATION_FILE}`,
      asYaml(wrapper),
    );
    return resources.length === 0
      ? ''
      : this.sandbox.run('kustomize', files, ['--load-restrictor=LoadRestrictionsNone', './wrapper']);
  }

  private async byHelm(
    { chart, name, flags, valueFiles, values }: OldBuild & { tool: 'helm' },
    cluster: string,
  ): Promise<string> {
    const { fleet, objects } = this.rendering;
    const locked =
      'url' in chart &&
      this.lock.sources.find(
        (one) => chart.url.startsWith(one.url) && one.chart === chart.name && one.range === chart.range,
      );
    const path = 'path' in chart ? chart.path : `${VENDOR_FOLDER}/${locked ? locked.file : ''}`;
    const defined = (objects.get(cluster) ?? []).flatMap(({ object }) =>
      groupKindOf(object) === DEFINITION_KIND ? kindsDefinedBy(object) : [],
    );
    const own = fleet.clusters.find((one) => one.name === cluster);
    if (!own) throw new ToolFailure(`the fleet has no cluster ${cluster}`);
    const { kubernetesVersion, apiVersions } = capabilitiesOf(own, defined, this.lock);
    const args = [
      `--kube-version=${kubernetesVersion}`,
      ...apiVersions.map((api) => `--api-versions=${api}`),
      ...valueFiles.map((file) => `--values=${join(this.dir, file)}`),
      ...['--values=-', '--skip-schema-validation', ...flags, '--', name, join(this.dir, path)],
    ];
    return this.sandbox.run('helm', new Map(), args, toJsonText(values));
  }

  private differences(built: readonly KubeObject[], { release }: OldBuild, cluster: string): string[] {
    const ours = this.rendering.fleet.resources.filter(({ clusters }) => clusters?.has(cluster) ?? true);
    const byName = groupBy(ours, ({ object }) => `${object.kind}/${object.metadata.name}`);
    const bodyOf = (object: JsonObject): JsonObject => withoutValue(object, ['metadata', 'namespace']);
    const matched = new Set<Resource>();
    const wrong = built.flatMap((object) => {
      const { namespace } = object.metadata;
      const twins =
        byName
          .get(`${object.kind}/${object.metadata.name}`)
          ?.filter((one) => !namespace || (one.object.metadata.namespace ?? namespace) === namespace) ?? [];
      for (const twin of twins) matched.add(twin);
      // What a variable stands for is known to the rendering alone.
      if (toJsonText(object).includes('${') || twins.some((one) => isSameJson(bodyOf(one.object), bodyOf(object))))
        return [];
      if (object.apiVersion.includes('fleetmoor.dev/')) return [];
      return twins[0]
        ? `${describeObject(object)} differs in ${describePath(firstDifference(bodyOf(object), bodyOf(twins[0].object)))}`
        : `${describeObject(object)} is missing`;
    });
    const isSubstituted = built.some(({ metadata }) =>
      toJsonText([metadata.name, metadata.namespace ?? '']).includes('${'),
    );
    const extra = ours.filter(
      (one) => one.yielded?.releases.get(cluster)?.key === release && !one.yielded.isFallback && !matched.has(one),
    );
    return [...wrong, ...(isSubstituted ? [] : extra.map(({ object }) => `${describeObject(object)} is new`))];
  }
}
