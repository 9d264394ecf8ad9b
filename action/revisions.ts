import type { Git } from '../src/git/run.js';
import { UserError } from '../src/model/diagnostics.js';

export interface PullRequest {
  readonly number: number;
  readonly base: { readonly sha: string };
  readonly head: { readonly sha: string };
}

const DEPTHS = [64, 1024];

async function mergeBase(git: Git, base: string, head: string): Promise<string> {
  for (const more of [...DEPTHS.map((depth) => `--depth=${depth}`), '--unshallow', undefined]) {
    const found = await git.ask('merge-base', base, head);
    if (found) return found;
    if (!more || !(await git.isShallow())) break;
    await git.run('fetch', '--quiet', '--no-tags', more, 'origin', base, head);
  }
  throw new UserError('the pull request has no commit in common with its base', 'Rebase it.');
}

/**
 * The two commits to compare, fetched. The usual checkout is GitHub's trial merge, whose first parent is the base.
 * Any other, such as the base that `pull_request_target` gives, is passed over for the pull request's own head.
 */
export async function revisionsOf(git: Git, { base, head }: PullRequest): Promise<{ base: string; head: string }> {
  const checkedOut = await git.commitOf('HEAD');
  // A shallow clone hides parents from every command but this one.
  const header = (await git.run('cat-file', 'commit', checkedOut)).split('\n\n')[0] ?? '';
  const [first, second] = [...header.matchAll(/^parent (\w+)$/gm)].map(([, parent]) => parent);
  if (first && second === head.sha) {
    await git.fetchCommit('origin', first);
    return { base: first, head: checkedOut };
  }
  for (const { sha } of [base, head]) await git.fetchCommit('origin', sha);
  return { base: await mergeBase(git, base.sha, head.sha), head: head.sha };
}

/** Where the checkout has kept no credential, gives Git the token for this server alone. */
export async function withToken(git: Git, server: string, token: string): Promise<Git> {
  const key = `http.${server}/.extraheader`;
  if (!token || (await git.ask('config', '--get', key)) !== undefined) return git;
  const header = `Authorization: Basic ${Buffer.from(`x-access-token:${token}`).toString('base64')}`;
  const index = Number(process.env.GIT_CONFIG_COUNT ?? 0);
  return git.with({
    GIT_CONFIG_COUNT: String(index + 1),
    [`GIT_CONFIG_KEY_${index}`]: key,
    [`GIT_CONFIG_VALUE_${index}`]: header,
  });
}
