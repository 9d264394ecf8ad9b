import { createHash } from 'node:crypto';
import { readdirSync, statSync } from 'node:fs';
import { parentPort } from 'node:worker_threads';

/** A failure is part of the word too, so that the folder is read again, and the reason is told, when it comes or goes. */
function addTo(hash: ReturnType<typeof createHash>, path: string): void {
  try {
    const stats = statSync(path);
    hash.update(`${path} ${stats.ino} ${stats.ctimeMs} ${stats.size}\n`);
    if (stats.isDirectory()) for (const name of readdirSync(path)) addTo(hash, `${path}/${name}`);
  } catch (error) {
    hash.update(`${path} ${(error as NodeJS.ErrnoException).code ?? ''}\n`);
  }
}

// Answers each list of paths with a word that changes whenever anything below them does.
parentPort?.on('message', (paths: readonly string[]) => {
  const hash = createHash('sha256');
  for (const path of paths) addTo(hash, path);
  parentPort?.postMessage(hash.digest('hex'));
});
