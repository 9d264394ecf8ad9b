import { chmodSync, existsSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { UserError } from '../../model/diagnostics.js';
import { systemReason } from './system-error.js';

/** Replaces a file in one step, or removes it. */
export function saveFile(path: string, text: string | undefined): void {
  const exists = existsSync(path);
  const real = exists ? realpathSync(path) : path;
  const beside = join(dirname(real), `.${basename(real)}.${process.pid}`);
  try {
    if (text === undefined) return rmSync(path);
    writeFileSync(beside, text);
    if (exists) chmodSync(beside, statSync(real).mode);
    renameSync(beside, real);
  } catch (error) {
    rmSync(beside, { force: true });
    throw new UserError(
      `cannot write ${path}: ${systemReason(error) ?? 'an unknown fault'}`,
      'Mend that, and run the command again.',
    );
  }
}
