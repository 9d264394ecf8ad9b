import { getOrCreate, memoize } from '../base/collections.js';
import { Diagnostics } from '../base/diagnostics.js';
import { objectAt, valueAt } from '../base/json.js';
import type { Cluster, Fleet } from '../model/fleet.js';
import type { Interpreters } from '../model/interpreters.js';
import { scaleTargetOf } from '../model/kube/autoscalers.js';
import { groupKindOf, identityKey } from '../model/kube/identity.js';
import { formatMillis, parseMillis } from '../model/kube/quantity.js';
import type { PlacedObject } from '../model/placed.js';
import { podRequests } from '../render/place/room.js';
import { about, type FindingSink } from './finding.js';

/** In thousandths, by the names that a ResourceQuota uses. */
type Usage = Map<string, bigint>;

/** For one pod of a workload that runs all the time. A DaemonSet's count is not known. */
function perPod({ object, source }: PlacedObject, interpreters: Interpreters): Usage {
  const { podSteps: podSpec, count } = interpreters.of(object) ?? {};
  if (!podSpec || !valueAt(object, [...podSpec, 'containers']) || (!count && object.kind !== 'Pod')) return new Map();
  // A quantity that cannot be read is the schema rule's to report.
  const side = (sides: string[]): [string, bigint][] => [
    ...(new Diagnostics().attempt(() => podRequests({ object, locate: source.locate }, podSpec, sides)) ?? []),
  ];
  const requests = side(['limits', 'requests']).flatMap(([name, amount]): [string, bigint][] => [
    [name, amount],
    [`requests.${name}`, amount],
  ]);
  return new Map([
    ['pods', 1000n],
    ...requests,
    ...side(['limits']).map(([name, amount]): [string, bigint] => [`limits.${name}`, amount]),
  ]);
}

function usageByNamespace(
  objects: readonly PlacedObject[],
  podOf: (placed: PlacedObject) => Usage,
  interpreters: Interpreters,
): Map<string, Usage> {
  const least = new Map<string, unknown>();
  for (const { object } of objects) {
    const target = scaleTargetOf(object);
    if (target)
      least.set(
        identityKey(target),
        valueAt(object, ['spec', 'minReplicas']) ?? valueAt(object, ['spec', 'minReplicaCount']) ?? 1,
      );
  }
  const usage = new Map<string, Usage>();
  for (const placed of objects) {
    const replicas =
      least.get(placed.key) ??
      valueAt(placed.object, interpreters.of(placed.object)?.count ?? ['spec', 'replicas']) ??
      1;
    if (!Number.isInteger(replicas)) continue;
    for (const scope of [placed.object.metadata.namespace ?? '', '']) {
      const total = getOrCreate(usage, scope, (): Usage => new Map());
      for (const [name, amount] of podOf(placed))
        total.set(name, (total.get(name) ?? 0n) + amount * BigInt(replicas as number));
    }
  }
  return usage;
}

function excesses(usage: Usage | undefined, limits: object): { name: string; words: string }[] {
  return Object.entries(limits).flatMap(([name, limit]) => {
    const [used = 0n, most] = [usage?.get(name), parseMillis(limit)];
    return most !== undefined && used > most
      ? [{ name, words: `the workloads ask for ${formatMillis(used)} of ${name}, and it has ${formatMillis(most)}` }]
      : [];
  });
}

export function resourceChecker(
  { interpreters }: Fleet,
  report: FindingSink,
): (cluster: Cluster, objects: readonly PlacedObject[]) => void {
  const podOf = memoize((placed: PlacedObject) => perPod(placed, interpreters));
  return (cluster, objects) => {
    const allocatable = cluster.status?.resourceSummary?.allocatable;
    // A quota with scopes counts only some pods.
    const quotas = objects.filter(
      ({ object }) =>
        object.kind === 'ResourceQuota' &&
        groupKindOf(object) === 'ResourceQuota' &&
        !valueAt(object, ['spec', 'scopes']) &&
        !valueAt(object, ['spec', 'scopeSelector']),
    );
    if (!allocatable && quotas.length === 0) return;
    const usage = usageByNamespace(objects, podOf, interpreters);
    for (const quota of quotas) {
      for (const { name, words } of excesses(
        usage.get(quota.object.metadata.namespace ?? ''),
        objectAt(quota.object, ['spec', 'hard']),
      )) {
        report(
          cluster.name,
          about(
            quota,
            ['spec', 'hard', name],
            'quota-exceeded',
            words,
            'Raise the quota, or lower replicas or requests.',
          ),
        );
      }
    }
    for (const { name, words } of excesses(usage.get(''), allocatable ?? {})) {
      const locate = (): ReturnType<Cluster['locate']> =>
        cluster.locate(['status', 'resourceSummary', 'allocatable', name]);
      report(cluster.name, {
        rule: 'capacity-exceeded',
        subject: cluster,
        message: words,
        remedy: 'Add nodes, or move replicas elsewhere.',
        locate,
      });
    }
  };
}
