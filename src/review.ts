import { type CheckOutcome, runChecks } from './check/check.js';
import { type Diagnostic, UserError } from './model/diagnostics.js';
import { type PipelineResult, type Rendering, runPipeline } from './pipeline.js';
import { NO_CLUSTER } from './source/load.js';
import { openFleet } from './source/open.js';

/** The revision that a change is compared with. */
export interface Base {
  readonly commit: string;
  /** `absent`: it has no fleet yet, so everything is new. `broken`: it does not render, so there is nothing to compare with. */
  readonly state: 'rendered' | 'absent' | 'broken';
  readonly rendering?: Rendering;
}

export async function renderRevision(dir: string, revision: string | undefined): Promise<PipelineResult> {
  return runPipeline(await openFleet(dir, revision));
}

export async function renderBase(dir: string, commit: string): Promise<Base> {
  const { openRevision, FolderAbsent } = await import('./source/files/revision-tree.js');
  try {
    const { rendering, diagnostics } = await runPipeline(await openRevision(dir, commit));
    if (rendering) return { commit, state: 'rendered', rendering };
    return { commit, state: diagnostics.some(({ message }) => message === NO_CLUSTER) ? 'absent' : 'broken' };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { commit, state: error instanceof FolderAbsent ? 'absent' : 'broken' };
  }
}

/** Renders where two revisions part, so that what the base has gained since is not shown as undone. */
export async function renderMergeBase(dir: string, base: string, head = 'HEAD'): Promise<Base> {
  const git = new (await import('./git/run.js')).Git(dir);
  const commits = [await git.commitOf(base), await git.commitOf(head)];
  const commit = await git.ask('merge-base', ...commits);
  if (!commit)
    throw new UserError(
      `${base} and ${head} have no commit in common`,
      'In a shallow clone, run `git fetch --unshallow` first.',
    );
  return renderBase(dir, commit);
}

export function baseWarnings(base: Base | undefined): Diagnostic[] {
  if (base?.state !== 'broken') return [];
  const message = `the base, ${base.commit.slice(0, 12)}, does not render, so this change cannot be compared with it`;
  return [{ severity: 'warning', message, remedy: 'Review the change with care: no deletion is shown or checked.' }];
}

export interface CheckResult extends CheckOutcome {
  /** False after any error, be it a diagnostic or a finding. */
  readonly ok: boolean;
}

export async function checkRendering(
  { rendering, diagnostics: ofRender }: PipelineResult,
  base: Base | undefined,
): Promise<CheckResult> {
  const outcome = rendering
    ? await runChecks(rendering, base?.rendering)
    : { findings: [], diagnostics: [], rules: new Map() };
  const diagnostics = [...ofRender, ...outcome.diagnostics, ...baseWarnings(base)];
  return {
    ...outcome,
    diagnostics,
    ok: [...diagnostics, ...outcome.findings].every(({ severity }) => severity !== 'error'),
  };
}
