import { type Diagnostic, isError, UserError } from '../../base/diagnostics.js';
import { isStaged } from '../../model/rollout.js';
import type { RolloutState } from '../../model/schema/rollout.js';
import { LOCK_FILE } from '../../render/expand/vendored/lock.js';
import type { PipelineResult, Rendering } from '../../render/pipeline.js';
import { checkRendering } from '../../review/review.js';
import { hasSameOutput } from '../../review/rollout/course.js';
import { short } from './state.js';
import { dangersOfWriting, type Move, staleFolders, type World } from './world.js';

/** The commit that is to go next, and why the newest is not, if it is refused. */
export interface Choice extends Pick<Move, 'diagnostics' | 'findings'> {
  readonly next?: { readonly commit: string; readonly rendering: Rendering };
}

/** Each costs a render. */
const MOST_CANDIDATES = 20;

type Problems = Required<Pick<Move, 'diagnostics' | 'findings'>>;

const refusal = (...diagnostics: Diagnostic[]): Problems => ({ diagnostics, findings: [] });

/** A held commit renders with the tools that are installed. One that is yet to go out needs those of its lock, as in `publish`. */
export function errorsOfCandidate({ diagnostics }: PipelineResult): Diagnostic[] {
  return diagnostics
    .filter((one) => isError(one) || one.location?.file === LOCK_FILE)
    .map((one) => ({ ...one, severity: 'error' }));
}

/** `check --base` against `from`. Where the output is not `from`'s, also the danger rules against that. */
async function problemsOf(world: World, state: RolloutState, rendering: Rendering): Promise<Problems> {
  if (!isStaged(rendering.fleet))
    return refusal({
      severity: 'error',
      message: 'its Fleet has no rollout',
      remedy: 'Run `fleetmoor publish`, which gives it to every cluster.',
    });
  const from = await world.pins.render(state.from, state);
  const base = { commit: state.from, state: 'rendered', rendering: from } as const;
  const { ok, diagnostics, findings } = await checkRendering({ rendering, diagnostics: [] }, base, world.now);
  const dangers =
    ok && staleFolders(world, from).size > 0
      ? await dangersOfWriting(world, rendering, await world.pins.mixed(state))
      : [];
  return { diagnostics: diagnostics.filter(isError), findings: [...findings, ...dangers].filter(isError) };
}

async function attemptOf(world: World, state: RolloutState, commit: string): ReturnType<World['pins']['attempt']> {
  try {
    return await world.pins.attempt(commit, state);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { diagnostics: [error.toDiagnostic()] };
  }
}

function explained(commit: string, { diagnostics, findings }: Problems, instead: string | undefined): Problems {
  const severity = instead ? 'warning' : 'error';
  const message = `the newest commit, ${short(commit)}, is refused${instead ? `, so ${short(instead)} goes first` : ''}`;
  return {
    diagnostics: [
      { severity, message, remedy: 'Merge a change that mends it, or a waiver.' },
      ...diagnostics.map((one) => ({ ...one, severity }) as const),
    ],
    findings: findings.map((one) => ({ ...one, severity })),
  };
}

/** The newest commit that passes. With `tried`, only one that is newer and renders differently. */
export async function chooseNext(world: World, state: RolloutState, tried?: string): Promise<Choice> {
  const queue = (await world.mergesSince(tried ?? state.from)).slice(0, MOST_CANDIDATES);
  // With none, a newer Fleetmoor or an edit by hand may still have parted the output from `from`.
  if (queue.length === 0 && !tried) queue.push(state.from);
  let refused: readonly [string, Problems] | undefined;
  for (const commit of queue) {
    const result = await attemptOf(world, state, commit);
    const [{ rendering }, errors] = [result, errorsOfCandidate(result)];
    if (rendering && tried && hasSameOutput(rendering, await world.pins.render(tried, state))) break;
    const isPublished =
      rendering && isStaged(rendering.fleet) && !state.to && staleFolders(world, rendering).size === 0;
    if (isPublished && commit === state.from) break;
    const problems = isPublished
      ? refusal()
      : rendering && errors.length === 0
        ? await problemsOf(world, state, rendering)
        : refusal(...errors);
    if (rendering && problems.diagnostics.length + problems.findings.length === 0)
      return { next: { commit, rendering }, ...(refused && explained(...refused, commit)) };
    refused ??= [commit, problems];
  }
  return refused ? explained(...refused, undefined) : {};
}
