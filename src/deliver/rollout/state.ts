import { createRequire } from 'node:module';
import type { ValidateFunction } from 'ajv';
import { Unreadable, UserError } from '../../base/diagnostics.js';
import { shippedPath } from '../../base/files/shipped.js';
import { child } from '../../base/json.js';
import { normalizeText } from '../../base/text.js';
import { ROLLOUT_FILE } from '../../model/layout.js';
import { PASSES, ROLLOUT_FORMAT, ROLLOUT_VALIDATOR, urgentInputsOf, wavesOf } from '../../model/rollout.js';
import type { Position, RolloutState } from '../../model/schema/rollout.js';
import type { PresentOutput } from '../../render/output/plan.js';
import type { Rendering } from '../../render/pipeline.js';

export const short = (commit: string): string => commit.slice(0, 12);

export function positionOf({ clusters, from }: RolloutState, cluster: string): Position {
  return (child(clusters, cluster) as Position | undefined) ?? { commit: from };
}

/** -1 for a cluster that is at `from`. */
export function rankOf({ pass }: Pick<Position, 'pass'>): number {
  return pass ? PASSES.indexOf(pass) : -1;
}

export function isAborting({ to, stop }: RolloutState): boolean {
  return to !== undefined && stop?.action === 'abort';
}

/** Every cluster at one commit. Without `earlier`, the urgent inputs are its own. */
export function restingAt(commit: string, { fleet }: Rendering, earlier?: RolloutState): RolloutState {
  const waves = wavesOf(fleet.settings, fleet.clusters);
  const waveOf = (cluster: string): string | undefined =>
    waves.find(({ clusters }) => clusters.includes(cluster))?.name;
  return {
    format: ROLLOUT_FORMAT,
    from: commit,
    hotfixes: earlier?.hotfixes,
    urgent: earlier?.urgent ?? commit,
    urgentInputs: earlier?.urgentInputs ?? urgentInputsOf(fleet),
    clusters: Object.fromEntries(fleet.clusters.map(({ name }) => [name, { commit, wave: waveOf(name) }])),
  };
}

/** In one order, so that an equal state is an equal file. */
export function stateText(state: RolloutState): string {
  const { format, from, to, step, ahead, movedAt, goodSince, badSince, waitingFor, approvals, stop, hotfixes } = state;
  const { urgent, urgentInputs, known, clusters } = state;
  const lists = Object.entries({ ahead, waitingFor, approvals, hotfixes }).filter(([, list]) => list?.length);
  const ordered = {
    format,
    from,
    to,
    step,
    movedAt,
    goodSince,
    badSince,
    stop,
    ...Object.fromEntries(lists),
    urgent,
    urgentInputs,
    known,
    clusters,
  };
  return `${JSON.stringify(ordered, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value), 2)}\n`;
}

function flawIn(value: unknown): string | undefined {
  const validate = createRequire(import.meta.url)(shippedPath(ROLLOUT_VALIDATOR)) as ValidateFunction<RolloutState>;
  if (!validate(value)) return `${validate.errors?.[0]?.instancePath || 'it'} ${validate.errors?.[0]?.message ?? ''}`;
  const { from, to, step, clusters, movedAt, goodSince, badSince } = value;
  if ([movedAt, goodSince, badSince].some((time) => time && Number.isNaN(Date.parse(time))))
    return 'it has a time that never was';
  if (step && !to) return 'it has a step, and no `to`';
  const [stray] = Object.entries(clusters).find(([, { commit, pass }]) => (pass ? !to : commit !== from)) ?? [];
  return stray && `${stray} is neither at \`from\` nor in a pass of a rollout`;
}

/** Undefined if the output is not staged. */
export function readState(output: PresentOutput): RolloutState | undefined {
  if (!output.typeOf(ROLLOUT_FILE)) return undefined;
  const name = `${output.name}/${ROLLOUT_FILE}`;
  const damaged = (flaw: string): Unreadable =>
    new Unreadable(
      `${name} is damaged, so where each cluster stands is not known: ${flaw}`,
      "Restore it from that branch's history. Do not delete it, or the next publish gives every cluster the newest commit.",
    );
  const text = output.typeOf(ROLLOUT_FILE) === 'file' ? normalizeText(output.read(ROLLOUT_FILE)) : '';
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw damaged('it is not JSON');
  }
  if (Number(child(value, 'format')) > ROLLOUT_FORMAT)
    throw new UserError(`${name} was written by a newer Fleetmoor`, 'Upgrade Fleetmoor.');
  const flaw = flawIn(value);
  if (flaw) throw damaged(flaw);
  return value as RolloutState;
}
