import { statSync } from 'node:fs';
import type { Complete } from '@bomb.sh/tab';
import tab from '@bomb.sh/tab/commander';
import type { Command } from 'commander';
import { unique } from '../base/collections.js';
import { UserError } from '../base/diagnostics.js';
import { fieldValues } from '../model/affinity.js';
import type { Declared } from '../model/fleet.js';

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
  for (const { options } of commands.values()) {
    offer(options.get('cluster'), names);
    offer(options.get('down'), [...names.map((name) => `cluster=${name}`), ...domains]);
  }
  offer(commands.get('unjoin')?.arguments.get('name'), names);
  offer(
    commands.get('rollout approve')?.arguments.get('wave'),
    settings?.spec.rollout?.waves.map(({ name }) => name) ?? [],
  );
}
