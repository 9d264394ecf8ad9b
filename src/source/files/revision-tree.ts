import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { simpleGit } from 'simple-git';
import { Git } from '../../git/run.js';
import { getOrCreate, unique } from '../../model/collections.js';
import { UserError } from '../../model/diagnostics.js';
import { MAX_TEXT_BYTES } from '../../model/limits.js';
import { type EntryType, type FileTree, joinPath } from './tree.js';

const TYPE_BY_MODE: Readonly<Record<string, EntryType>> = {
  '040000': 'folder',
  '120000': 'link',
  '160000': 'submodule',
};

interface Blob {
  readonly id: string;
  readonly size: number;
}

/** The folder may exist only in the revision, so Git runs in the nearest one that is on disk. */
function nearestOnDisk(dir: string): { cwd: string; below: string } {
  let [cwd, below] = [resolve(dir), ''];
  while (!existsSync(cwd)) [cwd, below] = [dirname(cwd), below ? `${basename(cwd)}/${below}` : basename(cwd)];
  return { cwd, below };
}

export class FolderAbsent extends UserError {}

async function listRevision(dir: string, revision: string): Promise<string[]> {
  const { cwd, below } = nearestOnDisk(dir);
  const git = new Git(cwd);
  const commit = await git.commitOf(revision);
  const prefix = (await git.run('rev-parse', '--show-prefix')).replace(/\/$/, '');
  const listing = await git.ask(
    'ls-tree',
    '-r',
    '-t',
    '-l',
    '-z',
    '--full-tree',
    `${commit}:${below ? joinPath(prefix, below) : prefix}`,
  );
  if (listing === undefined)
    throw new FolderAbsent(
      `the folder ${dir} is not in the revision ${revision}`,
      'Commit it, or give another revision.',
    );
  return listing.split('\0').filter(Boolean);
}

async function readBlobs(cwd: string, ids: readonly string[]): Promise<Map<string, Uint8Array>> {
  const git = simpleGit(cwd, { input: () => `${ids.join('\n')}\n`, completion: { onExit: false } });
  const stream = (await git.binaryCatFile(['--batch'])) as Buffer;
  const blobs = new Map<string, Uint8Array>();
  for (let at = 0; at < stream.length;) {
    const start = stream.indexOf('\n', at) + 1;
    const [id = '', , size] = stream.toString('latin1', at, start - 1).split(' ');
    if (size === undefined)
      throw new UserError(`the Git object ${id} is missing`, 'Fetch the revision again, without a filter.');
    blobs.set(id, stream.subarray(start, start + Number(size)));
    at = start + Number(size) + 1;
  }
  return blobs;
}

/** A folder as a revision has it, read from Git's objects. The work tree and the index are not touched. */
export async function openRevision(dir: string, revision: string): Promise<FileTree> {
  const { cwd } = nearestOnDisk(dir);
  const folders = new Map<string, Map<string, EntryType>>();
  const blobs = new Map<string, Blob>();
  for (const row of await listRevision(dir, revision)) {
    const tab = row.indexOf('\t');
    const [mode = '', , id = '', size] = row.slice(0, tab).split(/ +/);
    const path = row.slice(tab + 1);
    const slash = path.lastIndexOf('/');
    const entries = getOrCreate(folders, path.slice(0, Math.max(0, slash)), () => new Map<string, EntryType>());
    entries.set(path.slice(slash + 1), TYPE_BY_MODE[mode] ?? 'file');
    blobs.set(path, { id, size: Number(size) });
  }

  const contents = new Map<string, Uint8Array>();
  const blobAt = (path: string): Blob => blobs.get(path) ?? { id: '', size: 0 };
  // Links and a template's includes are known only mid-way through synchronous code, where simple-git cannot be awaited.
  const read = (path: string): Uint8Array => {
    const { id, size } = blobAt(path);
    return getOrCreate(contents, id, () =>
      execFileSync('git', ['cat-file', 'blob', id], { cwd, maxBuffer: size + 1024 }),
    );
  };
  return {
    list: (folder) => folders.get(folder) ?? new Map(),
    readLink: (path) => Buffer.from(read(path)).toString(),
    size: (path) => blobAt(path).size,
    read,
    async prefetch(paths) {
      const ids = unique(paths.map(blobAt).flatMap(({ id, size }) => (size > MAX_TEXT_BYTES ? [] : id)));
      if (ids.length > 0) for (const [id, bytes] of await readBlobs(cwd, ids)) contents.set(id, bytes);
    },
  };
}
