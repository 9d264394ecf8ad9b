import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { memoize, unique } from '../collections.js';
import { blobId, MODES } from './objects.js';
import type { Git } from './run.js';

/** Text by path from the root of the repo. Undefined removes the file. */
export type FileChanges = ReadonlyMap<string, string | undefined>;

const IDENTITY = { name: 'Fleetmoor', email: 'fleetmoor@noreply.invalid' };
const PLAIN_INDEX = [
  'core.sparseCheckout',
  'core.fsmonitor',
  'core.splitIndex',
  'core.ignoreCase',
  'index.sparse',
].flatMap((setting) => ['-c', `${setting}=false`]);

/** No file passes through a work tree, so no attribute, filter or ignore rule can change or hide it. */
async function treeWith(repo: Git, parent: string | undefined, changes: FileChanges): Promise<string> {
  const scratch = mkdtempSync(join(tmpdir(), 'fleetmoor-publish-'));
  try {
    const git = repo.with({ GIT_INDEX_FILE: join(scratch, 'index') });
    const sample = await git.commitOf(parent ?? 'HEAD');
    const idOf = memoize((text: string) => blobId(text, sample));
    const texts = unique(changes.values()).filter((text) => text !== undefined);
    const blobs = texts.map((text) => Buffer.from(`blob\ndata ${Buffer.byteLength(text)}\n${text}\n`));
    git.bytes(['fast-import', '--quiet'], Buffer.concat(blobs));
    if (parent) await git.run(...PLAIN_INDEX, 'read-tree', parent);
    const rows = [...changes].map(
      ([path, text]) =>
        `${text === undefined ? `0 ${'0'.repeat(sample.length)}` : `${MODES.file} ${idOf(text)}`}\t${path}\0`,
    );
    git.bytes([...PLAIN_INDEX, 'update-index', '-z', '--index-info'], rows.join(''));
    // A partial clone lacks the blobs of the files that stay.
    return await git.run(...PLAIN_INDEX, 'write-tree', '--missing-ok');
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** Makes a commit beside the user's index and work tree. No branch points at it. */
export async function commitChanges(
  git: Git,
  parent: string | undefined,
  changes: FileChanges,
  message: string,
): Promise<string> {
  return commitTree(git, await treeWith(git, parent, changes), parent, message);
}

export async function commitTree(git: Git, tree: string, parent: string | undefined, message: string): Promise<string> {
  const hasIdentity = (await git.ask('config', 'user.email')) !== undefined;
  const identity = hasIdentity ? [] : ['-c', `user.name=${IDENTITY.name}`, '-c', `user.email=${IDENTITY.email}`];
  return git.run(...identity, 'commit-tree', tree, ...(parent ? ['-p', parent] : []), '-m', message);
}
