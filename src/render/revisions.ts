import { unique } from '../base/collections.js';
import { UserError } from '../base/diagnostics.js';
import type { RepoFolder } from '../base/git/repo-folder.js';
import { GitError } from '../base/git/run.js';
import { MAX_TEXT_BYTES } from '../base/limits.js';
import { listOf } from '../base/wording.js';
import type { Declared } from '../model/fleet.js';
import { isSource } from './load/discover.js';
import { NO_CLUSTER } from './load/load.js';
import { type PipelineOptions, type PipelineResult, runPipeline } from './pipeline.js';
import { openFleet } from './trees/open.js';
import { openRevision } from './trees/revision-tree.js';
import { isWithin, splitPath } from './trees/tree.js';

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
  readonly fleet?: Declared;
}

const DECLARES_FLEET = /^(?=[^]*kind"?: *["']?(Fleet|Cluster)\b)[^]*(fleetmoor\.dev|cluster\.karmada\.io)\/v/;

/** Without a revision, the work tree. */
export async function renderRevision(
  dir: string,
  revision: string | undefined,
  options?: PipelineOptions,
): Promise<PipelineResult> {
  return runPipeline(await openFleet(dir, revision), options);
}

/** Undefined if the commit has no fleet there. A failure of Git's is thrown. */
export async function renderCommit(
  place: RepoFolder,
  commit: string,
  options?: PipelineOptions,
): Promise<PastFleet | undefined> {
  const at = { commit, folder: place.folder };
  try {
    const tree = openRevision(place, commit);
    const result = tree && (await runPipeline(tree, options));
    return !result || result.diagnostics.some(({ message }) => message === NO_CLUSTER)
      ? undefined
      : { ...result, ...at };
  } catch (error) {
    if (!(error instanceof UserError) || error instanceof GitError) throw error;
    return { diagnostics: [error.toDiagnostic()], ...at };
  }
}

/** The folders from which a Fleet or a Cluster has gone since a commit. */
async function vacatedFolders(
  { git }: RepoFolder,
  commit: string,
  present: Present,
  fleet: Declared,
): Promise<string[]> {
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
  return folders.filter((folder) => !folders.some((other) => other !== folder && isWithin(folder, other)));
}

/** The fleet in an earlier commit, also if its folder has moved since. Undefined if it was not there yet. */
export async function findFleet(
  place: RepoFolder,
  commit: string,
  present: Present,
  options?: PipelineOptions,
): Promise<PastFleet | undefined> {
  const { fleet } = present;
  const here = await renderCommit(place, commit, options);
  if (here || !fleet) return here;
  const found: PastFleet[] = [];
  for (const folder of await vacatedFolders(place, commit, present, fleet)) {
    const past = await renderCommit({ ...place, folder }, commit, options);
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
