import { getOrCreate, groupBy } from '../../base/collections.js';
import { type Diagnostic, Diagnostics, Unheard, UserError } from '../../base/diagnostics.js';
import { toJsonText, valueAt } from '../../base/json.js';
import type { Cluster, Fleet, Release, Resource } from '../../model/fleet.js';
import { isExpanded, isHelmRelease } from '../../model/flux.js';
import { DEFINITION_KIND } from '../../model/kube/definitions.js';
import { describeObject, groupKindOf, type Identity, type KubeObject } from '../../model/kube/identity.js';
import { scopeLookup } from '../../model/kube/scope.js';
import { Overrider } from '../override/override.js';
import { place } from '../place/place.js';
import { capabilitiesOf, kindsDefinedBy } from './capabilities.js';
import type { Capabilities, Workshop } from './context.js';
import { Fields } from './fields.js';
import type { Chart } from './helm/chart.js';
import { Inputs } from './inputs.js';
import { helmJob } from './releases/helm-release.js';
import type { Job } from './releases/job.js';
import { kustomizationJob, Problems } from './releases/kustomization.js';
import type { Lock } from './vendored/lock.js';
import { type Harvest, toYielded } from './yields.js';

/** One release in one cluster. */
interface Task {
  readonly cluster: Cluster;
  readonly release: Release;
}

/** What a release did not find, another may yet yield. So the least doubtful go first. */
const DOUBT = { none: 0, undeclaredRepo: 1, optionalInput: 2, neededInput: 3 };

interface Planned extends Task {
  readonly job?: Job;
  readonly failure?: unknown;
  readonly doubt: number;
  /** What was said while it was planned, and later while it runs. */
  readonly said: Diagnostics;
}

/** Places and expands releases, and then those that they yield, until none is left. */
export class Rounds {
  readonly harvests: Harvest[] = [];
  readonly inputs: Inputs;
  private readonly overrider: Overrider;
  private readonly charts = new Map<string, Promise<Chart>>();
  /** By cluster, the kinds of the definitions that it gets. */
  private readonly defined = new Map<string, Set<string>>();
  /** A release that yields itself, as Flux's own does, is expanded once. */
  private readonly begun = new Set<string>();
  private pending: Task[] = [];

  constructor(
    private readonly fleet: Fleet,
    private readonly workshop: Workshop,
    private readonly lock: Lock,
    private readonly diagnostics: Diagnostics,
  ) {
    this.overrider = new Overrider(fleet);
    this.inputs = new Inputs(this.overrider);
    this.learn(fleet.resources);
  }

  /** Kustomizations go first, as they yield what charts need: releases, sources, values and definitions. */
  async run(kinds: 'kustomizations' | 'all'): Promise<void> {
    for (;;) {
      const kustomizations = this.pending.filter(({ release }) => !isHelmRelease(release.object));
      const planned = (kustomizations.length > 0 || kinds !== 'all' ? kustomizations : this.pending).map((task) =>
        this.plan(task),
      );
      const least = planned.reduce((low, { doubt }) => Math.min(low, doubt), Infinity);
      const batch = planned.filter(({ doubt }) => doubt === least);
      if (batch.length === 0) return;
      const done = new Set(batch.map(({ cluster, release }) => `${cluster.name} ${release.key}`));
      this.pending = this.pending.filter(({ cluster, release }) => !done.has(`${cluster.name} ${release.key}`));
      const harvests = await this.expand(batch);
      this.harvests.push(...harvests);
      const definitions = harvests.flatMap(({ expansion }) => expansion.products.map(({ value }) => value));
      this.learn(toYielded(harvests, scopeLookup(definitions)));
    }
  }

  private learn(resources: readonly Resource[]): void {
    const { fleet } = this;
    this.inputs.add(resources);
    const wanted = resources.flatMap((resource): Resource[] => {
      if (isExpanded(resource.object, fleet.settings)) return [{ ...resource, consumed: 'release' }];
      return groupKindOf(resource.object) === DEFINITION_KIND ? [resource] : [];
    });
    // The stages report what is wrong here, when they run on everything.
    const unheard = new Unheard();
    const placed = this.overrider.overridePlaced(
      place({ ...fleet, resources: wanted, quotas: [] }, unheard).objects,
      unheard,
    );
    for (const cluster of fleet.clusters) {
      for (const release of placed.get(cluster.name) ?? []) {
        const name = `${cluster.name} ${release.key}`;
        if (!release.source.consumed) this.define(cluster, release.object);
        else if (!this.begun.has(name)) this.pending.push({ cluster, release: this.withOwnSuspension(release) });
        this.begun.add(name);
      }
    }
  }

  private withOwnSuspension(release: Release): Release {
    if (valueAt(release.object, ['spec', 'suspend']) !== true) return release;
    if (!this.workshop.tool)
      this.diagnostics.error(
        release.source.locate(['spec', 'suspend']),
        'suspension works through the sync tool, and the Fleet names none',
        "Set the Fleet's spec.sync, or remove suspend.",
      );
    return { ...release, suspended: true };
  }

  private define({ name }: Cluster, definition: KubeObject): void {
    const defined = getOrCreate(this.defined, name, () => new Set<string>());
    for (const kind of kindsDefinedBy(definition)) defined.add(kind);
  }

  private plan(task: Task): Planned {
    const said = new Diagnostics();
    let doubt = DOUBT.none;
    const lookup = (identity: Identity): KubeObject | undefined => {
      const found = this.inputs.find(identity, task.cluster.name);
      if (!found)
        doubt = Math.max(doubt, identity.kind === 'GitRepository' ? DOUBT.undeclaredRepo : DOUBT.optionalInput);
      return found;
    };
    try {
      const fields = new Fields(task.release, said);
      const job = isHelmRelease(task.release.object)
        ? helmJob(fields, lookup, this.workshop, this.charts)
        : kustomizationJob(fields, lookup, this.workshop);
      return { ...task, job, doubt, said };
    } catch (failure) {
      return { ...task, failure, doubt: doubt && DOUBT.neededInput, said };
    }
  }

  /** Those that must give the same objects, each group with what its clusters serve. */
  private alike(batch: readonly Planned[]): { tasks: [Planned, ...Planned[]]; capabilities: Capabilities }[] {
    const known = new Map(
      this.fleet.clusters.map((cluster) => [
        cluster,
        capabilitiesOf(cluster, this.defined.get(cluster.name) ?? [], this.lock),
      ]),
    );
    const groups = [
      ...groupBy(batch, ({ cluster }) =>
        known
          .get(cluster)
          ?.apiVersions.join()
          .concat(known.get(cluster)?.kubernetesVersion ?? ''),
      ).values(),
    ];
    return groups
      .flatMap((some) => [
        ...groupBy(some, ({ release, job, cluster }) =>
          toJsonText([release.object, release.source.file, job?.inputs ?? cluster.name]),
        ).values(),
      ])
      .map((tasks) => ({ tasks, capabilities: known.get(tasks[0].cluster) as Capabilities }));
  }

  private async expand(batch: readonly Planned[]): Promise<Harvest[]> {
    const brought = await Promise.all(
      this.alike(batch).map(async ({ tasks, capabilities }) => {
        // A chart that fails for lack of another's definitions gets them in the second pass.
        const definitions = await tasks[0].job
          ?.definitions?.(capabilities)
          .catch((error: unknown) => (problemsOf(error), []));
        return { tasks, definitions: definitions ?? [] };
      }),
    );
    for (const { tasks, definitions } of brought)
      for (const { cluster } of tasks) for (const one of definitions) this.define(cluster, one);

    const results = await Promise.all(
      this.alike(batch).map(async ({ tasks, capabilities }) => {
        const [{ job, failure }] = tasks;
        const outcome = await job?.expand(capabilities).then(
          (expansion) => ({ expansion }),
          (error: unknown) => ({ problems: problemsOf(error) }),
        );
        return { tasks, ...(outcome ?? { problems: problemsOf(failure) }) };
      }),
    );
    return results.flatMap(({ tasks, ...outcome }) => {
      const [{ release, said }] = tasks;
      const heard = this.diagnostics.inClusters(tasks.map(({ cluster }) => cluster.name));
      for (const one of said.list()) heard.add(one);
      if ('expansion' in outcome)
        return {
          expansion: outcome.expansion,
          releases: new Map(tasks.map((task) => [task.cluster.name, task.release])),
        };
      for (const problem of outcome.problems)
        heard.add({
          ...problem,
          message: `${describeObject(release.object)}: ${problem.message}`,
          location: problem.location ?? release.source.locate(),
        });
      return [];
    });
  }
}

/** A fault of ours is thrown on. */
function problemsOf(error: unknown): readonly Diagnostic[] {
  if (error instanceof Problems) return error.all;
  if (error instanceof UserError) return [error.toDiagnostic()];
  throw error;
}
