import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';

/** Text by hash. A Map is one. */
export interface Store {
  get(key: string): string | undefined;
  set(key: string, text: string): unknown;
}

export function sha256(...parts: readonly (string | Uint8Array)[]): string {
  return parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest('hex');
}

function orNothing<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}

/** The user's cache. An entry that is damaged is absent, and one that cannot be written is dropped, so a fault costs only time. */
export function diskStore(): Store {
  const { XDG_CACHE_HOME: given = '' } = process.env;
  const folder = join(isAbsolute(given) ? given : join(homedir(), '.cache'), 'fleetmoor');
  return {
    get(key) {
      const bytes = orNothing(() => readFileSync(join(folder, key)));
      const content = bytes?.subarray(64);
      return content && bytes?.toString('latin1', 0, 64) === sha256(key, content) ? content.toString() : undefined;
    },
    set(key, text) {
      const part = join(folder, `${key}.${randomUUID()}`);
      orNothing(() => {
        // A chart's Secrets are in it.
        mkdirSync(folder, { recursive: true, mode: 0o700 });
        writeFileSync(part, sha256(key, text) + text);
        renameSync(part, join(folder, key));
      });
      orNothing(() => rmSync(part, { force: true }));
    },
  };
}
