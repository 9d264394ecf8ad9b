import { Argument, InvalidArgumentError, Option } from 'commander';
import { NAME_RULES } from '../model/kube/names.js';
import type { Shard } from '../render/output/shards.js';
import type { Domain } from '../review/simulate/outages.js';

/** An unset shell variable must not quietly mean the current folder or the work tree. */
export function filled(value: string): string {
  if (value === '') throw new InvalidArgumentError('It is empty.');
  return value;
}

export function numberIn(least: number, most: number): (value: string) => number {
  return (value) => {
    const number = Number(filled(value));
    if (!(number >= least && number <= most)) throw new InvalidArgumentError(`Give a number from ${least} to ${most}.`);
    return number;
  };
}

export function kindAndName(value: string): string {
  if (!/^[^/]+\/[^/]+$/.test(value)) throw new InvalidArgumentError('Write it like deployment/web.');
  return value;
}

export function shard(value: string): Shard {
  const [, index = 0, count = 0] = /^(\d{1,6})\/(\d{1,6})$/.exec(value)?.map(Number) ?? [];
  if (index < 1 || index > count) throw new InvalidArgumentError('Write it like 1/4, counting from 1.');
  return { index, count };
}

export const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, filled(value)];
export const fleetFolder = (): Argument => new Argument('[dir]', "the fleet's folder").default('.').argParser(filled);
export const format = (...more: string[]): Option =>
  new Option('--format <format>', 'of the result').choices(['text', 'json', ...more]).default('text');

export function clusterName(value: string): string {
  if (!NAME_RULES.dnsLabel.pattern.test(value))
    throw new InvalidArgumentError('Use lower-case letters, digits and dashes.');
  return value;
}

export function outages(value: string, earlier: Domain[] = []): Domain[] {
  const [, scope, name] = /^(cluster|region|zone|provider)=(.+)$/.exec(value) ?? [];
  if (!name) throw new InvalidArgumentError('Write cluster=NAME, region=NAME, zone=NAME or provider=NAME.');
  return [...earlier, { scope: scope as Domain['scope'], name }];
}

export const outputRemote = (): Option =>
  new Option('--remote <name>', 'the remote that holds the output').default('origin').argParser(filled);
export const sourceBranch = (): Option =>
  new Option('--source-branch <name>', "the branch of origin that holds the fleet (default: origin's HEAD)").argParser(
    filled,
  );
