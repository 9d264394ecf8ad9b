import { getOrCreate } from '../../base/collections.js';
import { Blobs, entriesOf, MODES, treeAt } from '../../base/git/objects.js';
import type { RepoFolder } from '../../base/git/repo-folder.js';
import { MAX_TEXT_BYTES } from '../../base/limits.js';
import { type EntryType, type FileTree, splitPath } from './tree.js';

const TYPE_BY_MODE: Readonly<Record<string, EntryType>> = {
  [MODES.folder]: 'folder',
  [MODES.link]: 'link',
  [MODES.submodule]: 'submodule',
};

export function typeOfMode(mode: string): EntryType {
  return TYPE_BY_MODE[mode] ?? 'file';
}

export interface RevisionTree extends FileTree {
  /** Git's hash of a file, which says without reading it whether it holds some text. */
  idOf(path: string): string | undefined;
  prefetch(paths: readonly string[]): Promise<void>;
}

/** A folder as a commit has it, read from Git's objects. Undefined if the commit has no such folder. */
export function openRevision({ git, folder }: RepoFolder, commit: string): RevisionTree | undefined {
  const tree = treeAt(git, commit, folder);
  if (tree === undefined) return undefined;
  const entries = entriesOf(git, tree);
  const folders = new Map<string, Map<string, EntryType>>();
  for (const [path, { mode }] of entries) {
    const [parent, name] = splitPath(path);
    getOrCreate(folders, parent, () => new Map<string, EntryType>()).set(name, typeOfMode(mode));
  }
  const blobs = new Blobs(git, tree);
  const blobAt = (path: string): string => entries.get(path)?.id ?? '';
  return {
    list: (path) => folders.get(path) ?? new Map(),
    idOf: (path) => entries.get(path)?.id,
    readLink: (path) => Buffer.from(blobs.read(blobAt(path))).toString(),
    size: (path) => blobs.size(blobAt(path)),
    read: (path) => blobs.read(blobAt(path)),
    prefetch: (paths) => blobs.prefetch(paths.map(blobAt), MAX_TEXT_BYTES),
  };
}
