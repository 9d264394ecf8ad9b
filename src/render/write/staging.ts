import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Worker } from 'node:worker_threads';
import { getOrCreate, memoize, sum } from '../../base/collections.js';
import type { FolderPlan } from '../output/plan.js';

// Making files is most of a cold render, and is the kernel's work. So a large output gets a second thread, which starts
// from the last folder. Whatever that thread does not finish is written here, where a failure can be reported.

export const CLAIM = { free: 0, helping: 1, done: 2, main: 3 } as const;

/** The folders that the second thread may write, the last first. A text is its number in `texts`. */
export interface Share {
  readonly staging: string;
  /** One for each plan. */
  readonly claims: Int32Array;
  readonly texts: readonly string[];
  readonly folders: readonly {
    readonly index: number;
    readonly folder: string;
    readonly paths: string;
    readonly texts: Int32Array;
  }[];
}

/** Below this, starting a thread costs more than it saves. */
const FEWEST_FILES = 4000;
/** A text that is longer is encoded once, for all the clusters that get it. */
const LONG_TEXT = 16_384;
const AS_TEXT = { encoding: 'utf8' } as const;

export function folderWriter(): (root: string, files: Iterable<readonly [string, string]>) => void {
  const makeFolder = memoize((path: string) => mkdirSync(path, { recursive: true }));
  const bytesOf = memoize((text: string) => Buffer.from(text));
  return (root, files) => {
    for (const [path, text] of files) {
      const file = `${root}/${path}`;
      makeFolder(dirname(file));
      writeFileSync(file, text.length > LONG_TEXT ? bytesOf(text) : text, AS_TEXT);
    }
  };
}

function startHelper(staging: string, plans: readonly FolderPlan[], claims: Int32Array): Worker {
  const numbers = new Map<string, number>();
  const folders = [...plans.entries()]
    .slice(plans.length / 2)
    .reverse()
    .map(([index, { folder, write }]) => ({
      index,
      folder,
      paths: [...write.keys()].join('\0'),
      texts: Int32Array.from(write.values(), (text) => getOrCreate(numbers, text, () => numbers.size)),
    }));
  const workerData: Share = { staging, claims, folders, texts: [...numbers.keys()] };
  return new Worker(new URL('staging-worker.js', import.meta.url), { workerData, execArgv: [] }).on(
    'error',
    () => undefined,
  );
}

/** True if the folder is now this thread's to write. */
function claim(claims: Int32Array, index: number): boolean {
  while (Atomics.compareExchange(claims, index, CLAIM.free, CLAIM.main) === CLAIM.helping)
    Atomics.wait(claims, index, CLAIM.helping);
  return Atomics.load(claims, index) === CLAIM.main;
}

/** Writes each plan's files below a folder. Nothing is still being written when it returns or throws. */
export function stageFiles(
  staging: string,
  plans: readonly FolderPlan[],
  onProgress?: (done: number, total: number) => void,
): void {
  const claims = new Int32Array(new SharedArrayBuffer(plans.length * Int32Array.BYTES_PER_ELEMENT));
  const helper =
    sum(plans.map(({ write }) => write.size)) < FEWEST_FILES ? undefined : startHelper(staging, plans, claims);
  const writeFolder = folderWriter();
  try {
    for (const [index, { folder, write }] of plans.entries()) {
      onProgress?.(index, plans.length);
      if (claim(claims, index)) writeFolder(`${staging}/${folder}`, write);
    }
  } finally {
    for (const index of plans.keys()) claim(claims, index);
    void helper?.terminate();
  }
}
