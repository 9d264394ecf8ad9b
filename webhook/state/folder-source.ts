import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { clusterFolder, OUTPUT_MARKER, OUTPUT_STAGING } from '../../src/model/layout.js';
import { inSlices } from './pacer.js';
import type { Source } from './source.js';

/** A render that has been staging for longer was killed. */
const LONGEST_RENDER_MS = 30_000;

/** Polls, because watching misses changes on network and container mounts. */
export function folderSource(out: string, cluster: string): Source {
  const folder = join(out, clusterFolder(cluster));

  async function version(): Promise<string> {
    const hash = createHash('sha256');
    const files = await readdir(folder, { recursive: true }).catch(() => []);
    await inSlices([`../../${OUTPUT_MARKER}`, ...files], (file) => {
      const stats = statSync(`${folder}/${file}`, { throwIfNoEntry: false });
      hash.update(`${file} ${stats?.ino ?? ''} ${stats?.ctimeMs ?? ''} ${stats?.size ?? ''}\n`);
    });
    return hash.digest('hex');
  }

  function isBeingWritten(): boolean {
    const staging = statSync(join(out, OUTPUT_STAGING), { throwIfNoEntry: false });
    return staging !== undefined && Date.now() - staging.mtimeMs < LONGEST_RENDER_MS;
  }

  return {
    version,
    fetch: async () => ({ out, version: await version() }),
    isIntact: async (fetched) => !isBeingWritten() && fetched === (await version()),
    close: () => undefined,
  };
}
