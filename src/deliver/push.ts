import type { Diagnostic, UserError } from '../base/diagnostics.js';
import { tipOf } from '../base/git/history.js';
import { GitError } from '../base/git/run.js';
import type { Request } from './request.js';

const MOST_TRIES = 5;

/** Pushes the commit that `prepare` makes on a branch's tip. It never forces: if the branch moves meanwhile, it starts again. */
export async function pushOnto<T extends { readonly commit?: string }>(
  { place: { git }, remote, branch }: Pick<Request, 'place' | 'remote' | 'branch'>,
  prepare: (parent: string | undefined) => Promise<T>,
): Promise<T> {
  for (let tries = 1; ; tries++) {
    const parent = await tipOf(git, remote, branch);
    const attempt = await prepare(parent);
    if (attempt.commit === undefined || attempt.commit === parent) return attempt;
    try {
      await git.run('push', '--quiet', '--', remote, `${attempt.commit}:refs/heads/${branch}`);
      return attempt;
    } catch (error) {
      if (tries === MOST_TRIES || (await tipOf(git, remote, branch)) === parent) throw error;
    }
  }
}

export function failureToPublish(error: UserError, branch: string): Diagnostic {
  const remedy =
    'Check that the remote can be reached, that the token may push to the branch, and that no rule protects it.';
  const message = `cannot publish to the branch ${branch}: ${error.message}`;
  return { ...error.toDiagnostic(), ...(error instanceof GitError && { message, remedy }) };
}
