import { chmodSync, existsSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { UserError } from '../diagnostics.js';
import { systemReason } from './system-error.js';

/** Replaces a file in one step, or removes it. */
export function saveFile(path: string, text: string | undefined): void {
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
