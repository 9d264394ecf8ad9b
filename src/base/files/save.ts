import { chmodSync, existsSync, mkdirSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { UserError } from '../diagnostics.js';
import { systemReason } from './system-error.js';

/** Replaces a file in one step, or removes it. */
export function saveFile(path: string, text: string | Uint8Array | undefined): void {
  let beside: string | undefined;
  try {
    if (text === undefined) return rmSync(path);
    const stats = statSync(path, { throwIfNoEntry: false });
    // A pipe or a device is written to, never replaced.
    if (stats && !stats.isFile()) return writeFileSync(path, text);
    const real = stats ? realpathSync(path) : path;
    beside = join(dirname(real), `.${basename(real)}.${process.pid}`);
    writeFileSync(beside, text);
    if (stats) chmodSync(beside, stats.mode);
    renameSync(beside, real);
  } catch (error) {
    if (beside && existsSync(beside)) rmSync(beside);
    throw new UserError(
      `cannot write ${path}: ${systemReason(error) ?? 'an unknown fault'}`,
      'Mend that, and run the command again.',
    );
  }
}

/** Writes new files and replaces old ones, in order. If one fails, the new ones are taken back. */
export function saveFiles(dir: string, files: ReadonlyMap<string, string | Uint8Array>): void {
  const made: string[] = [];
  try {
    for (const [file, content] of files) {
      const path = join(dir, file);
      const first = existsSync(path) ? undefined : (makeFolder(dirname(path)) ?? path);
      if (first) made.push(first);
      saveFile(path, content);
    }
  } catch (error) {
    for (const path of made) rmSync(path, { recursive: true, force: true });
    throw error;
  }
}

/** Gives the first folder that it had to make. */
function makeFolder(folder: string): string | undefined {
  try {
    return mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new UserError(
      `cannot make ${folder}: ${systemReason(error) ?? 'an unknown fault'}`,
      'Mend that, and run the command again.',
    );
  }
}
