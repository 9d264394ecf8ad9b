import { join } from 'node:path';
import { parentPort, workerData } from 'node:worker_threads';
import { getOrCreate } from '../../model/collections.js';
import { filesBelow, ownedFolders, readPresent } from './plan.js';
import type { Surveyed } from './survey.js';

const out = workerData as string;
const texts = new Map<string, number>();
const folders = ownedFolders(out).map((folder) => {
  const root = join(out, folder);
  const files = filesBelow(root);
  const numbers = [...files].map(([path, isPlain]) =>
    isPlain ? getOrCreate(texts, readPresent(`${root}/${path}`), () => texts.size) : -1,
  );
  return [folder, { paths: [...files.keys()].join('\0'), texts: Int32Array.from(numbers) }] as const;
});
parentPort?.postMessage({ texts, folders: new Map(folders) } satisfies Surveyed);
