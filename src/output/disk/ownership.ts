import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { UserError } from '../../model/diagnostics.js';
import { OUTPUT_FORMAT, OUTPUT_MARKER } from '../../model/layout.js';

export const MARKER_TEXT = `# Fleetmoor writes this folder, and removes the files in it that are no longer rendered.\nformat: ${OUTPUT_FORMAT}\n`;

export function isMarked(out: string): boolean {
  const marker = join(out, OUTPUT_MARKER);
  if (!existsSync(marker)) return false;
  if (Number(/^format: (\d+)/m.exec(readFileSync(marker, 'utf8'))?.[1]) > OUTPUT_FORMAT) {
    throw new UserError(`${out} was written by a newer Fleetmoor`, 'Upgrade Fleetmoor.');
  }
  return true;
}

/** Only an empty folder may become output: the mark hides it from the loader and lets files in it be removed. */
export function checkOwnership(out: string): void {
  // Listed before the mark is looked for, as another render may be filling the folder, and it marks first.
  const visible = existsSync(out) ? readdirSync(out).find((name) => !name.startsWith('.')) : undefined;
  if (isMarked(out) || visible === undefined) return;
  throw new UserError(
    `${out} holds ${visible} and is not marked as Fleetmoor's output`,
    `Give an empty or new folder. If it is earlier output, restore its ${OUTPUT_MARKER} or delete the folder.`,
  );
}

export function checkApart(fleetDir: string, out: string): void {
  if (!existsSync(out) || !existsSync(fleetDir)) return;
  const fromOut = relative(realpathSync(out), realpathSync(fleetDir));
  if (fromOut.split(sep)[0] !== '..' && !isAbsolute(fromOut)) {
    throw new UserError(`the output folder ${out} holds the fleet itself`, 'Give --out a folder of its own.');
  }
}
