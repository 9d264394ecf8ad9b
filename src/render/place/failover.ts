import { getOrCreate } from '../../base/collections.js';
import type { Diagnostics } from '../../base/diagnostics.js';
import { listOf } from '../../base/wording.js';
import type { Fleet, PropagationPolicy } from '../../model/fleet.js';
import { describeObject } from '../../model/kube/identity.js';
import { DoesNotFit } from './candidate.js';
import type { Decision } from './decision.js';
import { evictionLookup, type Evictions } from './evictions.js';
import type { Scheduler } from './scheduler.js';

const only = (evictions: Evictions, keeps: (cause: string, cluster: string) => boolean): Evictions =>
  new Map([...evictions].filter(([cluster, { cause }]) => keeps(cause, cluster)));

function moved(decision: Decision, policy: PropagationPolicy, evictions: Evictions, scheduler: Scheduler): Decision {
  const home = decision.schedule?.assignment?.shares;
  if (!home || ![...evictions.keys()].some((cluster) => home.has(cluster))) return decision;
  let stuck: string | undefined;
  // A workload that is unhealthy everywhere can still leave a cluster that is down.
  for (const barred of [evictions, only(evictions, (cause) => cause !== 'unhealthy')]) {
    const schedule = scheduler.schedule(
      policy,
      decision.resource.object,
      decision.demand,
      new Map([...(decision.outside ?? []), ...barred]),
    );
    if (schedule.assignment)
      return {
        ...decision,
        schedule,
        failover: { home, left: only(barred, (_, cluster) => home.has(cluster)), joined: [], stuck },
      };
    const result = schedule.attempts.at(-1)?.result;
    stuck ??= `it stays in ${listOf([...evictions.keys()].filter((cluster) => home.has(cluster)))}, as elsewhere ${result instanceof DoesNotFit ? result.message : ''}`;
  }
  return { ...decision, failover: { home, left: new Map(), joined: [], stuck } };
}

/**
 * Moves workloads out of the clusters that have evicted them. One that fits nowhere else stays, so that it cannot hold up the
 * others' failover. Other objects may hold data, so they only spread to where their policy now points, and leave nothing.
 */
export function failOver(
  fleet: Fleet,
  decisions: Decision[],
  scheduler: Scheduler,
  diagnostics: Diagnostics,
): Decision[] {
  if (!fleet.observed) return decisions;
  const evictionsOf = evictionLookup(fleet);
  const isWorkload = ({ demand, resource }: Decision): boolean =>
    demand !== undefined || fleet.interpreters.isWatched(resource.object);
  const ofWorkloads = new Map<PropagationPolicy, Map<string, Evictions>>();
  const withWorkloadsMoved = decisions.map((decision) => {
    const {
      resource,
      matches: [winner],
    } = decision;
    if (!winner || resource.consumed) return decision;
    const all = evictionsOf(winner.policy, resource.object);
    const evictions = isWorkload(decision) ? all : only(all, (cause) => cause === 'unserved');
    const result = moved(decision, winner.policy, evictions, scheduler);
    if (result.failover?.stuck)
      diagnostics.warn(
        resource.locate(),
        `${describeObject(resource.object)} cannot move: ${result.failover.stuck}`,
        '`fleetmoor status` says what is wrong there. Mend that, or give its policy another cluster.',
      );
    if (result.failover && isWorkload(decision))
      getOrCreate(ofWorkloads, winner.policy, () => new Map<string, Evictions>()).set([...all.keys()].join(), all);
    return result;
  });

  return withWorkloadsMoved.map((decision) => {
    const [policy, home, { object }] = [
      decision.matches[0]?.policy,
      decision.schedule?.assignment?.shares,
      decision.resource,
    ];
    if (!policy || !home || isWorkload(decision) || decision.resource.consumed) return decision;
    const own = evictionsOf(policy, object);
    const wanted = [own, ...(ofWorkloads.get(policy)?.values() ?? [])]
      .filter((barred) => [...barred.keys()].some((cluster) => home.has(cluster)))
      .flatMap((barred) => [
        ...(scheduler
          .schedule(policy, object, undefined, new Map([...(decision.outside ?? []), ...barred, ...own]))
          .assignment?.shares.keys() ?? []),
      ]);
    const joined = [...new Set(wanted)].filter((cluster) => !home.has(cluster));
    return joined.length > 0
      ? { ...decision, failover: { home, left: new Map(), ...decision.failover, joined } }
      : decision;
  });
}
