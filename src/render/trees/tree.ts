import { startOf, Unreadable, UserError } from '../../base/diagnostics.js';

/** A `submodule` is one whose files the tree does not have. One that is checked out is a folder. */
export type EntryType = 'file' | 'folder' | 'link' | 'submodule' | 'other';

/** A folder on disk or in a Git revision. Paths are relative, use "/", and hold no links; "" is the root. */
export interface FileTree {
  list(folder: string): ReadonlyMap<string, EntryType>;
  readLink(path: string): string;
  size(path: string): number;
  read(path: string): Uint8Array;
  /** Lets a tree fetch in one go the files that are about to be read. */
  prefetch?(paths: readonly string[]): Promise<void>;
}

export interface ResolvedPath {
  readonly path: string;
  readonly type: EntryType | 'missing';
}

const MOST_LINKS = 40;

export function joinPath(folder: string, name: string): string {
  return folder ? `${folder}/${name}` : name;
}

export function splitPath(path: string): [folder: string, name: string] {
  const slash = path.lastIndexOf('/');
  return [path.slice(0, Math.max(0, slash)), path.slice(slash + 1)];
}

function leadsOut(path: string): UserError {
  return new UserError(
    `${path} leads out of the fleet's folder`,
    'Copy the file into the folder, or use a relative path within it.',
  );
}

export function absentSubmodule(path: string): Unreadable {
  return new Unreadable(
    `${path} is a submodule, and its files are not here`,
    'Run `git submodule update --init --recursive`, and read the work tree: a revision never holds them. Or list it in .fleetmoorignore.',
    startOf(path),
  );
}

/** Follows links one step at a time, so that a folder and a revision obey the same rule: never leave the root. */
export function resolvePath(tree: FileTree, path: string): ResolvedPath {
  const reached: string[] = [];
  const ahead = path.split('/');
  let type: EntryType = 'folder';
  let links = 0;
  for (let name = ahead.shift(); name !== undefined; name = ahead.shift()) {
    if (type === 'submodule') throw absentSubmodule(reached.join('/'));
    if (type !== 'folder') return { path: reached.join('/'), type: 'missing' };
    if (name === '' || name === '.') continue;
    if (name === '..') {
      if (reached.pop() === undefined) throw leadsOut(path);
      continue;
    }
    // Git's own folder is no part of the repo's content, and in CI it holds a token.
    if (name.toLowerCase() === '.git') throw leadsOut(path);
    const found = tree.list(reached.join('/')).get(name);
    const here = joinPath(reached.join('/'), name);
    if (!found) return { path: here, type: 'missing' };
    if (found === 'link') {
      const target = tree.readLink(here);
      if (/^([\\/]|[A-Za-z]:)/.test(target)) throw leadsOut(path);
      if (++links > MOST_LINKS) throw new UserError(`${path} is a loop of links`, 'Remove the link.');
      ahead.unshift(...target.split('/'));
    } else {
      reached.push(name);
      type = found;
    }
  }
  return { path: reached.join('/'), type };
}

/** True for a folder itself, too. */
export function isWithin(path: string, folder: string): boolean {
  return folder === '' || path === folder || path.startsWith(`${folder}/`);
}
