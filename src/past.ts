import { fetchCommit, parentsOf } from './git/history.js';
import { type RepoFolder, repoFolderOf } from './git/place.js';
import { GitError } from './git/run.js';
import { unique } from './model/collections.js';
import { type Diagnostic, UserError } from './model/diagnostics.js';
import type { Fleet } from './model/fleet.js';
import { MAX_TEXT_BYTES } from './model/limits.js';
import { listOf } from './model/wording.js';
import { type PipelineResult, type Rendering, runPipeline } from './pipeline.js';
import { isSource } from './source/files/discover.js';
import { openRevision } from './source/files/revision-tree.js';
import { splitPath } from './source/files/tree.js';
import { NO_CLUSTER } from './source/load.js';

/** A fleet as some commit has it. */
export interface PastFleet extends PipelineResult {
  readonly commit: string;
  /** From the root of the repo. */
  readonly folder: string;
}

/** The fleet whose past is asked for. */
export interface Present {
  /** Absent: the work tree. */
  readonly commit?: string;
  readonly fleet?: Fleet;
}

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
const DECLARES_FLEET = /^(?=[^]*kind"?: *["']?(Fleet|Cluster)\b)[^]*(fleetmoor\.dev|cluster\.karmada\.io)\/v/;

/** Undefined if the commit has no fleet there. A failure of Git's is thrown. */
export async function renderCommit(place: RepoFolder, commit: string): Promise<PastFleet | undefined> {
  const at = { commit, folder: place.folder };
  try {
    const tree = openRevision(place, commit);
    const result = tree && (await runPipeline(tree));
    return !result || result.diagnostics.some(({ message }) => message === NO_CLUSTER)
      ? undefined
      : { ...result, ...at };
  } catch (error) {
    if (!(error instanceof UserError) || error instanceof GitError) throw error;
    return { diagnostics: [error.toDiagnostic()], ...at };
  }
}

/** The folders from which a Fleet or a Cluster has gone since a commit. */
async function vacatedFolders({ git }: RepoFolder, commit: string, present: Present, fleet: Fleet): Promise<string[]> {
  const compare = present.commit ? ['diff-tree', '-r', commit, present.commit] : ['diff-index', commit];
  const listing = await git.run(...compare, '--name-only', '-z', '--no-renames', '--diff-filter=D', '--', ':/');
  const deleted = listing.split('\0').filter(isSource);
  const tree = deleted.length > 0 ? openRevision({ git, folder: '' }, commit) : undefined;
  if (!tree) return [];
  await tree.prefetch(deleted);
  const declaring = deleted.filter(
    (file) => tree.size(file) <= MAX_TEXT_BYTES && DECLARES_FLEET.test(Buffer.from(tree.read(file)).toString()),
  );
  const own = unique([fleet.settings ?? [], fleet.clusters].flat().map(({ file }) => `/${file}`));
  const folders = unique(
    declaring.map((file) => {
      const same = own.find((ending) => `/${file}`.endsWith(ending));
      return same ? file.slice(0, -same.length) : splitPath(file)[0];
    }),
  );
  const isBelow = (inner: string, outer: string): boolean => `${inner}/`.startsWith(outer && `${outer}/`);
  return folders.filter((folder) => !folders.some((other) => other !== folder && isBelow(folder, other)));
}

/** The fleet in an earlier commit, also if its folder has moved since. Undefined if it was not there yet. */
export async function findFleet(place: RepoFolder, commit: string, present: Present): Promise<PastFleet | undefined> {
  const { fleet } = present;
  const here = await renderCommit(place, commit);
  if (here || !fleet) return here;
  const found: PastFleet[] = [];
  for (const folder of await vacatedFolders(place, commit, present, fleet)) {
    const past = await renderCommit({ ...place, folder }, commit);
    if (past) found.push(past);
  }
  const named = found.filter(({ attempt }) => attempt?.fleet.settings?.name === fleet.settings?.name);
  const [only, ...more] = named.length > 0 ? named : found;
  if (more.length === 0) return only;
  throw new UserError(
    `this fleet may have come from any of ${listOf(found.map(({ folder }) => folder || '.'))}`,
    'Move one fleet at a time, and rename it in another change.',
  );
}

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
