import { byName, groupBy, sum } from '../../base/collections.js';
import { count } from '../../base/wording.js';
import { affinityMismatch } from '../../model/affinity.js';
import type { PropagationPolicy } from '../../model/fleet.js';
import { strategyOf } from '../../model/policy-parts.js';
import { type Candidate, DoesNotFit } from './candidate.js';
import { divideByWeight } from './webster.js';

export interface Assignment {
  /** Replicas by cluster. A cluster that gets none is left out. */
  readonly shares: ReadonlyMap<string, number>;
  /** What the replicas were divided by, if they were. */
  readonly weights?: ReadonlyMap<string, number>;
}

function roomiestFirst(candidates: readonly Candidate[]): Candidate[] {
  return candidates.toSorted((a, b) => b.room - a.room || byName(a, b));
}

function byStaticWeight(candidates: readonly Candidate[], policy: PropagationPolicy, replicas: number): Assignment {
  const rules = policy.spec.placement?.replicaScheduling?.weightPreference?.staticWeightList ?? [];
  const weighted = candidates.map(({ name, cluster }): [string, number] => {
    const matching = rules.filter(({ targetCluster }) => !affinityMismatch(targetCluster, cluster, policy));
    return [name, Math.max(0, ...matching.map(({ weight }) => weight))];
  });
  const weights = new Map(weighted.some(([, weight]) => weight > 0) ? weighted : weighted.map(([name]) => [name, 1]));
  return { shares: divideByWeight(replicas, weights), weights };
}

/** The fewest clusters that hold the replicas. */
function packed(candidates: readonly Candidate[], replicas: number): Candidate[] {
  let room = 0;
  return roomiestFirst(candidates).filter((candidate) => (room += candidate.room) - candidate.room < replicas);
}

/** Each overflow tier takes what it has room for, and passes the rest on. */
function byRoom(candidates: readonly Candidate[], replicas: number, aggregated: boolean): Assignment {
  const shares = new Map<string, number>();
  const weights = new Map<string, number>();
  let left = replicas;
  for (const [, tier] of [...groupBy(candidates, (candidate) => candidate.tier)].sort(([a], [b]) => a - b)) {
    const taken = Math.min(left, sum(tier.map(({ room }) => room)));
    const rooms = new Map((aggregated ? packed(tier, taken) : tier).map(({ name, room }) => [name, room]));
    for (const [name, share] of divideByWeight(taken, rooms)) shares.set(name, share);
    for (const [name, room] of rooms) weights.set(name, room);
    left -= taken;
  }
  if (left > 0)
    throw new DoesNotFit(
      `it needs room for ${count(replicas, 'replica')}, and the clusters have ${replicas - left}`,
      true,
    );
  return { shares, weights };
}

function asGang(candidates: readonly Candidate[], replicas: number): Assignment {
  const [roomiest] = roomiestFirst(candidates);
  if (!roomiest || roomiest.room < replicas) throw new DoesNotFit('no one cluster has room for the whole gang', true);
  return { shares: new Map([[roomiest.name, replicas]]) };
}

export function assignReplicas(
  candidates: readonly Candidate[],
  policy: PropagationPolicy,
  replicas: number,
  isAutoscaled = false,
): Assignment {
  const strategy = strategyOf(policy.spec.placement ?? {});
  // Scaling to zero must not delete the workload, so it stays in every picked cluster.
  if (replicas === 0 || strategy === 'Duplicated')
    return { shares: new Map(candidates.map(({ name }) => [name, replicas])) };
  if (strategy === 'Gang') return asGang(candidates, replicas);
  if (isAutoscaled) {
    const weights = strategy === 'StaticWeight' ? byStaticWeight(candidates, policy, 0).weights : undefined;
    const wanted = candidates.filter(({ name }) => weights?.get(name) !== 0);
    return { shares: new Map(wanted.map(({ name }) => [name, replicas])) };
  }
  if (strategy === 'StaticWeight') return byStaticWeight(candidates, policy, replicas);
  return byRoom(candidates, replicas, strategy === 'Aggregated');
}
