import { getOrCreate } from '../../base/collections.js';
import { Unreadable, UserError } from '../../base/diagnostics.js';
import { commitTree } from '../../base/git/commit.js';
import { fetchCommit, isAncestor, parentsOf } from '../../base/git/history.js';
import { treeAt } from '../../base/git/objects.js';
import type { RepoFolder } from '../../base/git/repo-folder.js';
import { GitError } from '../../base/git/run.js';
import { listOf } from '../../base/wording.js';
import type { UrgentInputs } from '../../model/schema/rollout.js';
import type { Store } from '../../render/expand/tools/cache.js';
import type { PipelineResult } from '../../render/pipeline.js';
import { findFleet, type Present, renderCommit } from '../../render/revisions.js';
import { ORIGIN } from '../request.js';
import type { Commits } from './pins.js';
import { short } from './state.js';

const CONFLICT = 1;

/** The commits of a fleet's repo, fetched as they are needed. */
export class GitCommits implements Commits {
  private readonly ancestry = new Map<string, Promise<boolean>>();

  constructor(
    private readonly place: RepoFolder,
    private readonly present: Present,
    private readonly store: Store,
  ) {}

  async fetch(commit: string): Promise<void> {
    try {
      await fetchCommit(this.place.git, ORIGIN, commit);
    } catch (error) {
      if (!(error instanceof GitError)) throw error;
      throw new Unreadable(
        `the commit ${short(commit)} cannot be fetched from ${ORIGIN}: ${error.said}`,
        'If a forced push has dropped it, push it to any branch again. Or give every cluster the newest commit with `fleetmoor rollout skip --all`.',
      );
    }
  }

  contains(commit: string, earlier: string): Promise<boolean> {
    return getOrCreate(this.ancestry, `${commit} ${earlier}`, async () => {
      await this.fetch(commit);
      return isAncestor(this.place.git, ORIGIN, earlier, commit);
    });
  }

  async render(commit: string, hotfixes: readonly string[], urgent: UrgentInputs | undefined): Promise<PipelineResult> {
    await this.fetch(commit);
    const options = { store: this.store, urgent };
    let tree: string | undefined;
    for (const hotfix of hotfixes) tree = await this.merged(tree ?? this.folderIn(commit), hotfix, commit);
    const result = await (tree
      ? renderCommit({ ...this.place, folder: '' }, tree, options)
      : findFleet(this.place, commit, this.present, options));
    return (
      result ?? {
        diagnostics: [
          { severity: 'error', message: 'it holds no fleet in this folder', remedy: "Give the fleet's folder." },
        ],
      }
    );
  }

  private folderIn(commit: string): string {
    const tree = treeAt(this.place.git, commit, this.place.folder);
    if (tree) return tree;
    throw new UserError(
      `the commit ${short(commit)} has no folder ${this.place.folder}, so no hotfix can be merged there`,
      'Finish or skip the rollout that moves the fleet first.',
    );
  }

  /** A cherry-pick within the fleet's folder, with no work tree. */
  private async merged(tree: string, hotfix: string, pinned: string): Promise<string> {
    const { git } = this.place;
    await this.fetch(hotfix);
    const [parent] = await parentsOf(git, hotfix);
    if (!parent)
      throw new UserError(
        `${short(hotfix)} is the first commit, and so no change to another`,
        'Give the commit of the fix.',
      );
    await this.fetch(parent);
    // Git finds the merge base by history, so the three trees are given one.
    const base = await commitTree(git, this.folderIn(parent), undefined, 'base');
    const sides = [
      await commitTree(git, tree, base, 'pinned'),
      await commitTree(git, this.folderIn(hotfix), base, 'hotfix'),
    ];
    try {
      return await git.run('merge-tree', '--write-tree', ...sides);
    } catch (error) {
      if (!(error instanceof GitError)) throw error;
      if (error.exitCode !== CONFLICT)
        throw new UserError(`a hotfix cannot be merged: ${error.said}`, 'It needs Git 2.38 or later.');
      const changed = async (side: string): Promise<string[]> =>
        (await git.run('diff-tree', '-r', '-z', '--name-only', base, side)).split('\0').filter(Boolean);
      const [ours, theirs] = await Promise.all(sides.map(changed));
      throw new UserError(
        `the hotfix ${short(hotfix)} conflicts with the pinned commit ${short(pinned)}, in ${listOf(theirs?.filter((file) => ours?.includes(file)) ?? [])}`,
        'Merge a fix that keeps clear of the staged lines, such as an override in a file of its own. Or use `fleetmoor rollout skip --all`.',
      );
    }
  }
}
