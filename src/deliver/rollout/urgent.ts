import { areSameInputs, urgentInputsOf } from '../../model/rollout.js';
import type { RolloutState } from '../../model/schema/rollout.js';
import type { Rendering } from '../../render/pipeline.js';
import type { Pins } from './pins.js';
import { short } from './state.js';
import type { Move } from './world.js';

/** Lays a commit's outages, guard exceptions and break-glass over every pinned commit. `isSound` is false if it has errors. */
export async function sendUrgent(
  { commits }: Pins,
  state: RolloutState,
  commit: string,
  { fleet }: Rendering,
  isSound: boolean,
): Promise<Move> {
  const [own, earlier] = [urgentInputsOf(fleet), state.urgentInputs];
  // Among errors, a record that is missing may be one that could not be read. A guard that goes leaves its inputs to the held ones.
  const urgentInputs = {
    observed: own.observed ?? (isSound ? undefined : earlier.observed),
    guard: own.guard ?? earlier.guard,
  };
  if (areSameInputs(urgentInputs, earlier)) return { state };
  const isOlder = commit !== state.urgent && (await commits.contains(state.urgent, commit).catch(() => false));
  if (isOlder) return { state };
  return {
    state: { ...state, urgent: commit, urgentInputs },
    rewritten: 'all',
    events: [`Every cluster has the urgent inputs of ${short(commit)}.`],
  };
}
