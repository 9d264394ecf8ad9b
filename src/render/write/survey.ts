import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { memoize } from '../../base/collections.js';
import { CLUSTERS_FOLDER, OUTPUT_LOCK, OUTPUT_STAGING } from '../../model/layout.js';
import type { OutputFolders } from '../output/folders.js';

/** An output as it was on disk. Each distinct text has a number, which stands for it in the folders. */
export interface Surveyed {
  readonly texts: ReadonlyMap<string, number>;
  readonly folders: ReadonlyMap<string, { readonly paths: string; readonly texts: Int32Array }>;
}

export interface Survey {
  /** True only if the disk holds exactly this. False also for any doubt. */
  shows(folders: OutputFolders): Promise<boolean>;
  stop(): void;
}

/** Below this, starting a thread costs more than it saves. */
const FEWEST_CLUSTERS = 16;

function isWorthIt(out: string): boolean {
  try {
    return readdirSync(join(out, CLUSTERS_FOLDER)).length >= FEWEST_CLUSTERS;
  } catch {
    return false;
  }
}

function matches(surveyed: Surveyed, folders: OutputFolders): boolean {
  const numberOf = memoize((text: string) => surveyed.texts.get(text));
  return (
    surveyed.folders.size === folders.size &&
    [...folders].every(([folder, files]) => {
      const found = surveyed.folders.get(folder);
      const paths = found?.paths.split('\0');
      return (
        paths?.length === files.size &&
        paths.every((path, index) => files.has(path) && numberOf(files.get(path) ?? '') === found?.texts[index])
      );
    })
  );
}

/** Reads a large output on another thread while the fleet renders, to learn early that there is nothing to write. */
export function startSurvey(out: string): Survey | undefined {
  if (!isWorthIt(out)) return undefined;
  const worker = new Worker(new URL('survey-worker.js', import.meta.url), { workerData: out, execArgv: [] });
  const result = new Promise<Surveyed | undefined>((resolve) => {
    worker
      .on('message', resolve)
      .on('error', () => resolve(undefined))
      .on('exit', () => resolve(undefined));
  });
  return {
    async shows(folders) {
      const surveyed = await result;
      const isAtRest = ![OUTPUT_LOCK, OUTPUT_STAGING].some((name) => existsSync(join(out, name)));
      return surveyed !== undefined && isAtRest && matches(surveyed, folders);
    },
    stop: () => void worker.terminate(),
  };
}
