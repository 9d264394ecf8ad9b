import { type Dirent, readdirSync, statSync } from 'node:fs';
import type { Complete } from '@bomb.sh/tab';
import tab from '@bomb.sh/tab/commander';
import type { Command } from 'commander';
import { unique } from '../base/collections.js';
import { UserError } from '../base/diagnostics.js';
import { fieldValues } from '../model/affinity.js';
import type { Declared } from '../model/fleet.js';

const PATH_FLAGS = ['out', 'kubeconfig', 'clusters', 'dir', 'credentials', 'tls-cert', 'tls-key'];
const NEEDS_FLEET = /^(--cluster|--down|unjoin|approve)(=|$)/;

/** Of the folder that the line names, or else this one. A fleet that cannot be read offers nothing. */
async function fleetOnLine(words: readonly string[]): Promise<Declared | undefined> {
  if (!words.some((word) => NEEDS_FLEET.test(word))) return undefined;
  const isFolder = (word: string, index: number): boolean =>
    index > 1 && words[index - 1] !== '--out' && statSync(word, { throwIfNoEntry: false })?.isDirectory() === true;
  try {
    return await (await import('../render/load/declared.js')).declaredAt(words.slice(0, -1).find(isFolder) ?? '.');
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return undefined;
  }
}

/** The library turns the shell's own completion of paths off. */
function entriesBeside(word: string): Dirent[] {
  const folder = word.slice(0, word.lastIndexOf('/') + 1);
  const entries = statSync(folder || '.', { throwIfNoEntry: false })?.isDirectory()
    ? readdirSync(folder || '.', { withFileTypes: true })
    : [];
  return entries
    .filter(({ name }) => !name.startsWith('.') || word.length > folder.length)
    .map((entry) => Object.assign(entry, { name: folder + entry.name }));
}

/** `words` are those that the shell has sent: `--`, and then the line so far. */
export async function addCompletion(program: Command, words: readonly string[]): Promise<void> {
  const { commands } = tab(program, { completionCommandName: 'completion' });
  const { clusters = [], settings } = (await fleetOnLine(words)) ?? {};
  const names = clusters.map(({ name }) => name);
  const domains = (['region', 'zone', 'provider'] as const).flatMap((field) =>
    clusters.flatMap((one) => fieldValues(one, field).map((value) => `${field}=${value}`)),
  );
  const offer = (place: { handler?: unknown } | undefined, values: readonly string[]): void => {
    if (place) place.handler = (complete: Complete): void => unique(values).forEach((value) => complete(value, ''));
  };
  const entries = entriesBeside(words.at(-1) ?? '');
  const [paths, folders] = [entries, entries.filter((one) => one.isDirectory())].map((some) =>
    some.map(({ name }) => name),
  ) as [string[], string[]];
  for (const { options, arguments: positions } of commands.values()) {
    offer(positions.get('dir'), folders);
    for (const flag of PATH_FLAGS) offer(options.get(flag), paths);
    offer(options.get('cluster'), names);
    offer(options.get('down'), [...names.map((name) => `cluster=${name}`), ...domains]);
  }
  offer(commands.get('unjoin')?.arguments.get('name'), names);
  offer(
    commands.get('rollout approve')?.arguments.get('wave'),
    settings?.spec.rollout?.waves.map(({ name }) => name) ?? [],
  );
}
