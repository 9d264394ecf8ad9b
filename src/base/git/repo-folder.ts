import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join, posix, resolve } from 'node:path';
import { Unreadable } from '../diagnostics.js';
import { Git, GitError } from './run.js';

/** A folder of a Git repo. */
export interface RepoFolder {
  readonly git: Git;
  /** From the root of the repo; "" for the root. */
  readonly folder: string;
}

/** How a path from the root of a repo is compared: no "./", no final "/", and "" for the root. */
export function repoPathOf(...parts: string[]): string {
  return posix.join('.', ...parts).replace(/^\.$|^\.?\/$|\/$/, '');
}

function nearestOnDisk(dir: string): { cwd: string; below: string } {
  let [cwd, below] = [resolve(dir), ''];
  while (!existsSync(cwd)) [cwd, below] = [dirname(cwd), posix.join(basename(cwd), below)];
  return { cwd, below };
}

/** The folder may exist only in some revision, so Git runs in the nearest one that is on disk. */
export function repoFolderOf(dir: string): RepoFolder {
  const { cwd, below } = nearestOnDisk(dir);
  const git = new Git(cwd);
  try {
    const prefix = git.bytes(['rev-parse', '--show-prefix']).toString().replace(/\n$/, '');
    return { git, folder: repoPathOf(prefix, below) };
  } catch (error) {
    if (!(error instanceof GitError)) throw error;
    throw new Unreadable(`Git cannot read a repo at ${cwd}: ${error.said}`, 'Check that `git status` works there.');
  }
}

/** The root of the checkout that a path is in, or would be. It asks the disk alone, so it works where Git does not. */
export function checkoutAround(path: string): { root: string; below: string } | undefined {
  const nearest = nearestOnDisk(path);
  let [root, below] = [realpathSync(nearest.cwd), nearest.below];
  while (!existsSync(join(root, '.git'))) {
    if (dirname(root) === root) return undefined;
    [root, below] = [dirname(root), posix.join(basename(root), below)];
  }
  return { root, below: repoPathOf(below) };
}
