import { publish, type PublishResult } from './git/publish.js';
import type { Git } from './git/run.js';
import { UserError } from './model/diagnostics.js';
import { gitSource } from './output/sync-target.js';
import type { Rendering } from './pipeline.js';

export interface PublishOptions {
  readonly source: string;
  readonly remote: string;
  readonly sourceBranch?: string;
}

/** Publishes the rendering of a commit to the Fleet's branch and path. */
export async function publishRendering(
  git: Git,
  { fleet, folders }: Rendering,
  options: PublishOptions,
): Promise<PublishResult & { branch: string }> {
  const settings = fleet.settings?.spec.git;
  if (!settings)
    throw new UserError(
      'the Fleet does not say where its output lives',
      'Give it spec.git.',
      fleet.settings?.locate(['spec']),
    );
  const { branch, path } = gitSource(settings);
  const fleetPath = (await git.run('rev-parse', '--show-prefix')).replace(/\/$/, '');
  return { ...(await publish(git, { ...options, fleetPath, branch, path, folders })), branch };
}

export function describePublication({ outcome, commit = '', branch }: PublishResult & { branch: string }): string {
  if (outcome === 'superseded') return 'Nothing was published: the fleet has changed since this commit.';
  return outcome === 'published'
    ? `Published ${commit.slice(0, 12)} to ${branch}.`
    : `The output on ${branch} is up to date.`;
}
