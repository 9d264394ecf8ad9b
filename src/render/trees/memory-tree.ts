import { getOrCreate } from '../../base/collections.js';
import { type EntryType, type FileTree, splitPath } from './tree.js';

export type Files = ReadonlyMap<string, Uint8Array>;

/** By folder, the entries that some paths imply. */
export function foldersOf(paths: Iterable<readonly [string, EntryType]>): Map<string, Map<string, EntryType>> {
  const folders = new Map<string, Map<string, EntryType>>();
  for (const [path, type] of paths) {
    for (let below = path; below !== '';) {
      const [parent, name] = splitPath(below);
      getOrCreate(folders, parent, () => new Map<string, EntryType>()).set(name, below === path ? type : 'folder');
      below = parent;
    }
  }
  return folders;
}

export function memoryTree(files: Files, links: ReadonlyMap<string, string> = new Map()): FileTree {
  const folders = foldersOf([
    ...[...files.keys()].map((path) => [path, 'file'] as const),
    ...[...links.keys()].map((path) => [path, 'link'] as const),
  ]);
  return {
    list: (folder) => folders.get(folder) ?? new Map(),
    readLink: (path) => links.get(path) ?? '',
    size: (path) => files.get(path)?.length ?? 0,
    read: (path) => files.get(path) ?? new Uint8Array(),
  };
}
