import { getOrCreate, groupBy, memoize } from '../../base/collections.js';
import { describeLocation, type Diagnostics } from '../../base/diagnostics.js';
import { valueAt } from '../../base/json.js';
import { listOf } from '../../base/wording.js';
import { isNamedIn } from '../../model/affinity.js';
import type { Cluster, Fleet, PropagationPolicy, Resource } from '../../model/fleet.js';
import { describeObject, holdsData, identityKey, identityOf, labelsOf } from '../../model/kube/identity.js';
import { asPlaced, type ClusterObjects, type PlacedObject } from '../../model/placed.js';
import { decidePlacement } from './decide.js';
import type { Decision, Failover } from './decision.js';
import { divideCompletions, withShare } from './demand.js';
import { type Reference, referencesOf } from './dependencies.js';
import { quotaObjects } from './quotas.js';
import { reportUndivided } from './undivided.js';
import { reportUnplaced } from './unplaced.js';
import { goesEverywhere, needsNoPolicy } from './winner.js';

export interface Placements {
  readonly objects: ClusterObjects;
  readonly decisions: readonly Decision[];
}

function preserves({ spec, isAck }: PropagationPolicy): boolean {
  return spec.preserveResourcesOnDeletion ?? isAck;
}

function suspends(policy: PropagationPolicy, cluster: Cluster): boolean {
  const { dispatching = false, dispatchingOnClusters } = policy.spec.suspension ?? {};
  return dispatching || isNamedIn(dispatchingOnClusters?.clusterNames ?? [], cluster, policy);
}

/** Of these clusters, those that a resource exists for: one from a per-cluster template exists for some only. */
function within({ clusters }: Resource, names: Iterable<string>): string[] {
  return [...names].filter((name) => clusters?.has(name) ?? true);
}

/** The clusters that a decision gives its resource to. */
function targetsOf({ resource, schedule, failover }: Decision): string[] {
  const shares = schedule?.assignment?.shares;
  const picked = shares ? [...(resource.clusters ?? shares.keys())].filter((name) => shares.has(name)) : [];
  return failover ? [...picked, ...within(resource, failover.joined)] : picked;
}

/** Data that is written where a failover led must outlive the recovery, which takes the object's file away again. */
function isDataAway({ object }: Resource, { failover }: Decision, cluster: string): boolean {
  return failover !== undefined && !failover.home.has(cluster) && holdsData(object);
}

class Placer {
  private readonly held: Map<string, Map<string, PlacedObject>>;
  private readonly clusters: Map<string, Cluster>;
  private readonly placedKeys = new Set<string>();
  private readonly whole = memoize(asPlaced);
  private readonly preserved = memoize((placed: PlacedObject): PlacedObject => ({ ...placed, preserved: true }));
  private readonly suspended = memoize((placed: PlacedObject): PlacedObject => ({ ...placed, suspended: true }));
  private readonly variantsIn: (key: string) => (cluster: string) => Resource | undefined;

  constructor(
    private readonly fleet: Fleet,
    private readonly diagnostics: Diagnostics,
  ) {
    this.held = new Map(fleet.clusters.map(({ name }) => [name, new Map<string, PlacedObject>()]));
    this.clusters = new Map(fleet.clusters.map((cluster) => [cluster.name, cluster]));
    const byKey = groupBy(fleet.resources, ({ key }) => key);
    this.variantsIn = memoize((key) => {
      const variants = byKey.get(key) ?? [];
      const byCluster = new Map(
        variants.flatMap((variant) => [...(variant.clusters ?? [])].map((name) => [name, variant] as const)),
      );
      return (cluster) => (byCluster.size > 0 ? byCluster.get(cluster) : variants[0]);
    });
  }

  get objects(): ClusterObjects {
    return new Map([...this.held].map(([name, objects]) => [name, [...objects.values()]]));
  }

  placeByPolicy(decision: Decision): void {
    const { resource, matches, demand, schedule } = decision;
    const [policy, assignment] = [matches[0]?.policy, schedule?.assignment];
    if (!policy || !assignment) return;
    const completions = assignment.weights && divideCompletions(resource, assignment.shares);
    if (completions && completions.size > 1 && valueAt(resource.object, ['spec', 'completionMode']) === 'Indexed') {
      const message = `${describeObject(resource.object)} is Indexed and divided, so each cluster counts its indexes from 0`;
      this.diagnostics.warn(resource.locate(['spec', 'completionMode']), message, 'Place it in one cluster.');
    }
    const sized = new Map<string, PlacedObject>();
    for (const name of targetsOf(decision)) {
      const [replicas, completing] = [assignment.shares.get(name) ?? 0, completions && (completions.get(name) ?? 0)];
      const placed = demand
        ? getOrCreate(sized, `${replicas} ${completing ?? ''}`, () =>
            this.sized(resource, policy, replicas, completing),
          )
        : this.whole(resource);
      this.putFor(policy, name, isDataAway(resource, decision, name) ? this.preserved(placed) : placed);
    }
    if (decision.failover) this.placeLeftBehind(decision, decision.failover, policy);
  }

  private putFor(policy: PropagationPolicy, cluster: string, placed: PlacedObject): void {
    const marked = preserves(policy) ? this.preserved(placed) : placed;
    this.put(cluster, suspends(policy, this.clusters.get(cluster) as Cluster) ? this.suspended(marked) : marked);
  }

  /** Each as it was before its eviction. A suspended copy is never purged. */
  private placeLeftBehind(
    { resource, demand, schedule }: Decision,
    { home, left }: Failover,
    policy: PropagationPolicy,
  ): void {
    const completions = schedule?.assignment?.weights && divideCompletions(resource, home);
    for (const name of within(resource, left.keys())) {
      if (!left.get(name)?.stays && !suspends(policy, this.clusters.get(name) as Cluster)) continue;
      const placed = demand
        ? this.sized(resource, policy, home.get(name) ?? 0, completions?.get(name))
        : this.whole(resource);
      this.putFor(policy, name, { ...placed, evicted: true });
    }
  }

  placeEverywhere(resource: Resource): void {
    for (const name of resource.clusters ?? this.clusters.keys())
      this.put(name, this.held.get(name)?.get(resource.key) ?? this.whole(resource));
  }

  placeDependencies(decision: Decision): void {
    const {
      resource: { object, consumed },
      matches,
    } = decision;
    const policy = matches[0]?.policy;
    if (!policy || consumed || !(policy.spec.propagateDeps || object.kind === 'ServiceImport')) return;
    const targets = [...targetsOf(decision), ...within(decision.resource, decision.failover?.home.keys() ?? [])];
    for (const key of new Set(referencesOf(object, this.fleet.interpreters).flatMap((one) => this.keysOf(one)))) {
      const variantIn = this.variantsIn(key);
      for (const name of targets) {
        const dependency = variantIn(name);
        if (!dependency) continue;
        const present = this.held.get(name)?.get(key);
        const placed = present ?? this.whole(dependency);
        const keeps = preserves(policy) || (!present && isDataAway(dependency, decision, name));
        this.put(name, keeps && !placed.preserved ? this.preserved(placed) : placed);
      }
    }
  }

  private keysOf({ target, rule }: Reference): string[] {
    const label = rule?.label;
    if (label === undefined) return [identityKey(target)];
    return this.fleet.resources
      .filter(({ object }) => labelsOf(object)[label] === target.name)
      .filter(({ object }) => identityKey({ ...identityOf(object), name: target.name }) === identityKey(target))
      .map(({ key }) => key);
  }

  placeGenerated(cluster: string, placed: PlacedObject): void {
    const clash = this.held.get(cluster)?.get(placed.key);
    if (!clash) return this.put(cluster, placed);
    const message = `this makes ${describeObject(placed.object)}, which ${describeLocation(clash.source.locate())} also places`;
    this.diagnostics.inClusters([cluster]).error(placed.source.locate(), message, 'Remove or rename one of the two.');
  }

  reportLeftOut({ resource, matches, schedule }: Decision): void {
    const policy = matches[0]?.policy;
    if (policy && !schedule?.assignment) return;
    if (!this.placedKeys.has(resource.key)) return reportUnplaced(resource, policy, this.diagnostics);
    if (!resource.clusters || !schedule?.assignment?.weights) return;
    const lost = [...schedule.assignment.shares.keys()].filter((name) => !this.variantsIn(resource.key)(name));
    if (lost.length === 0) return;
    const message = `${describeObject(resource.object)} loses the replicas divided to ${listOf(lost)}, for which its template yields nothing`;
    this.diagnostics.warn(resource.locate(), message, 'Make the template and the policy agree.');
  }

  private sized(
    resource: Resource,
    policy: PropagationPolicy,
    replicas: number,
    completions: number | undefined,
  ): PlacedObject {
    const interpreter = this.fleet.interpreters.of(resource.object);
    const object = withShare(resource, interpreter, replicas, completions);
    if (object === resource.object) return this.whole(resource);
    const fields = [interpreter?.count ?? ['spec'], ...(completions === undefined ? [] : [['spec', 'completions']])];
    return {
      ...this.whole(resource),
      object,
      changes: fields.map((field) => ({ field, by: policy, rule: ['spec', 'placement', 'replicaScheduling'] })),
    };
  }

  private put(cluster: string, placed: PlacedObject): void {
    const { yielded } = placed.source;
    const release = yielded?.releases.get(cluster);
    const kept = (release?.preserved ?? yielded?.isKept) && !placed.preserved ? this.preserved(placed) : placed;
    this.held.get(cluster)?.set(placed.key, release?.suspended && !kept.suspended ? this.suspended(kept) : kept);
    this.placedKeys.add(placed.key);
  }
}

/** Says which objects each cluster gets, and with how many replicas. */
export function place(fleet: Fleet, diagnostics: Diagnostics): Placements {
  const decisions = decidePlacement(fleet, diagnostics);
  const placer = new Placer(fleet, diagnostics);
  for (const decision of decisions) placer.placeByPolicy(decision);
  for (const { resource, matches } of decisions)
    if (goesEverywhere(resource.object) || (needsNoPolicy(resource) && matches.length === 0))
      placer.placeEverywhere(resource);
  for (const decision of decisions) placer.placeDependencies(decision);
  for (const [cluster, quota] of fleet.quotas.flatMap(quotaObjects)) placer.placeGenerated(cluster, quota);
  for (const decision of decisions) placer.reportLeftOut(decision);
  reportUndivided(decisions, fleet.interpreters, diagnostics);
  return { objects: placer.objects, decisions };
}
