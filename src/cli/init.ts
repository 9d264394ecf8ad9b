import { constants, copyFileSync, existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { UserError } from '../model/diagnostics.js';
import { listOf } from '../model/wording.js';
import { shippedPath } from '../source/files/shipped.js';
import { systemReason } from '../source/files/system-error.js';
import { EXIT, type ExitCode, print } from './console.js';

export function initCommand(dir: string): ExitCode {
  const starter = shippedPath('starter');
  const files = readdirSync(starter, { recursive: true, encoding: 'utf8' })
    .filter((file) => statSync(join(starter, file)).isFile())
    .sort();
  const taken = files.filter((file) => existsSync(join(dir, file)));
  if (taken.length > 0)
    throw new UserError(`${dir} already has ${listOf(taken)}`, 'Give another folder; init overwrites nothing.');
  try {
    for (const file of files) {
      mkdirSync(dirname(join(dir, file)), { recursive: true });
      copyFileSync(join(starter, file), join(dir, file), constants.COPYFILE_EXCL);
    }
  } catch (error) {
    const reason = systemReason(error);
    if (reason === undefined) throw error;
    throw new UserError(`cannot write to ${dir}: ${reason}`, 'Give another folder.');
  }
  print(
    `${files.map((file) => `Wrote ${join(dir, file)}\n`).join('')}Next: fleetmoor render${dir === '.' ? '' : ` ${dir}`}\n`,
  );
  return EXIT.ok;
}
