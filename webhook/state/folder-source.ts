import { once } from 'node:events';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { clusterFolder, OUTPUT_MARKER, OUTPUT_STAGING } from '../../src/model/layout.js';
import type { Source } from './source.js';

/** A render that has been staging for longer was killed. */
const LONGEST_RENDER_MS = 30_000;

/** Polls, because watching misses changes on network and container mounts. */
export function folderSource(out: string, cluster: string): Source {
  // On a thread of its own, as looking at thousands of files each second would hold up requests.
  const worker = new Worker(new URL('folder-worker.js', import.meta.url), {
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 4 },
  });

  async function version(): Promise<string> {
    worker.postMessage([join(out, OUTPUT_MARKER), join(out, clusterFolder(cluster))]);
    return ((await once(worker, 'message')) as [string])[0];
  }

  function isBeingWritten(): boolean {
    const staging = statSync(join(out, OUTPUT_STAGING), { throwIfNoEntry: false });
    return staging !== undefined && Date.now() - staging.mtimeMs < LONGEST_RENDER_MS;
  }

  return {
    version,
    fetch: async () => ({ out, version: await version() }),
    isIntact: async (fetched) => !isBeingWritten() && fetched === (await version()),
    close: () => void worker.terminate(),
  };
}
