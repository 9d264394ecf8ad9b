import { child } from '../../base/json.js';
import { listOf } from '../../base/wording.js';
import type { Fault, Look } from '../../clusters/look.js';
import { describeObject } from '../../model/kube/identity.js';
import { observedIn, workloadName } from '../../model/observed.js';
import { PASSES } from '../../model/rollout.js';
import type { RolloutState } from '../../model/schema/rollout.js';
import { type Change, changesIn, type Course } from '../../review/rollout/course.js';
import { positionOf, rankOf } from './state.js';

// Each function here gives what is waited for, in words that stay the same from one look to the next. None means good.

export type Looks = ReadonlyMap<string, Look>;

const WORDS: Readonly<Record<Fault['state'], string>> = {
  changed: 'differs from its folder',
  missing: 'is missing',
  extra: 'is not pruned yet',
  unready: 'is not ready',
  weak: 'is not ready',
};

const describeFault = (cluster: string, { subject, state }: Fault): string => `${cluster}: ${subject} ${WORDS[state]}`;
const hasOutage = ({ urgentInputs }: RolloutState, cluster: string): boolean =>
  observedIn(urgentInputs.observed, cluster).outage !== undefined;

function changesSoFar(cluster: string, state: RolloutState, course: Course): Change[] {
  return changesIn(cluster, course.from, course.at(positionOf(state, cluster).pass));
}

/** A fault from before the rollout is not its doing, unless it changes that object. */
function unexcused(cluster: string, faults: readonly Fault[], state: RolloutState, course: Course): Fault[] {
  const known = new Set(child(state.known, cluster) as string[] | undefined);
  if (known.size > 0) for (const { placed } of changesSoFar(cluster, state, course)) known.delete(placed.key);
  return faults.filter(({ key }) => !known.has(key));
}

function grownIn(changes: readonly Change[], { to }: Course): Change[] {
  const replicasOf = (side: Change['before']): number =>
    side && !side.evicted ? (to.fleet.interpreters.replicasOf(side.object) ?? 0) : 0;
  return changes.filter(({ before, after }) => replicasOf(after) > replicasOf(before));
}

/** Why the next step would lean on a cluster that gives no answer. */
function needOf(cluster: string, state: RolloutState, course: Course): string | undefined {
  const changes = changesSoFar(cluster, state, course);
  if (grownIn(changes, course).length > 0) return 'gains replicas';
  return changes.some(({ placed }) => placed.object.apiVersion.startsWith('networking.istio.io/'))
    ? 'changes routes'
    : undefined;
}

/** Other clusters will give up replicas for this one's. */
function isDestination(cluster: string, state: RolloutState, course: Course): boolean {
  const moves = [...course.passes.moves.values()];
  return grownIn(changesSoFar(cluster, state, course), course).some(({ placed }) =>
    moves.some(({ held }) => held.has(placed.key)),
  );
}

/** Or failover would take a bad canary away, and so pass it. */
function troublesIn(cluster: string, state: RolloutState, course: Course): string[] {
  const { workloads } = observedIn(state.urgentInputs.observed, cluster);
  return course
    .maskedChangesIn(cluster)
    .flatMap(({ after }) =>
      after && child(workloads, workloadName(after.object))
        ? `${cluster}: ${describeObject(after.object)} is recorded as unhealthy or evicted`
        : [],
    );
}

/** The clusters that have this rollout's change. */
export function gatedIn(state: RolloutState): string[] {
  return Object.entries(state.clusters).flatMap(([name, { gated }]) => (gated ? name : []));
}

/** A cluster that has left the fleet has no look. */
export function forwardGate(state: RolloutState, course: Course, looks: Looks): string[] {
  const [waiting, silent, witnesses] = [[] as string[], [] as string[], new Set<string>()];
  for (const [cluster, look] of looks) {
    if (hasOutage(state, cluster) && !isDestination(cluster, state, course)) continue;
    waiting.push(...troublesIn(cluster, state, course));
    if ('faults' in look) {
      witnesses.add(cluster);
      waiting.push(...unexcused(cluster, look.faults, state, course).map((fault) => describeFault(cluster, fault)));
      continue;
    }
    const need = needOf(cluster, state, course);
    if (look.failure !== 'unreachable') waiting.push(`${cluster} cannot be read: ${look.message}`);
    else if (need) waiting.push(`${cluster} is unreachable, and ${need}`);
    else silent.push(cluster);
  }
  for (const { name, clusters, mostUnreachable } of course.waves) {
    const here = silent.filter((cluster) => clusters.includes(cluster));
    if (here.length > mostUnreachable)
      waiting.push(
        `${listOf(here)} ${here.length === 1 ? 'is' : 'are'} unreachable, and the wave ${name} allows ${mostUnreachable}`,
      );
  }
  const stepped = state.step?.clusters.filter((cluster) => looks.has(cluster)) ?? [];
  if (waiting.length === 0 && stepped.length > 0 && !stepped.some((cluster) => witnesses.has(cluster)))
    waiting.push(`no cluster of this step can be seen to run it: ${listOf(stepped)}`);
  return waiting;
}

/** On the way back the bad change still runs, so only this counts: the step is applied, and the old copies have their pods. */
export function backwardGate(state: RolloutState, course: Course, looks: Looks): string[] {
  return [...looks].flatMap(([cluster, look]) => {
    if (hasOutage(state, cluster)) return [];
    if (!('faults' in look))
      return look.failure === 'unreachable'
        ? `${cluster} is unreachable`
        : `${cluster} cannot be read: ${look.message}`;
    const { pass } = positionOf(state, cluster);
    const undone = new Set(
      PASSES.slice(rankOf({ pass }) + 1)
        .flatMap((later) => changesIn(cluster, course.at(pass), course.at(later)))
        .map(({ placed }) => placed.key),
    );
    const held = course.passes.moves.get(cluster)?.held;
    return look.faults
      .filter(
        ({ key, state: how }) => how !== 'unready' && (held?.has(key) === true || (undone.has(key) && how !== 'weak')),
      )
      .map((fault) => describeFault(cluster, fault));
  });
}
