import { isError } from '../../base/diagnostics.js';
import { listOf } from '../../base/wording.js';
import { clusterFolder } from '../../model/layout.js';
import { PASSES } from '../../model/rollout.js';
import type { Position, RolloutState, Stop } from '../../model/schema/rollout.js';
import type { Rendering } from '../../render/pipeline.js';
import { rankOf, restingAt, short } from './state.js';
import { dangersOfWriting, type Move, staleFolders, timeOf, type World } from './world.js';

/** A waiver for the way back can only be merged after the way there, so the newest commit's count too. */
async function withNewerWaivers(world: World, state: RolloutState, to: string, next: Rendering): Promise<Rendering> {
  const { settings } = next.fleet;
  const [newest = to] = await world.mergesSince(to);
  const others = [(await world.pins.attempt(to, state)).attempt, (await world.pins.attempt(newest, state)).attempt];
  const waivers = [next, ...others].flatMap((one) => one?.fleet.settings?.spec.checks?.waivers ?? []);
  const waived = settings && { ...settings, spec: { ...settings.spec, checks: { ...settings.spec.checks, waivers } } };
  // That an object goes nowhere again is what an abort is for.
  return { ...next, decisions: [], fleet: { ...next.fleet, settings: waived } };
}

function noFurtherThan(rank: number, state: RolloutState): RolloutState {
  const pass = PASSES[rank];
  const back = (position: Position): Position =>
    rankOf(position) <= rank ? position : pass ? { ...position, pass } : { commit: state.from, wave: position.wave };
  return {
    ...state,
    clusters: Object.fromEntries(Object.entries(state.clusters).map(([name, position]) => [name, back(position)])),
  };
}

/** Goes back by one pass that changes something, in all waves at once. */
export async function stepBack(world: World, state: RolloutState, to: string, stop: Stop): Promise<Move> {
  const names = Object.keys(state.clusters);
  for (let rank = Math.max(0, ...Object.values(state.clusters).map(rankOf)) - 1; ; rank--) {
    const [pass, back] = [PASSES[rank], noFurtherThan(rank, state)];
    const next = await world.pins.mixed(back);
    const stale = staleFolders(world, next);
    const clusters = names.filter(
      (name) => back.clusters[name] !== state.clusters[name] && stale.has(clusterFolder(name)),
    );
    if (pass && clusters.length === 0) continue;

    const findings =
      clusters.length > 0
        ? await dangersOfWriting(world, await withNewerWaivers(world, state, to, next), await world.pins.mixed(state))
        : [];
    const movedAt = timeOf(world);
    const [danger] = findings.filter(isError);
    if (danger) {
      const halt = { ...stop, action: 'halt', reason: `${stop.reason}; an abort would trip ${danger.rule}` } as const;
      return {
        state: { ...state, stop: halt, movedAt },
        findings,
        events: ['Halted, as going back would destroy something.'],
      };
    }
    if (!pass)
      return {
        state: { ...restingAt(state.from, next, state), stop, movedAt },
        rewritten: clusters,
        findings,
        events: [`Every cluster is back at ${short(state.from)}.`],
      };
    const times = { movedAt, badSince: movedAt, goodSince: undefined };
    return {
      state: { ...back, ...times, stop, step: { pass, clusters }, ahead: undefined, waitingFor: undefined },
      rewritten: clusters,
      findings,
      events: [`Went back to the pass ${pass}: ${listOf(clusters)}.`],
    };
  }
}
