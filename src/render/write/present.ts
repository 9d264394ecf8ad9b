import { lstatSync, readdirSync, readFileSync } from 'node:fs';
import type { PresentOutput } from '../output/plan.js';
import { entryType } from '../trees/disk-tree.js';

const AS_TEXT = { encoding: 'utf8' } as const;

export function outputOnDisk(out: string): PresentOutput {
  const read = (path: string): string => readFileSync(`${out}/${path}`, AS_TEXT);
  return {
    name: out,
    typeOf(path) {
      const stats = lstatSync(`${out}/${path}`, { throwIfNoEntry: false });
      return stats && entryType(stats);
    },
    list: (folder) =>
      readdirSync(`${out}/${folder}`, { withFileTypes: true }).map((entry) => [entry.name, entryType(entry)] as const),
    read,
    /** Git may have checked a file out with Windows' line ends. */
    holds(path, text) {
      const present = read(path);
      return present === text || present.replaceAll('\r\n', '\n') === text;
    },
  };
}
