import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { UserError } from '../model/diagnostics.js';
import { clusterOfFolder } from '../model/layout.js';
import { writeOutput } from '../output/disk/write.js';
import type { OutputFolders } from '../output/folders.js';
import { type Git, GitError } from './run.js';

export interface Publication {
  /** The commit that was rendered. */
  readonly source: string;
  /** The branch of `origin` that it is on. Default: that remote's HEAD. */
  readonly sourceBranch?: string;
  /** The fleet's folder, from the root of the repo; "" for the root. */
  readonly fleetPath: string;
  readonly remote: string;
  readonly branch: string;
  readonly path: string;
  readonly folders: OutputFolders;
}

export interface PublishResult {
  /** `superseded`: the fleet has changed since the source commit, and that change is the one to publish. */
  readonly outcome: 'published' | 'unchanged' | 'superseded';
  readonly commit?: string;
  /** Those whose folders the new commit changes. */
  readonly clusters: readonly string[];
}

const MOST_TRIES = 5;
const IDENTITY = { name: 'Fleetmoor', email: 'fleetmoor@noreply.invalid' };

/** Fetches it too. Undefined if there is no such ref. */
async function tipOf(git: Git, remote: string, ref: string): Promise<string | undefined> {
  const rows = (await git.run('ls-remote', '--', remote, ref)).split('\n').map((row) => row.split('\t'));
  const tip = rows.find(([, name]) => name === ref)?.[0];
  if (tip) await git.fetchCommit(remote, tip);
  return tip;
}

/** Asks the source branch and not the output's history, as a newer run that changed nothing leaves no trace there. */
async function isSuperseded(git: Git, { source, sourceBranch, fleetPath, path }: Publication): Promise<boolean> {
  const tip = await tipOf(git, 'origin', sourceBranch === undefined ? 'HEAD' : `refs/heads/${sourceBranch}`);
  if (!tip || (await git.ask('merge-base', '--is-ancestor', tip, source)) !== undefined) return false;
  const outside = posix.normalize(path) === '.' ? [] : [`:(top,literal,exclude)${path}`];
  return (
    (await git.run('diff-tree', '-r', '--name-only', source, tip, '--', `:(top,literal)${fleetPath}`, ...outside)) !==
    ''
  );
}

/** The parent's tree with the output brought up to date, built beside the user's index and work tree. */
async function treeWithOutput(
  repo: Git,
  parent: string | undefined,
  { path, folders }: Publication,
): Promise<{ tree: string; clusters: string[] }> {
  const scratch = mkdtempSync(join(tmpdir(), 'fleetmoor-publish-'));
  try {
    const work = join(scratch, 'work');
    mkdirSync(work);
    const git = repo.in(work).with({
      GIT_DIR: await repo.run('rev-parse', '--absolute-git-dir'),
      GIT_WORK_TREE: work,
      GIT_INDEX_FILE: join(scratch, 'index'),
      GIT_LITERAL_PATHSPECS: '1',
    });
    const plain = ['autocrlf', 'symlinks', 'sparseCheckout', 'fsmonitor'].flatMap((setting) => [
      '-c',
      `core.${setting}=false`,
    ]);
    if (parent) {
      await git.run(...plain, 'read-tree', parent);
      if (await git.run('ls-tree', parent, '--', path)) await git.run(...plain, 'restore', '--worktree', '--', path);
    }
    const plans = await writeOutput(join(work, path), folders).catch((error: unknown) => {
      throw error instanceof UserError ? new UserError(error.message.replaceAll(`${work}/`, ''), error.remedy) : error;
    });
    // Forced, because a repo often ignores its local output.
    await git.run(...plain, 'add', '--all', '--force', '--', path);
    const clusters = plans
      .filter(({ action }) => action !== 'remove')
      .flatMap(({ folder }) => clusterOfFolder(folder) ?? []);
    return { tree: await git.run('write-tree'), clusters };
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

async function commitTree(git: Git, tree: string, parent: string | undefined, source: string): Promise<string> {
  const hasIdentity = (await git.ask('config', 'user.email')) !== undefined;
  const identity = hasIdentity ? [] : ['-c', `user.name=${IDENTITY.name}`, '-c', `user.email=${IDENTITY.email}`];
  return git.run(
    ...identity,
    'commit-tree',
    tree,
    ...(parent ? ['-p', parent] : []),
    '-m',
    `Render ${source.slice(0, 12)}`,
    '-m',
    `Fleetmoor-Source: ${source}`,
  );
}

/** Commits the output on top of the remote's branch. It never forces: if the branch moves meanwhile, it starts again. */
export async function publish(git: Git, publication: Publication): Promise<PublishResult> {
  const { remote, branch, source } = publication;
  const ref = `refs/heads/${branch}`;
  try {
    for (let tries = 1; ; tries++) {
      const parent = await tipOf(git, remote, ref);
      if (await isSuperseded(git, publication)) return { outcome: 'superseded', clusters: [] };
      const { tree, clusters } = await treeWithOutput(git, parent, publication);
      if (parent && tree === (await git.run('rev-parse', `${parent}^{tree}`)))
        return { outcome: 'unchanged', commit: parent, clusters: [] };
      const commit = await commitTree(git, tree, parent, source);
      try {
        await git.run('push', '--quiet', '--', remote, `${commit}:${ref}`);
        return { outcome: 'published', commit, clusters };
      } catch (error) {
        if (tries === MOST_TRIES || (await tipOf(git, remote, ref)) === parent) throw error;
      }
    }
  } catch (error) {
    if (!(error instanceof GitError)) throw error;
    throw new UserError(
      `cannot publish to the branch ${branch}: ${error.message}`,
      'Check that the token may push to it, and that no rule protects it.',
    );
  }
}
