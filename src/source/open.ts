import { openFolder } from './files/folder-tree.js';
import type { FileTree } from './files/tree.js';

export async function openFleet(dir: string, revision: string | undefined): Promise<FileTree> {
  if (revision === undefined) return openFolder(dir);
  // Most runs need no Git, so they do not load its library.
  const { openRevision } = await import('./files/revision-tree.js');
  return openRevision(dir, revision);
}
