import { setTimeout as sleep } from 'node:timers/promises';
import type { getOctokit } from '@actions/github';
import { shortHash } from '../src/model/kube/names.js';

type Octokit = ReturnType<typeof getOctokit>;

export interface Thread {
  readonly owner: string;
  readonly repo: string;
  readonly issue_number: number;
}

interface Refusal {
  readonly status?: number;
  readonly message?: string;
  readonly response?: { readonly headers: Readonly<Record<string, string | undefined>> };
}

/** GitHub's limit is 65,536 characters; counting bytes is on the safe side of it. */
export const COMMENT_BYTES = 65_000;
const MOST_TRIES = 4;
const LONGEST_WAIT_SECONDS = 90;

/** One comment for each fleet in a repo. */
export function commentMarker(dir: string): string {
  return `<!-- fleetmoor:${shortHash(dir)} -->`;
}

/** How long to wait before another try; undefined for a refusal that will stand. */
function secondsToWait({ status = 500, message = '', response }: Refusal, tries: number): number | undefined {
  const {
    'retry-after': after,
    'x-ratelimit-remaining': remaining,
    'x-ratelimit-reset': reset,
  } = response?.headers ?? {};
  if (status >= 500) return tries;
  if (status !== 403 && status !== 429) return undefined;
  if (after) return Number(after);
  if (remaining === '0') return Math.max(1, Number(reset) - Date.now() / 1000);
  return status === 429 || /rate limit/i.test(message) ? 60 : undefined;
}

/** An installation's token has no user to ask for. */
async function ownLogin(octokit: Octokit, fallback: string): Promise<string> {
  try {
    return (await octokit.rest.users.getAuthenticated()).data.login;
  } catch (error) {
    if (secondsToWait(error as Refusal, 1) !== undefined) throw error;
    return fallback;
  }
}

export interface Comment {
  readonly marker: string;
  readonly body: string;
  /** Whose comments are ours, if the token cannot say. */
  readonly author: string;
  /** With nothing to say, an earlier comment is corrected but none is begun. */
  readonly isNews: boolean;
}

async function upsert(octokit: Octokit, thread: Thread, { marker, body, author, isNews }: Comment): Promise<void> {
  const login = await ownLogin(octokit, author);
  const comments = await octokit.paginate(octokit.rest.issues.listComments, { ...thread, per_page: 100 });
  // Anyone can paste the marker, so the author must match too.
  const own = comments.find((comment) => comment.user?.login === login && comment.body?.startsWith(marker));
  const text = `${marker}\n${body}`;
  if (own && own.body !== text)
    await octokit.rest.issues.updateComment({ owner: thread.owner, repo: thread.repo, comment_id: own.id, body: text });
  else if (!own && isNews) await octokit.rest.issues.createComment({ ...thread, body: text });
}

/** Keeps one comment up to date. Gives the reason if it could not; the whole is tried again, so that none is posted twice. */
export async function keepComment(octokit: Octokit, thread: Thread, comment: Comment): Promise<string | undefined> {
  for (let tries = 1; ; tries++) {
    try {
      await upsert(octokit, thread, comment);
      return undefined;
    } catch (error) {
      const refusal = error as Refusal;
      const seconds = secondsToWait(refusal, tries);
      if (seconds === undefined)
        return [403, 404].includes(refusal.status ?? 0)
          ? "the token may not write to the pull request, as a fork's may not"
          : `GitHub answered ${refusal.status ?? 0}`;
      if (tries === MOST_TRIES || !(seconds <= LONGEST_WAIT_SECONDS)) return 'GitHub is limiting requests, or is down';
      await sleep(seconds * 1000);
    }
  }
}
