import { unique } from '../../base/collections.js';
import type { Diagnostic } from '../../base/diagnostics.js';
import { parseDuration } from '../../base/duration.js';
import { count } from '../../base/wording.js';
import { PASSES } from '../../model/rollout.js';
import type { RolloutState, Stop } from '../../model/schema/rollout.js';
import type { Course } from '../../review/rollout/course.js';
import { stepBack } from './back.js';
import { proceed, startNext } from './forward.js';
import { backwardGate, forwardGate, gatedIn } from './gate.js';
import { isAborting, rankOf, short } from './state.js';
import { followedBy, type Move, timeOf, type World } from './world.js';

const DEFAULT_TIMEOUT = '30m';
const MOST_LISTED = 20;

/** No caller has been turned yet, so another commit may take over. */
export function isInMake({ clusters }: RolloutState): boolean {
  return Object.values(clusters).every((position) => rankOf(position) <= 0);
}

function failure({ reason, commit = '' }: Stop): Diagnostic {
  return {
    severity: 'error',
    message: `the gate has stopped ${short(commit)}: ${reason}`,
    remedy: 'Merge a fix or a revert, or run `fleetmoor rollout` to see what else can be done.',
  };
}

/** Looks, and brings the gate's clocks up to date. */
async function looked(world: World, state: RolloutState, course: Course): Promise<RolloutState> {
  const isBack = isAborting(state);
  const holding = [...course.passes.moves].flatMap(([name, { held }]) => (held.size > 0 ? name : []));
  const names = isBack ? unique([...(state.step?.clusters ?? []), ...holding]) : gatedIn(state);
  const earlier = [undefined, ...PASSES].map((pass) => course.at(pass));
  const looks = await world.look(await world.pins.mixed(state), earlier, names);
  const all = (isBack ? backwardGate : forwardGate)(state, course, looks).sort();
  const waitingFor =
    all.length > MOST_LISTED ? [...all.slice(0, MOST_LISTED), count(all.length - MOST_LISTED, 'more fault')] : all;
  return all.length > 0
    ? { ...state, waitingFor, goodSince: undefined, badSince: state.badSince ?? timeOf(world) }
    : { ...state, waitingFor: undefined, badSince: undefined, goodSince: state.goodSince ?? timeOf(world) };
}

async function throughGate(world: World, earlier: RolloutState, to: string): Promise<Move> {
  const course = await world.pins.course(to, earlier);
  const state = await looked(world, earlier, course);
  const { goodSince, badSince = '', step, stop, waitingFor = [] } = state;
  if (goodSince && stop) return stepBack(world, state, to, stop);
  if (goodSince)
    return world.now - Date.parse(goodSince) >= (step?.soakSeconds ?? 0) * 1000
      ? proceed(world, state, 'gate')
      : { state };

  const { timeout = DEFAULT_TIMEOUT, onFailure = 'halt' } = course.to.fleet.settings?.spec.rollout ?? {};
  if (world.now - Date.parse(badSince) < parseDuration(timeout)) return { state };
  const reason = `after ${timeout}, ${waitingFor.slice(0, 3).join('; ')}`;
  if (stop)
    return {
      state,
      diagnostics: [
        {
          severity: 'error',
          message: `the abort is stuck: ${reason}`,
          remedy: 'Mend that, or go on with `fleetmoor rollout skip`.',
        },
      ],
    };
  const failed = { action: onFailure, reason, commit: to };
  const stopped = { state: { ...state, stop: failed, movedAt: timeOf(world) }, events: ['The gate has failed.'] };
  return onFailure === 'abort' ? followedBy(stopped, await stepBack(world, state, to, failed)) : stopped;
}

async function decide(world: World, state: RolloutState): Promise<Move> {
  const { to, stop, step, movedAt } = state;
  // A look at the very time of a step says nothing of it.
  if (movedAt === timeOf(world)) return { state };
  if (stop && !isAborting(state))
    return stop.by === undefined && isInMake(state) ? startNext(world, state, 'gate', stop.commit) : { state };
  return to && step ? throughGate(world, state, to) : proceed(world, state, 'gate');
}

/** Looks once, and takes at most one step. */
export async function advance(world: World, state: RolloutState): Promise<Move> {
  const move = await decide(world, state);
  const { stop } = move.state;
  return stop && stop.by === undefined ? followedBy(move, { state: move.state, diagnostics: [failure(stop)] }) : move;
}
