import { child } from '../../base/json.js';
import type { Fleet, PropagationPolicy } from '../../model/fleet.js';
import { groupKindOf, type KubeObject } from '../../model/kube/identity.js';
import { observedIn, typeName, workloadName } from '../../model/observed.js';
import type { ObservedCluster, Outage, Trouble } from '../../model/schema/observed.js';
import { tolerates } from './filters.js';

/** Karmada's defaults. */
export const DEFAULT_SECONDS = { toleration: 300, grace: 600 };

/** Why an object must leave a cluster. */
export interface Eviction {
  readonly cause: 'outage' | 'unhealthy' | 'unserved';
  readonly reason: string;
  /** Its old copy is not purged, or not yet. */
  readonly stays: boolean;
}

export type Evictions = ReadonlyMap<string, Eviction>;

export function purgeModeOf(mode: string | undefined): 'Directly' | 'Gracefully' | 'Never' {
  if (mode === 'Directly' || mode === 'Immediately') return 'Directly';
  return mode === 'Never' ? mode : 'Gracefully';
}

/** How long a policy's objects wait in a cluster that is out. Endless under a toleration that gives no time. */
export function tolerationOf({ spec }: PropagationPolicy, reason: Outage['reason']): number {
  const taint = { key: `cluster.karmada.io/${reason}`, effect: 'NoExecute' } as const;
  const matching = spec.placement?.clusterTolerations?.filter((one) => tolerates(one, taint)) ?? [];
  if (matching.length === 0) return DEFAULT_SECONDS.toleration;
  return Math.max(0, Math.min(...matching.map(({ tolerationSeconds = Infinity }) => tolerationSeconds)));
}

function byOutage(
  policy: PropagationPolicy,
  object: KubeObject,
  { reason, lastedSeconds = -1, replaced }: Outage,
): Eviction | undefined {
  const toleration = tolerationOf(policy, reason);
  // A Job may have finished, and would run again.
  if (lastedSeconds < toleration || (groupKindOf(object) === 'Job.batch' && !policy.spec.failover)) return undefined;
  const waits = purgeModeOf(policy.spec.failover?.cluster?.purgeMode) === 'Gracefully';
  return {
    cause: 'outage',
    reason: `the cluster is tainted cluster.karmada.io/${reason}`,
    stays: waits && !replaced && lastedSeconds < toleration + DEFAULT_SECONDS.grace,
  };
}

function evictionIn(
  { outage, workloads, lacks }: ObservedCluster,
  policy: PropagationPolicy,
  object: KubeObject,
): Eviction | undefined {
  if (lacks?.includes(typeName(object)))
    return { cause: 'unserved', reason: `the cluster does not serve ${typeName(object)}`, stays: false };
  const ofOutage = outage && byOutage(policy, object, outage);
  const application = policy.spec.failover?.application;
  const trouble = application && (child(workloads, workloadName(object)) as Trouble | undefined);
  if (!trouble?.evictedAt) return ofOutage;
  const mode = purgeModeOf(application?.purgeMode);
  const stays = mode === 'Never' || (mode === 'Gracefully' && !trouble.purged);
  return ofOutage
    ? { ...ofOutage, stays: stays && ofOutage.stays }
    : { cause: 'unhealthy', reason: `it was unhealthy there from ${trouble.unhealthySince}`, stays };
}

/** What the observed state says of an object, by cluster. It holds the clock's verdicts, so no clock is needed. */
export function evictionLookup({
  clusters,
  observed,
}: Fleet): (policy: PropagationPolicy, object: KubeObject) => Evictions {
  const troubled = clusters
    .map(({ name }) => ({ name, seen: observedIn(observed?.spec, name) }))
    .filter(({ seen }) => seen.outage ?? seen.workloads ?? seen.lacks);
  return (policy, object) =>
    new Map(
      troubled.flatMap(({ name, seen }) => {
        const eviction = evictionIn(seen, policy, object);
        return eviction ? [[name, eviction] as const] : [];
      }),
    );
}
