import type { Pass } from '../../model/rollout.js';
import type { RolloutState } from '../../model/schema/rollout.js';
import { isAborting, short } from './state.js';

/** Where a rollout stands, by its state alone. */
export interface Standing {
  /** `off`: the output is not staged. `unknown`: the command failed. */
  readonly state: 'off' | 'unknown' | 'idle' | 'rolling' | 'halted' | 'aborting' | 'aborted';
  readonly from?: string;
  readonly to?: string;
  /** The last that was taken. A step back has no wave. */
  readonly step?: { readonly pass: Pass; readonly wave?: string };
  readonly ahead: readonly { readonly pass: Pass; readonly wave: string; readonly needsApproval: boolean }[];
  readonly clusters: readonly {
    readonly name: string;
    readonly wave?: string;
    readonly commit: string;
    readonly pass?: Pass;
  }[];
  /** As of the last `advance`. */
  readonly waitingFor: readonly string[];
  readonly soakEndsAt?: string;
  readonly badSince?: string;
  readonly stop?: {
    readonly action: 'halt' | 'abort';
    readonly by?: string;
    readonly reason: string;
    readonly commit?: string;
  };
  readonly hotfixes: readonly string[];
  /** The commits that wait, the newest first. */
  readonly queue: readonly string[];
  /** The command to run next. */
  readonly next?: string;
}

export const NOT_STAGED: Standing = { state: 'off', ahead: [], clusters: [], waitingFor: [], hotfixes: [], queue: [] };

function phaseOf(state: RolloutState): Standing['state'] {
  if (isAborting(state)) return 'aborting';
  if (state.stop) return state.stop.action === 'halt' ? 'halted' : 'aborted';
  return state.to ? 'rolling' : 'idle';
}

function nextCommand({ state, to = '', ahead: [coming], queue, stop, step, badSince }: Standing): string | undefined {
  if (state === 'halted' || state === 'aborted') {
    const mayTakeOver =
      stop?.by === undefined && (step?.pass ?? 'make') === 'make' && queue.some((commit) => commit !== stop?.commit);
    return `fleetmoor rollout ${mayTakeOver ? 'advance' : 'resume'}`;
  }
  if (state === 'rolling' && coming?.needsApproval && !badSince)
    return `fleetmoor rollout approve ${coming.wave} --commit ${short(to)}`;
  return state === 'idle' && queue.length === 0 ? undefined : 'fleetmoor rollout advance';
}

export function standingOf(state: RolloutState, queue: readonly string[]): Standing {
  const { from, to, step, goodSince, badSince, stop, approvals = [], hotfixes = [] } = state;
  const ahead = (state.ahead ?? []).map(({ pass, wave, needsApproval = false }) => ({
    pass,
    wave,
    needsApproval: needsApproval && !approvals.some((one) => one.wave === wave),
  }));
  const unlooked =
    step && badSince
      ? [`a first look at ${step.clusters.length === 1 ? step.clusters.join() : `${step.clusters.length} clusters`}`]
      : [];
  const standing = {
    state: phaseOf(state),
    from,
    to,
    step: step && { pass: step.pass, wave: step.wave },
    ahead,
    clusters: Object.entries(state.clusters).map(([name, { wave, commit, pass }]) => ({ name, wave, commit, pass })),
    waitingFor: state.waitingFor ?? unlooked,
    soakEndsAt:
      goodSince && step?.soakSeconds
        ? new Date(Date.parse(goodSince) + step.soakSeconds * 1000).toISOString()
        : undefined,
    badSince,
    stop,
    hotfixes,
    queue,
  };
  return { ...standing, next: nextCommand(standing) };
}
