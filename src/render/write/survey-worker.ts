import { parentPort, workerData } from 'node:worker_threads';
import { getOrCreate } from '../../base/collections.js';
import { filesBelow, ownedFolders } from '../output/plan.js';
import { outputOnDisk } from './present.js';
import type { Surveyed } from './survey.js';

const output = outputOnDisk(workerData as string);
const texts = new Map<string, number>();
const folders = ownedFolders(output).map((folder) => {
  const files = filesBelow(output, folder);
  const numbers = [...files].map(([path, isPlain]) =>
    isPlain ? getOrCreate(texts, output.read(`${folder}/${path}`), () => texts.size) : -1,
  );
  return [folder, { paths: [...files.keys()].join('\0'), texts: Int32Array.from(numbers) }] as const;
});
parentPort?.postMessage({ texts, folders: new Map(folders) } satisfies Surveyed);
