import { type Diagnostic, UserError } from '../base/diagnostics.js';
import { fetchCommit, parentsOf } from '../base/git/history.js';
import { type RepoFolder, repoFolderOf } from '../base/git/repo-folder.js';
import type { PipelineResult, Rendering } from '../render/pipeline.js';
import { findFleet, type PastFleet, type Present } from '../render/revisions.js';

/** The revision that a change is compared with. */
export interface Base {
  readonly commit: string;
  /** `absent`: it has no fleet yet, so everything is new. `broken`: it does not render. */
  readonly state: 'rendered' | 'absent' | 'broken';
  readonly rendering?: Rendering;
  /** Stands in for a broken one in the rules: its newest ancestor that renders. */
  readonly lastGood?: PastFleet;
  /** Why a broken one cannot be read, if that is its fault. */
  readonly unreadable?: Diagnostic;
}

const MOST_BROKEN_COMMITS = 20;

async function lastGoodBefore(
  place: RepoFolder,
  broken: string,
  present: Present,
  remote: string | undefined,
): Promise<PastFleet | undefined> {
  for (let commit = broken, tries = 0; tries < MOST_BROKEN_COMMITS; tries++) {
    const [parent] = await parentsOf(place.git, commit);
    if (parent && remote) await fetchCommit(place.git, remote, parent);
    if (!parent || !(await place.git.findCommit(parent))) return undefined;
    const past = await findFleet(place, parent, present);
    if (!past || past.rendering) return past;
    commit = parent;
  }
  return undefined;
}

/** With a `remote`, it fetches the history that it needs. */
export async function renderBase(dir: string, commit: string, present: Present, remote?: string): Promise<Base> {
  const place = repoFolderOf(dir);
  const past = await findFleet(place, commit, present);
  if (!past) return { commit, state: 'absent' };
  if (past.rendering) return { commit, state: 'rendered', rendering: past.rendering };
  return {
    commit,
    state: 'broken',
    lastGood: await lastGoodBefore(place, commit, present, remote),
    unreadable: past.diagnostics.find(({ unreadable }) => unreadable),
  };
}

/** Renders where two revisions part, so that what the base has gained since is not shown as undone. */
export async function renderMergeBase(
  dir: string,
  base: string,
  head: string | undefined,
  { attempt }: PipelineResult,
): Promise<Base> {
  const { git } = repoFolderOf(dir);
  const [ofBase, ofHead] = [await git.commitOf(base), await git.commitOf(head ?? 'HEAD')];
  const commit = await git.ask('merge-base', ofBase, ofHead);
  if (!commit)
    throw new UserError(
      `${base} and ${head ?? 'HEAD'} have no commit in common`,
      'In a shallow clone, run `git fetch --unshallow` first.',
    );
  return renderBase(dir, commit, { commit: head && ofHead, fleet: attempt?.fleet });
}

export function baseDiagnostics(base: Base | undefined): Diagnostic[] {
  if (base?.state !== 'broken') return [];
  const { commit, lastGood, unreadable } = base;
  const name = `the base, ${commit.slice(0, 12)},`;
  if (lastGood) {
    const message = `${name} does not render, so the rules compare this change with ${lastGood.commit.slice(0, 12)}, which does`;
    return [{ severity: 'warning', message, remedy: 'Review the change with care: no diff is shown.' }];
  }
  if (unreadable) {
    const where = unreadable.location ? `${unreadable.location.file}: ` : '';
    const message = `${name} cannot be read, so what this change deletes is not known: ${where}${unreadable.message}`;
    return [{ ...unreadable, message, location: undefined }];
  }
  const message = `${name} does not render, so this change cannot be compared with it`;
  return [{ severity: 'warning', message, remedy: 'Review the change with care: no deletion is shown or checked.' }];
}
