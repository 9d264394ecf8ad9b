import { UserError } from '../diagnostics.js';
import type { Git } from './run.js';

const MORE_HISTORY = ['--deepen=64', '--deepen=1024', '--unshallow'];
const FETCH = ['fetch', '--quiet', '--no-tags', '--no-recurse-submodules'];

export async function isShallow(git: Git): Promise<boolean> {
  return (await git.run('rev-parse', '--is-shallow-repository')) === 'true';
}

/** A shallow clone stays shallow, and a whole one whole. */
export async function fetchCommit(git: Git, remote: string, commit: string): Promise<void> {
  if (await git.findCommit(commit)) return;
  await git.run(...FETCH, ...((await isShallow(git)) ? ['--depth=1'] : []), '--', remote, commit);
}

/** The newest commit of a remote's branch, fetched. Undefined if the remote says that it has no such branch. */
export async function tipOf(git: Git, remote: string, branch: string): Promise<string | undefined> {
  const ref = `refs/heads/${branch}`;
  const rows = (await git.run('ls-remote', '--', remote, ref)).split('\n').map((row) => row.split('\t'));
  const tip = rows.find(([, name]) => name === ref)?.[0];
  if (tip) await fetchCommit(git, remote, tip);
  return tip;
}

export async function defaultBranchOf(git: Git, remote: string): Promise<string | undefined> {
  return /^ref: refs\/heads\/(\S+)\tHEAD$/m.exec(await git.run('ls-remote', '--symref', '--', remote, 'HEAD'))?.[1];
}

/** A shallow clone hides parents from every command but this one. */
export async function parentsOf(git: Git, commit: string): Promise<string[]> {
  const header = (await git.run('cat-file', 'commit', commit)).split('\n\n')[0] ?? '';
  return [...header.matchAll(/^parent (\w+)$/gm)].map(([, parent = '']) => parent);
}

/**
 * In a shallow clone "not found" may only mean "not fetched", so this asks again with ever more history. `known` is any
 * commit that the remote has.
 */
export async function searchHistory<T>(
  git: Git,
  remote: string,
  known: string,
  find: () => Promise<T | undefined>,
): Promise<T | undefined> {
  for (const more of MORE_HISTORY) {
    const found = await find();
    if (found !== undefined || !(await isShallow(git))) return found;
    await git.run(...FETCH, more, '--', remote, known);
  }
  return find();
}

/** `later` must be a commit that the remote has. */
export async function isAncestor(git: Git, remote: string, earlier: string, later: string): Promise<boolean> {
  const isKnownToBe = async (): Promise<string | undefined> =>
    (await git.findCommit(earlier)) && git.ask('merge-base', '--is-ancestor', earlier, later);
  return (await searchHistory(git, remote, later, isKnownToBe)) !== undefined;
}

/** `base` must be a commit that the remote has. */
export async function fetchMergeBase(git: Git, remote: string, base: string, head: string): Promise<string> {
  const found = await searchHistory(git, remote, base, () => git.ask('merge-base', base, head));
  if (!found) throw new UserError('the change has no commit in common with its base', 'Rebase it.');
  return found;
}
