import { workerData } from 'node:worker_threads';
import { CLAIM, folderWriter, type Share } from './staging.js';

const { staging, claims, texts, folders } = workerData as Share;
const writeFolder = folderWriter();

for (const { index, folder, paths, texts: numbers } of folders) {
  const files = paths
    .split('\0')
    .flatMap((path, place) => (path === '' ? [] : [[path, texts[numbers[place] as number] as string] as const]));
  if (Atomics.compareExchange(claims, index, CLAIM.free, CLAIM.helping) !== CLAIM.free) break;
  let outcome: number = CLAIM.free;
  try {
    writeFolder(`${staging}/${folder}`, files);
    outcome = CLAIM.done;
  } finally {
    Atomics.store(claims, index, outcome);
    Atomics.notify(claims, index);
  }
}
