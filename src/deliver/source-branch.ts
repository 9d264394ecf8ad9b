import { isDeepStrictEqual } from 'node:util';
import { UserError } from '../base/diagnostics.js';
import { defaultBranchOf, isAncestor, tipOf } from '../base/git/history.js';
import type { RepoFolder } from '../base/git/repo-folder.js';
import type { Git } from '../base/git/run.js';
import { renderCommit } from '../render/revisions.js';
import { destinationOf, ORIGIN, type Request } from './request.js';

/** A bare repo's HEAD often names a branch that was never made. */
export async function defaultSourceBranch(git: Git): Promise<string> {
  return (await defaultBranchOf(git, ORIGIN)) ?? 'main';
}

export async function sourceTip(git: Git, branch: string): Promise<string> {
  const tip = await tipOf(git, ORIGIN, branch);
  if (tip) return tip;
  throw new UserError(
    `${ORIGIN} has no branch ${branch}, which is taken to be the fleet's source branch`,
    "Push it first, or name the right one with --source-branch, or the Action's source-branch.",
  );
}

/** Only what has been merged may be deployed. */
export async function requireMerged(
  { place, source }: Pick<Request, 'place' | 'source'>,
  branch: string,
  tip: string,
): Promise<void> {
  if (await isAncestor(place.git, ORIGIN, source, tip)) return;
  throw new UserError(
    `the commit ${source.slice(0, 12)} is not on the branch ${branch} of ${ORIGIN}, so it is not published`,
    `Merge it into ${branch} and push, then publish from there. To review it without publishing, run \`fleetmoor check --base\`, or give the Action \`publish: false\`.`,
  );
}

/** For Git: the fleet's folder, less an output at `path`. */
export function sourcePaths({ folder }: RepoFolder, path: string): string[] {
  const outside = path === '' || `${folder}/`.startsWith(`${path}/`) ? [] : [`:(top,literal,exclude)${path}`];
  return [`:(top,literal)${folder}`, ...outside];
}

/** The first-parent commits that have changed the fleet since one, the newest first. After a rewritten history, only the newest. */
export async function mergesSince(place: RepoFolder, path: string, since: string, tip: string): Promise<string[]> {
  const range = (await isAncestor(place.git, ORIGIN, since, tip)) ? [`${since}..${tip}`] : ['--max-count=1', tip];
  return (await place.git.run('rev-list', '--first-parent', ...range, '--', ...sourcePaths(place, path)))
    .split('\n')
    .filter(Boolean);
}

/**
 * True if the branch now gives another output, which is then the one to publish. It asks the source branch and not the
 * output's history, as a newer run that changed nothing leaves no trace there.
 */
export async function isSuperseded(
  { place, source, head, branch, path, store }: Request,
  tip: string,
): Promise<boolean> {
  const paths = sourcePaths(place, path);
  if ((await place.git.run('diff-tree', '-r', '--name-only', source, tip, '--', ...paths)) === '') return false;
  const newest = (await renderCommit(place, tip, { store }))?.rendering;
  return !(
    newest?.fleet.settings?.spec.git &&
    newest.fleet.settings.name === head.fleet.settings?.name &&
    isDeepStrictEqual(destinationOf(newest.fleet), { branch, path }) &&
    isDeepStrictEqual(newest.folders, head.folders)
  );
}
