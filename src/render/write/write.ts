import { mkdirSync, readdirSync, renameSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { UserError } from '../../base/diagnostics.js';
import { systemReason } from '../../base/files/system-error.js';
import { OUTPUT_LOCK, OUTPUT_MARKER, OUTPUT_STAGING } from '../../model/layout.js';
import type { OutputFolders } from '../output/folders.js';
import { type FolderPlan, type FolderScope, planOutput } from '../output/plan.js';
import { withLock } from './lock.js';
import { type Author, claimOutput } from './ownership.js';
import { outputOnDisk } from './present.js';
import { stageFiles } from './staging.js';

export interface WriteOptions {
  readonly author: Author;
  /** Default: all folders. */
  readonly scope?: FolderScope;
  readonly onProgress?: (done: number, total: number) => void;
}

function stage(staging: string, plans: readonly FolderPlan[], marker: string, { onProgress }: WriteOptions): void {
  mkdirSync(staging, { recursive: true });
  // If this render is killed, what it leaves must not be committed.
  writeFileSync(join(staging, '.gitignore'), '*\n');
  writeFileSync(join(staging, OUTPUT_MARKER), marker);
  stageFiles(staging, plans, onProgress);
}

function move(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true });
  renameSync(from, to);
}

/** A folder comes or goes in one step. Within one, new files come first, then their list, and only then do old files go. */
function commit(out: string, staging: string, { folder, action, write, remove }: FolderPlan): void {
  const [live, staged] = [join(out, folder), join(staging, folder)];
  if (action === 'create') return move(staged, live);
  if (action === 'remove') return move(live, staged);
  for (const path of write.keys()) move(join(staged, path), join(live, path));
  for (const path of remove) {
    const file = join(live, path);
    rmSync(file);
    if (readdirSync(dirname(file)).length === 0) rmdirSync(dirname(file));
  }
}

async function withPlainErrors<T>(out: string, step: () => T | Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    const reason = systemReason(error);
    if (reason === undefined) throw error;
    throw new UserError(`cannot use the output folder ${out}: ${reason}`, 'Mend that, and render again.');
  }
}

/** What `writeOutput` would do. */
export async function compareOutput(out: string, folders: OutputFolders, options: WriteOptions): Promise<FolderPlan[]> {
  return withPlainErrors(out, () => {
    claimOutput(out, options.author);
    return planOutput(outputOnDisk(out), folders, options.scope);
  });
}

/** True if the folder is marked as this author's. */
export async function isMarkedFor(out: string, author: Author): Promise<boolean> {
  return withPlainErrors(out, () => claimOutput(out, author).next === undefined);
}

/**
 * Brings a folder up to date, touching only what differs. Everything is written to the side first and then renamed
 * into place, so a full disk changes nothing and a kill leaves no cut-off file.
 */
export async function writeOutput(out: string, folders: OutputFolders, options: WriteOptions): Promise<FolderPlan[]> {
  const staging = join(out, OUTPUT_STAGING);
  const update = (): FolderPlan[] => {
    const { isMarked, next } = claimOutput(out, options.author);
    rmSync(staging, { recursive: true, force: true });
    const plans = planOutput(outputOnDisk(out), folders, options.scope);
    // A shard that gets no folder leaves nothing behind.
    if (plans.length === 0 && (next === undefined || (!isMarked && folders.size === 0))) return plans;
    try {
      stage(staging, plans, next ?? '', options);
      if (next !== undefined) renameSync(join(staging, OUTPUT_MARKER), join(out, OUTPUT_MARKER));
      for (const plan of plans) commit(out, staging, plan);
      return plans;
    } finally {
      rmSync(staging, { recursive: true, force: true });
    }
  };
  return withPlainErrors(out, () => {
    claimOutput(out, options.author);
    mkdirSync(out, { recursive: true });
    return withLock(join(out, OUTPUT_LOCK), update);
  });
}
