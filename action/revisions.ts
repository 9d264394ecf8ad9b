import { fetchCommit, fetchMergeBase, parentsOf } from '../src/base/git/history.js';
import type { Git } from '../src/base/git/run.js';
import { ORIGIN } from '../src/deliver/request.js';
import { sourceTip } from '../src/deliver/source-branch.js';

export interface PullRequest {
  readonly number: number;
  readonly base: { readonly sha: string };
  readonly head: { readonly sha: string };
}

export interface MergeGroup {
  readonly base_sha: string;
  readonly head_sha: string;
}

/** The commits to compare, fetched. */
export interface Revisions {
  readonly base?: string;
  readonly head: string;
}

/**
 * The usual checkout is GitHub's trial merge, whose first parent is the base. Any other, such as the base that
 * `pull_request_target` gives, is passed over for the pull request's own head.
 */
export async function ofPullRequest(git: Git, { base, head }: PullRequest): Promise<Revisions> {
  const checkedOut = await git.commitOf('HEAD');
  const [first, second] = await parentsOf(git, checkedOut);
  if (first && second === head.sha) {
    await fetchCommit(git, ORIGIN, first);
    return { base: first, head: checkedOut };
  }
  for (const { sha } of [base, head]) await fetchCommit(git, ORIGIN, sha);
  return { base: await fetchMergeBase(git, ORIGIN, base.sha, head.sha), head: head.sha };
}

/** A queue's head is already merged into its base, which holds the entries ahead of it. */
export async function ofMergeGroup(git: Git, { base_sha: base, head_sha: head }: MergeGroup): Promise<Revisions> {
  for (const commit of [base, head]) await fetchCommit(git, ORIGIN, commit);
  return { base, head };
}

/** What the checkout has that the source branch has not. */
export async function ofBranch(git: Git, sourceBranch: string): Promise<Revisions> {
  const head = await git.commitOf('HEAD');
  const base = await fetchMergeBase(git, ORIGIN, await sourceTip(git, sourceBranch), head);
  return base === head ? { head } : { base, head };
}
