import { type Dirent, readdirSync, readFileSync, readlinkSync, type Stats, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { memoize } from '../../base/collections.js';
import { startOf, Unreadable, UserError } from '../../base/diagnostics.js';
import { systemReason } from '../../base/files/system-error.js';
import type { EntryType, FileTree } from './tree.js';

export function entryType(entry: Dirent | Stats): EntryType {
  if (entry.isSymbolicLink()) return 'link';
  if (entry.isDirectory()) return 'folder';
  return entry.isFile() ? 'file' : 'other';
}

/** What is on the disk, and no more. `openFolder` adds what a Git checkout has left out. */
export function diskTree(root: string): FileTree {
  function reading<T>(operation: (absolute: string) => T): (path: string) => T {
    return (path) => {
      try {
        return operation(join(root, path));
      } catch (error) {
        const reason = systemReason(error);
        if (reason === undefined) throw error;
        throw path === ''
          ? new UserError(
              `cannot read the folder ${root}: ${reason}`,
              "Give the fleet's folder, or run `fleetmoor init` to make one.",
            )
          : new Unreadable(
              `cannot read ${path}: ${reason}`,
              'Make it readable, or list it in .fleetmoorignore.',
              startOf(path),
            );
      }
    };
  }
  const list = (folder: string): Map<string, EntryType> =>
    new Map(readdirSync(folder, { withFileTypes: true }).map((entry) => [entry.name, entryType(entry)]));
  return {
    list: memoize(reading(list)),
    readLink: reading((file) => readlinkSync(file).replaceAll(sep, '/')),
    size: reading((file) => statSync(file).size),
    read: reading((file) => readFileSync(file)),
  };
}
