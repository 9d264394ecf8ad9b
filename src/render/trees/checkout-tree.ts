import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { getOrCreate, memoize } from '../../base/collections.js';
import { startOf, Unreadable } from '../../base/diagnostics.js';
import { MODES } from '../../base/git/objects.js';
import { checkoutAround } from '../../base/git/repo-folder.js';
import { Git } from '../../base/git/run.js';
import { diskTree } from './disk-tree.js';
import { typeOfMode } from './revision-tree.js';
import { type EntryType, type FileTree, joinPath, splitPath } from './tree.js';

/** Of `ls-files -t --stage`: links, submodules, and what Git was told to keep off the disk. */
const UNUSUAL_ROW = new RegExp(`(?<=^|\0)(S \\d+|. ${MODES.link}|. ${MODES.submodule}) [^\t]+\t([^\0]+)`, 'g');

/** Without Git's answer, only a checkout that has used none of these features is known to be whole. */
function mayBePartial(root: string): boolean {
  const settings = ['config', 'config.worktree'].map((name) => join(root, '.git', name)).filter(existsSync);
  return (
    existsSync(join(root, '.gitmodules')) ||
    settings.some((file) => /^\s*(symlinks\s*=\s*false|sparseCheckout\s*=\s*true)/im.test(readFileSync(file, 'utf8')))
  );
}

function unusualRows(dir: string): RegExpExecArray[] {
  const checkout = checkoutAround(dir);
  if (!checkout) return [];
  try {
    return [...new Git(dir).bytes(['ls-files', '-z', '-t', '--stage']).toString().matchAll(UNUSUAL_ROW)];
  } catch (error) {
    if (!(error instanceof Unreadable) || mayBePartial(checkout.root)) throw error;
    return [];
  }
}

/** A folder on disk, corrected by what Git knows of it. Otherwise a partial checkout would read as a smaller fleet. */
class CheckoutTree implements FileTree {
  private readonly disk: FileTree;
  /** By folder and name. */
  private readonly skipped = new Map<string, Map<string, EntryType>>();
  private readonly modes = new Map<string, EntryType>();
  private readonly absent = new Set<string>();
  private readonly linksAsText = new Set<string>();
  readonly list = memoize((folder: string) => this.listOnce(folder));

  constructor(private readonly root: string) {
    this.disk = diskTree(root);
  }

  readLink(path: string): string {
    return this.linksAsText.has(path)
      ? Buffer.from(this.disk.read(path)).toString()
      : this.disk.readLink(this.present(path));
  }

  size(path: string): number {
    return this.disk.size(this.present(path));
  }

  read(path: string): Uint8Array {
    return this.disk.read(this.present(path));
  }

  private present(path: string): string {
    if (!this.absent.has(path)) return path;
    throw new Unreadable(
      `${path} is in Git, and a sparse checkout has left it off the disk`,
      'Check out the whole fleet with `git sparse-checkout add` or `disable`, or read a revision.',
      startOf(path),
    );
  }

  private listOnce(folder: string): ReadonlyMap<string, EntryType> {
    if (folder !== '') this.list(splitPath(folder)[0]);
    const entries = new Map(this.absent.has(folder) ? [] : this.disk.list(folder));
    if (folder === '' || entries.has('.git')) this.learnIndex(folder);
    if (entries.get('.gitmodules') === 'file') this.learnSubmodules(folder);
    for (const [name, type] of this.skipped.get(folder) ?? []) {
      if (entries.has(name)) continue;
      entries.set(name, type);
      this.absent.add(joinPath(folder, name));
    }
    for (const [name, type] of this.modes.size > 0 ? entries : []) {
      const path = joinPath(folder, name);
      const inGit = this.modes.get(path);
      // Git for Windows writes a link as a file that holds its target.
      if (inGit === 'link' && type === 'file' && !this.disk.read(path).includes(0x0a)) {
        entries.set(name, 'link');
        this.linksAsText.add(path);
      }
      if (inGit === 'submodule' && type === 'folder' && this.isBare(path)) entries.set(name, 'submodule');
    }
    return entries;
  }

  private isBare(folder: string): boolean {
    return [...this.disk.list(folder).keys()].every((name) => name.startsWith('.'));
  }

  private learnIndex(folder: string): void {
    for (const [, state = '', file = ''] of unusualRows(join(this.root, folder))) {
      const path = joinPath(folder, file);
      let type = typeOfMode(state.slice(2));
      if (type !== 'file') this.modes.set(path, type);
      for (let below = path; state.startsWith('S') && below !== folder; type = 'folder') {
        const [parent, name] = splitPath(below);
        getOrCreate(this.skipped, parent, () => new Map<string, EntryType>()).set(name, type);
        below = parent;
      }
    }
  }

  /** An archive has no index, and leaves a submodule's folder empty too. */
  private learnSubmodules(folder: string): void {
    const text = Buffer.from(this.disk.read(joinPath(folder, '.gitmodules'))).toString();
    for (const [, path = ''] of text.matchAll(/^\s*path\s*=\s*"?(.*?)"?\s*$/gm))
      this.modes.set(joinPath(folder, path), 'submodule');
  }
}

export function openFolder(root: string): FileTree {
  return new CheckoutTree(root);
}
