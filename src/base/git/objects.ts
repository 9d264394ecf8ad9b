import { createHash } from 'node:crypto';
import { Unreadable } from '../diagnostics.js';
import type { Git } from './run.js';

export const MODES = { folder: '040000', file: '100644', link: '120000', submodule: '160000' } as const;

export interface TreeEntry {
  readonly mode: string;
  readonly id: string;
}

function listTree(git: Git, ...args: string[]): Map<string, TreeEntry> {
  const listing = git.bytes(['--literal-pathspecs', 'ls-tree', '-z', '-t', '--full-tree', ...args]).toString();
  const entries = new Map<string, TreeEntry>();
  for (const row of listing.split('\0')) {
    const tab = row.indexOf('\t');
    const [mode = '', , id = ''] = row.slice(0, tab).split(' ');
    if (tab >= 0) entries.set(row.slice(tab + 1), { mode, id });
  }
  return entries;
}

/** The tree of a commit's folder; "" is the root. Undefined only if Git says that there is no such thing. */
export function treeAt(git: Git, commit: string, folder: string): string | undefined {
  if (folder === '') return `${commit}^{tree}`;
  const steps = folder.split('/').map((_, index, names) => names.slice(0, index + 1).join('/'));
  const entries = listTree(git, commit, '--', ...steps);
  const blocked = steps.find((step) => (entries.get(step)?.mode ?? MODES.folder) !== MODES.folder);
  if (blocked !== undefined)
    throw new Unreadable(
      `${blocked} is a file, a link or a submodule in the commit ${commit.slice(0, 12)}, where a folder is needed`,
      'Give the path of a plain folder.',
    );
  return entries.get(folder)?.id;
}

/** All below a tree, folders too. It needs no blob, so a partial clone fetches none. */
export function entriesOf(git: Git, tree: string): Map<string, TreeEntry> {
  return listTree(git, '-r', tree);
}

/** A partial clone would fetch these one at a time. */
async function fetchMissing(git: Git, tree: string, ids: readonly string[]): Promise<void> {
  const promisors = await git.ask('config', '--type=bool', '--get-regexp', '^remote\\..*\\.promisor$');
  const remote = /^remote\.(.*)\.promisor true$/m.exec(promisors ?? '')?.[1];
  if (remote === undefined) return;
  const rows = new Set((await git.run('rev-list', '--objects', '--missing=print', tree)).split('\n'));
  const missing = ids.filter((id) => rows.has(`?${id}`));
  const flags = ['--quiet', '--no-tags', '--no-write-fetch-head', '--no-recurse-submodules', '--filter=blob:none'];
  if (missing.length > 0)
    git.bytes(['-c', 'fetch.negotiationAlgorithm=noop', 'fetch', ...flags, '--stdin', '--', remote], lines(missing));
}

const lines = (items: readonly string[]): string => items.map((item) => `${item}\n`).join('');

function parseHeader(header: string): [id: string, size: number] {
  const [id = '', , size] = header.split(' ');
  if (size === undefined)
    throw new Unreadable(`the Git object ${id} is missing`, 'Fetch the revision again, without a filter.');
  return [id, Number(size)];
}

/** The blobs of one tree. Each is read once, and one that cannot be read is an error. */
export class Blobs {
  private readonly sizes = new Map<string, number>();
  private readonly contents = new Map<string, Uint8Array>();

  constructor(
    private readonly git: Git,
    private readonly tree: string,
  ) {}

  /** Reads in one go those that are not over a size. */
  async prefetch(all: readonly string[], mostBytes: number): Promise<void> {
    const ids = [...new Set(all)].filter((id) => !this.contents.has(id));
    if (ids.length === 0) return;
    await fetchMissing(this.git, this.tree, ids);
    this.measure(ids);
    this.load(ids.filter((id) => this.size(id) <= mostBytes));
  }

  size(id: string): number {
    if (!this.sizes.has(id)) this.measure([id]);
    return this.sizes.get(id) as number;
  }

  read(id: string): Uint8Array {
    if (!this.contents.has(id)) this.load([id]);
    return this.contents.get(id) as Uint8Array;
  }

  private measure(ids: readonly string[]): void {
    const headers = this.git.bytes(['cat-file', '--batch-check'], lines(ids)).toString().trimEnd().split('\n');
    for (const [id, size] of headers.map(parseHeader)) this.sizes.set(id, size);
  }

  private load(ids: readonly string[]): void {
    const stream = this.git.bytes(['cat-file', '--batch'], lines(ids));
    for (let at = 0; at < stream.length;) {
      const start = stream.indexOf('\n', at) + 1;
      const [id, size] = parseHeader(stream.toString('latin1', at, start - 1));
      this.contents.set(id, stream.subarray(start, start + size));
      at = start + size + 1;
    }
  }
}

/** A blob as Git hashes and stores it, in a repo whose ids are as long as `sample`. */
export function blobId(text: string, sample: string): string {
  return createHash(sample.length === 64 ? 'sha256' : 'sha1')
    .update(`blob ${Buffer.byteLength(text)}\0${text}`)
    .digest('hex');
}
