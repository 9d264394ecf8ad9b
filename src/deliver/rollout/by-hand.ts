import { unique } from '../../base/collections.js';
import { isError, UserError } from '../../base/diagnostics.js';
import { didYouMean, listOf } from '../../base/wording.js';
import { isStaged } from '../../model/rollout.js';
import type { RolloutState } from '../../model/schema/rollout.js';
import { type Finding, keysOf } from '../../review/finding.js';
import { checkRendering } from '../../review/review.js';
import { isInMake } from './advance.js';
import { stepBack } from './back.js';
import { aimAt, proceed, startNext } from './forward.js';
import { chooseNext, errorsOfCandidate } from './queue.js';
import { isAborting, restingAt, short } from './state.js';
import { dangersOfWriting, followedBy, type Move, timeOf, type World } from './world.js';

// What a person can tell a rollout. None of it reads a cluster.

export function approve({ actor }: World, state: RolloutState, wave: string, commit: string): Move {
  const { to, approvals = [], clusters } = state;
  if (to !== commit || isAborting(state))
    throw new UserError(
      `${short(commit)} is not being rolled out${to && to !== commit ? `, but ${short(to)} is` : ''}`,
      'An approval holds for one running rollout. `fleetmoor rollout` shows which that is.',
    );
  const waves = unique(Object.values(clusters).flatMap((position) => position.wave ?? []));
  if (!waves.includes(wave))
    throw new UserError(
      `no cluster is in a wave named ${wave}`,
      didYouMean(wave, waves) ?? `The waves are ${listOf(waves)}.`,
    );
  if (approvals.some((one) => one.wave === wave)) return { state };
  return {
    state: { ...state, approvals: [...approvals, { wave, by: actor }] },
    events: [`Approved the wave ${wave} for ${short(to)}.`],
  };
}

export function halt(world: World, state: RolloutState, reason: string): Move {
  const { stop, to } = state;
  if (stop?.by !== undefined && !isAborting(state)) return { state };
  return {
    state: { ...state, stop: { action: 'halt', by: world.actor, reason, commit: to }, movedAt: timeOf(world) },
    events: [`Halted: ${reason}`],
  };
}

export async function abort(world: World, state: RolloutState, reason: string): Promise<Move> {
  const { to, step } = state;
  if (state.stop?.action === 'abort' && state.stop.by !== undefined) return { state };
  if (!to)
    throw new UserError(
      'no rollout is running, so there is nothing to abort',
      'To undo one that has ended, merge its revert.',
    );
  const stop = { action: 'abort', by: world.actor, reason, commit: to } as const;
  const aborted = { state: { ...state, stop }, events: [`Aborted: ${reason}`] };
  // A step back that has been taken must be seen to arrive before the next.
  return step && step.wave === undefined ? aborted : followedBy(aborted, await stepBack(world, state, to, stop));
}

export async function resume(world: World, state: RolloutState): Promise<Move> {
  if (!state.stop) return { state };
  const clocks = { goodSince: undefined, badSince: state.step && timeOf(world) };
  const resumed = { state: { ...state, ...clocks, stop: undefined }, events: ['Resumed.'] };
  if (!state.to || !isInMake(state)) return resumed;
  const { next, ...problems } = await chooseNext(world, resumed.state, state.to);
  return followedBy(resumed, {
    ...(next ? await aimAt(world, resumed.state, next) : { state: resumed.state }),
    ...problems,
  });
}

function requireUnstopped({ stop }: RolloutState): void {
  if (stop?.by !== undefined)
    throw new UserError(`${stop.by} has stopped the rollout: ${stop.reason}`, 'Run `fleetmoor rollout resume` first.');
}

export async function skip(world: World, state: RolloutState, reason: string): Promise<Move> {
  const { to, stop } = state;
  const noted = (move: Move): Move =>
    move.events?.length ? { ...move, events: [...move.events, `By hand: ${reason}`] } : move;
  if (to && stop?.action === 'abort') return noted(await stepBack(world, state, to, stop));
  requireUnstopped(state);
  if (stop && isInMake(state)) {
    const takeover = await startNext(world, state, 'hand', stop.commit);
    // Someone who has merged a fix does not mean to send the failed commit on.
    if (!to || takeover.state !== state || takeover.diagnostics?.length) return noted(takeover);
  }
  return noted(await proceed(world, { ...state, stop: undefined }, 'hand'));
}

/** It needs no pinned commit, so it is also the way out when one is lost. */
export async function skipAll(world: World, state: RolloutState, reason: string): Promise<Move> {
  requireUnstopped(state);
  const [newest = state.from] = await world.mergesSince(state.from);
  const result = await world.pins.commits.render(newest, [], undefined);
  const [{ rendering }, diagnostics] = [result, errorsOfCandidate(result)];
  if (!rendering || diagnostics.length > 0) return { state, diagnostics };
  if (!isStaged(rendering.fleet))
    throw new UserError(
      "the newest commit's Fleet has no rollout",
      'Run `fleetmoor publish`, which gives it to every cluster.',
    );
  const next = restingAt(newest, rendering);
  let findings = await dangersOfWriting(world, rendering, undefined);
  if (findings.some(isError)) {
    // Judged again under the inputs that the output has, as no rule holds up a failover.
    const held = await world.pins.mixed(state).catch(() => undefined);
    findings = await dangersOfWriting(
      world,
      (await world.pins.attempt(newest, { ...next, urgentInputs: state.urgentInputs })).rendering ?? rendering,
      held,
    );
  }
  if (findings.some(isError)) return { state, findings };
  return {
    state: next,
    rewritten: 'all',
    findings,
    events: [`Every cluster is at ${short(newest)}.`, `By hand: ${reason}`],
  };
}

/** Of each pinned commit, and of the way between them. */
async function errorsIn(world: World, state: RolloutState): Promise<Finding[]> {
  const from = await world.pins.render(state.from, state);
  const base = { commit: state.from, state: 'rendered', rendering: from } as const;
  const results = [await checkRendering({ rendering: from, diagnostics: [] }, undefined, world.now)];
  for (const commit of unique(
    [state.to ?? [], Object.values(state.clusters).flatMap((one) => (one.pass ? one.commit : []))].flat(),
  ))
    results.push(
      await checkRendering({ rendering: await world.pins.render(commit, state), diagnostics: [] }, base, world.now),
    );
  return results.flatMap(({ findings }) => findings.filter(isError));
}

export async function hotfix(world: World, state: RolloutState, commit: string): Promise<Move> {
  const { hotfixes = [], from } = state;
  if (hotfixes.includes(commit) || (await world.pins.commits.contains(from, commit))) return { state };
  const fixed = { ...state, hotfixes: [...hotfixes, commit] };
  const errors = await errorsIn(world, fixed);
  // It does not answer for what was wrong before it.
  const earlier = new Set(errors.length > 0 ? (await errorsIn(world, state)).flatMap(keysOf) : []);
  const dangers = await dangersOfWriting(world, await world.pins.mixed(fixed), await world.pins.mixed(state));
  const findings = [...errors.filter((one) => !keysOf(one).every((key) => earlier.has(key))), ...dangers];
  if (findings.some(isError)) return { state, findings };
  return { state: fixed, rewritten: 'all', findings, events: [`Every cluster has the hotfix ${short(commit)}.`] };
}
