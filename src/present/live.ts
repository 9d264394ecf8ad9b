import type { Json } from '../base/json.js';
import { count, listOf } from '../base/wording.js';
import type { ClusterDrift } from '../clusters/drift.js';
import type { StatusRow } from '../clusters/observe/rows.js';
import { shortValue } from '../compare/describe.js';
import { describe } from '../model/kube/identity.js';
import { parseMillis } from '../model/kube/quantity.js';
import { printable } from './diagnostics.js';
import { table } from './table.js';

const asText = (lines: readonly string[]): string => printable(lines.map((line) => `${line}\n`).join(''));

function cellsOf({ name, version = '-', mode, state, nodes, free, workloads, guard, problems }: StatusRow): string[] {
  const of = (part: StatusRow['nodes']): string => (part ? `${part.ready}/${part.total}` : '-');
  const amount = (resource: string, unit: number, suffix = ''): string =>
    free ? `${Math.round(Number(parseMillis(free[resource]) ?? 0n) / unit / 100) / 10}${suffix}` : '-';
  return [
    name,
    version,
    mode,
    state,
    of(nodes),
    amount('cpu', 1),
    amount('memory', 2 ** 30, 'Gi'),
    of(workloads),
    of(guard),
    problems.join('; '),
  ];
}

export function formatStatus(rows: readonly StatusRow[], changes: readonly string[] | undefined): string {
  const written = changes && [
    '',
    ...(changes.length > 0
      ? ['Recorded:', ...changes.map((change) => `- ${change}`), 'Next: fleetmoor render, then commit.']
      : ['Nothing to record.']),
  ];
  const head = ['CLUSTER', 'VERSION', 'MODE', 'STATE', 'NODES', 'FREE CPU', 'FREE MEMORY', 'WORKLOADS', 'GUARD', ''];
  return asText([...table([head, ...rows.map(cellsOf)]), ...(written ?? [])]);
}

function driftLines({ name, drift, leftRunning, problems, unsearched }: ClusterDrift): string[] {
  const shown = (value: Json | undefined): string => (value === undefined ? 'nothing' : shortValue(value));
  const summary =
    drift.length > 0
      ? `${count(drift.length, 'object')} drifted`
      : problems.length > 0
        ? 'not fully compared'
        : 'no drift';
  return [
    `${name}: ${summary}`,
    ...problems.map((problem) => `  error    ${problem}`),
    ...drift.flatMap((one) => [
      `  ${one.state.padEnd(8)} ${describe(one)}${one.source ? ` (${one.source})` : ''}`,
      ...one.fields.map(({ field, repo, live }) => `    ${field}: ${shown(live)} live, ${shown(repo)} in the repo`),
    ]),
    ...(leftRunning.length > 0
      ? [`  No longer rendered, and left running: ${listOf(leftRunning.map(describe), 10)}`]
      : []),
    ...(unsearched.length > 0 ? [`  Not searched for left-over objects: ${listOf(unsearched)}`] : []),
  ];
}

export function formatDrift(clusters: readonly ClusterDrift[]): string {
  return asText(clusters.flatMap(driftLines));
}
