import { UserError } from '../../base/diagnostics.js';
import { repoFolderOf } from '../../base/git/repo-folder.js';
import { openFolder } from './checkout-tree.js';
import { openRevision } from './revision-tree.js';
import type { FileTree } from './tree.js';

/** The work tree, or a revision, for which neither the work tree nor the index is touched. */
export async function openFleet(dir: string, revision: string | undefined): Promise<FileTree> {
  if (revision === undefined) return openFolder(dir);
  const place = repoFolderOf(dir);
  const tree = openRevision(place, await place.git.commitOf(revision));
  if (tree) return tree;
  throw new UserError(`the folder ${dir} is not in the revision ${revision}`, 'Commit it, or give another revision.');
}
