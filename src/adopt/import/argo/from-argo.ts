import { getOrCreate, groupBy, unique } from '../../../base/collections.js';
import {
  child,
  isObject,
  type JsonObject,
  listAt,
  objectAt,
  stringAt,
  toJsonText,
  valueAt,
} from '../../../base/json.js';
import { FLUX_SYSTEM, OWN_SOURCE, SOURCE_GROUP } from '../../../model/flux.js';
import { describeObject, keyOf, type KubeObject } from '../../../model/kube/identity.js';
import { KUSTOMIZATION_FILE } from '../../../model/layout.js';
import { cleanPath, isSameRepo } from '../../../render/expand/sources.js';
import { CHART_FILE } from '../../../render/load/discover.js';
import type { ObjectDocument } from '../../../render/load/documents.js';
import { isWithin, joinPath, splitPath } from '../../../render/trees/tree.js';
import { clusterObject, dnsLabel, nameGiver, type OldBuild, type Plan, policyFor } from '../plan.js';
import type { Survey } from '../survey.js';
import { type ArgoCluster, argoClusterOf, CLUSTER_LABEL, IN_CLUSTER } from './clusters.js';
import type { Conversion } from './conversion.js';
import { Unconvertible } from './fill.js';
import { fromFolderSource, OVERLAYS } from './folder-source.js';
import { applicationsOf, type Surroundings } from './generators.js';
import { fromHelmSource } from './helm-source.js';

const KINDS = ['Application.argoproj.io', 'ApplicationSet.argoproj.io'];
const MOVING = /^(|HEAD|main|master)$/;
const IS_PARENT =
  'it makes other Applications, which are converted in its place; place anything else in its folder yourself';

interface Converted extends Conversion {
  readonly application: string;
  /** Its Application's name, or its set's. */
  readonly owner: string;
  readonly cluster: string;
}

const sourcesOf = (spec: unknown): JsonObject[] =>
  (listAt(spec, ['sources']).length > 0 ? listAt(spec, ['sources']) : [child(spec, 'source')]).filter(isObject);

/** The repo's own address, if any Application has it. A fork or an example has another: then the one whose paths are here. */
function ownUrl(documents: readonly ObjectDocument[], survey: Survey, origin: string | undefined): string | undefined {
  const sources = documents.flatMap(({ value }) =>
    sourcesOf(valueAt(value, ['spec', 'template', 'spec']) ?? value.spec),
  );
  const isHere = (source: JsonObject): boolean => {
    const fixed = cleanPath((stringAt(source, ['path']) ?? '').replace(/[^/]*\{\{.*/, ''));
    return source.chart === undefined && survey.paths.some((path) => isWithin(path, fixed));
  };
  const urls = sources.filter(isHere).map((source) => stringAt(source, ['repoURL']) ?? '');
  if (urls.some((url) => isSameRepo(url, origin))) return origin;
  return (
    [
      ...groupBy(
        urls.filter((url) => !url.includes('{{')),
        (url) => url,
      ),
    ].sort(([, a], [, b]) => b.length - a.length)[0]?.[0] ?? origin
  );
}

class Converter {
  readonly used = new Map<string, ArgoCluster>();
  readonly sources = new Map<string, KubeObject>();
  private readonly sourceName = nameGiver();

  constructor(
    private readonly around: Surroundings,
    private readonly documents: readonly ObjectDocument[],
  ) {}

  convert(application: KubeObject, owner: string): Converted[] {
    const { spec, metadata } = application;
    const { survey, isOwnRepo } = this.around;
    if (toJsonText(spec ?? null).includes('$ARGOCD_')) throw new Unconvertible("it uses Argo CD's build variables");
    const sources = sourcesOf(spec);
    if (sources.length === 0)
      throw new Unconvertible(
        'it has no source; if it is a patch, commit what kustomize makes of it, and import again',
      );
    const conversions = sources
      .filter(({ path, chart }) => path !== undefined || chart !== undefined)
      .flatMap((source) => {
        if (source.plugin) throw new Unconvertible('it needs a plugin');
        const [written = '', revision = '', path = ''] = ['repoURL', 'targetRevision', 'path'].map((key) =>
          stringAt(source, [key]),
        );
        const folder = source.chart === undefined && isOwnRepo(written) ? cleanPath(path) : undefined;
        if (folder !== undefined && !MOVING.test(revision))
          throw new Unconvertible(`it follows ${revision} of this repo, and a fleet renders one commit`);
        if (folder !== undefined && !survey.paths.some((one) => isWithin(one, folder)))
          throw new Unconvertible(`its path ${path} is not in the repo`);
        if (folder !== undefined && this.makesApplications(folder, source)) throw new Unconvertible(IS_PARENT);
        const url = source.chart !== undefined && !written.includes('://') ? `oci://${written}` : written;
        const origin = {
          source,
          url,
          folder,
          application: metadata.name,
          namespace: stringAt(spec, ['destination', 'namespace']) || 'default',
          createsNamespace: listAt(spec, ['syncPolicy', 'syncOptions']).includes('CreateNamespace=true'),
          sourceRef:
            folder === undefined
              ? this.sourceRef(url, source.chart === undefined ? revision || 'HEAD' : undefined)
              : OWN_SOURCE,
          isOwnRef: (ref: string) =>
            sources.some((one) => one.ref === ref && isOwnRepo(stringAt(one, ['repoURL']) ?? '')),
          exists: (file: string) => survey.paths.includes(file),
        };
        const isChart =
          (source.chart ?? source.helm) !== undefined ||
          (folder !== undefined && origin.exists(joinPath(folder, CHART_FILE)));
        return isChart ? fromHelmSource(origin) : fromFolderSource(origin, survey);
      });
    const cluster = this.clusterOf(objectAt(spec, ['destination']));
    return conversions.map((conversion) => ({ ...conversion, application: metadata.name, owner, cluster }));
  }

  private makesApplications(folder: string, source: JsonObject): boolean {
    const { survey } = this.around;
    const isDeep =
      valueAt(source, ['directory', 'recurse']) === true ||
      survey.kustomizations.has(folder) ||
      survey.paths.includes(joinPath(folder, CHART_FILE));
    const files = [
      ...this.documents.map(({ file }) => file),
      ...survey.omissions.filter(({ why }) => why.includes('template of a chart')).map(({ what }) => what),
    ];
    return files.some((file) => (isDeep ? isWithin(file, folder) : splitPath(file)[0] === folder));
  }

  private clusterOf({ name, server }: JsonObject): string {
    const known = [...this.around.clusters, IN_CLUSTER].find((one) => one.name === name || one.server === server);
    const address = typeof server === 'string' && URL.canParse(server) ? new URL(server) : undefined;
    const wanted = known?.name ?? (typeof name === 'string' && name ? name : address?.hostname);
    if (!wanted) throw new Unconvertible('it has no destination');
    this.used.set(
      dnsLabel(wanted),
      known ?? { name: wanted, server: address?.origin ?? '', labels: {}, annotations: {} },
    );
    return dnsLabel(wanted);
  }

  /** With a revision it is a Git repo, and without one a Helm repository. */
  private sourceRef(url: string, revision: string | undefined): JsonObject {
    if (/^\w+:\/\/[^/]*:[^/]*@|^https?:\/\/[^/]*@/.test(url)) throw new Unconvertible('its repoURL holds a credential');
    const { kind, metadata } = getOrCreate(this.sources, `${url} ${revision ?? ''}`, () => ({
      apiVersion: `${SOURCE_GROUP}/v1`,
      kind: revision ? 'GitRepository' : 'HelmRepository',
      metadata: { name: this.sourceName(url.replace(/^\w+:\/\/|\.git$/g, '')), namespace: FLUX_SYSTEM },
      spec: { url, type: url.startsWith('oci:') ? 'oci' : undefined, ref: revision && { name: revision } },
    }));
    return { kind, ...metadata };
  }
}

/** Applications that differ only in their cluster become one release, with one policy. */
function filesOf(all: readonly Converted[]): { files: Map<string, JsonObject[]>; builds: OldBuild[] } {
  const [nameFor, files, builds] = [nameGiver(), new Map<string, JsonObject[]>(), [] as OldBuild[]];
  const groups = [
    ...groupBy(all, ({ owner, release, overlay }) => toJsonText([owner, release(''), overlay ?? null])).values(),
  ];
  for (const alike of groups) {
    const [{ owner, application, release, overlay, build }] = alike;
    const name = nameFor(groups.filter(([other]) => other.owner === owner).length === 1 ? owner : application);
    const [made, clusters] = [release(name), unique(alike.map(({ cluster }) => cluster))];
    files.set(`apps/${name}.yaml`, [made, policyFor(made, clusters)]);
    if (overlay) files.set(`${OVERLAYS}/${name}/${KUSTOMIZATION_FILE}`, [overlay]);
    builds.push({ ...build, label: name, clusters, release: keyOf(made) });
  }
  return { files, builds };
}

/** `given` are Argo CD's cluster Secrets, from outside the repo. */
export function fromArgo(survey: Survey, origin: string | undefined, given: readonly KubeObject[]): Plan | undefined {
  const documents = survey.ofKind(...KINDS);
  if (documents.length === 0) return undefined;
  const found = [...given, ...survey.documents.map(({ value }) => value)].flatMap(
    (object) => argoClusterOf(object) ?? [],
  );
  const clusters = [...groupBy(found, ({ name }) => dnsLabel(name)).values()].map(([first]) => first);
  const url = ownUrl(documents, survey, origin);
  const around = { survey, clusters, isOwnRepo: (other: string) => isSameRepo(other, url) };
  const converter = new Converter(around, documents);
  const retired = new Set<KubeObject>();
  const attempt = <T>(document: ObjectDocument, what: KubeObject, step: () => T[]): T[] => {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof Unconvertible)) throw error;
      survey.omit(document, describeObject(what), error.message);
      // It would bring the others back. Any other that is not converted is left to Argo CD.
      if (error.message === IS_PARENT) retired.add(what).add(document.value);
      return [];
    }
  };

  const converted = documents.flatMap((document) => {
    const { value } = document;
    const applications = attempt(document, value, () =>
      value.kind === 'Application' ? [value] : applicationsOf(value, around),
    );
    if (applications.some(({ spec }) => child(spec, 'ignoreDifferences')))
      survey.omit(document, `ignoreDifferences of ${describeObject(value)}`, "put it in the Fleet's guard.ignore");
    return applications.flatMap((application) =>
      attempt(document, application, () => {
        const parts = converter.convert(application, value.metadata.name);
        retired.add(application).add(value);
        return parts;
      }),
    );
  });
  const { files, builds } = filesOf(converted);
  if (converter.sources.size > 0) files.set('sources.yaml', [...converter.sources.values()]);
  return {
    from: 'argocd',
    expand: ['HelmRelease', 'Kustomization'],
    git: url ? { url } : undefined,
    clusters: [...converter.used].map(([name, { server, labels }]) =>
      clusterObject(
        name,
        { apiEndpoint: (server !== IN_CLUSTER.server && server) || undefined },
        Object.fromEntries(Object.entries(labels).filter(([key]) => key !== CLUSTER_LABEL)),
      ),
    ),
    files,
    builds,
    retired: [...retired],
  };
}
