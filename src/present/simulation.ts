import { count, listOf } from '../base/wording.js';
import type { AtOnce, CallChange, Simulation } from '../review/simulate/simulate.js';
import { printable } from './diagnostics.js';
import { describeShares } from './diff-lines.js';
import { code } from './markdown.js';

export interface OutageSection {
  readonly title: string;
  readonly lines: readonly string[];
}

function callLine({ caller, host, clusters, before, after, lost }: CallChange): string {
  const loss = lost > 0 && lost < 100 ? `, ${lost}% lost` : '';
  return `${caller === '*' ? 'any client' : caller} in ${listOf(clusters)} calls ${host}: ${describeShares(before)} → ${describeShares(after)}${loss}`;
}

const filled = (sections: OutageSection[]): OutageSection[] => sections.filter(({ lines }) => lines.length > 0);

export function atOnceSections({ calls, stopped, broken, load }: AtOnce): OutageSection[] {
  return filled([
    { title: 'Calls lost', lines: calls.filter(({ lost }) => lost > 0).map(callLine) },
    { title: 'Workloads with no replica left', lines: stopped },
    {
      title: 'Services that break in turn',
      lines: broken.map(
        ({ service, clusters, failing, chain }) =>
          `${service} in ${listOf(clusters)}: ${failing}% fails, through ${chain.join(' → ')}`,
      ),
    },
    { title: 'Calls that move', lines: calls.filter(({ lost }) => lost === 0).map(callLine) },
    {
      title: 'More load',
      lines: load.map(
        ({ service, cluster, before, after }) =>
          `${service} in ${cluster}: ${before}% → ${after}% of its calls${before > 0 ? ` (${(after / before).toFixed(1)}x)` : ''}`,
      ),
    },
  ]);
}

export function unfollowedSections(lines: readonly string[]): OutageSection[] {
  return filled([{ title: 'Not followed', lines }]);
}

function moments({
  atOnce,
  unfollowed,
  afterFailover: { replicas, unfit, lostCalls },
}: Simulation): [string, OutageSection[]][] {
  const later = filled([
    { title: 'Calls still lost', lines: lostCalls.map(callLine) },
    { title: 'Does not fit', lines: unfit.map(({ subject, reason }) => `${subject}: ${reason}`) },
    {
      title: 'Replicas',
      lines: replicas.map(
        ({ subject, before, after, clusters }) => `${subject}: ${before} → ${after} in ${listOf(clusters)}`,
      ),
    },
  ]);
  return [
    ['At once', [...atOnceSections(atOnce), ...unfollowedSections(unfollowed)]],
    ['After failover is rendered', later],
  ];
}

export function describeHarm(losesCalls: boolean, stopped: readonly string[], unfollowed: readonly string[]): string {
  const noLoss = unfollowed.length > 0 ? 'the calls that could be followed get through' : 'no call is lost';
  if (stopped.length === 0) return losesCalls ? 'calls are lost' : noLoss;
  const stops = `${count(stopped.length, 'workload')} ${stopped.length === 1 ? 'stops' : 'stop'}`;
  // Something may well call it in a way that the model does not follow.
  return losesCalls ? `calls are lost, and ${stops}` : `${stops}, though the calls that could be followed get through`;
}

function verdict({ ok, down, atOnce, unfollowed }: Simulation): string {
  return down.length === 0
    ? 'No cluster goes down: each also spans a zone that stays up.'
    : `With ${listOf(down, 8)} down, ${describeHarm(!ok, atOnce.stopped, unfollowed)}.`;
}

export function formatSimulation(simulation: Simulation): string {
  const parts = moments(simulation).map(([moment, sections]) =>
    [
      sections.length > 0 ? moment : `${moment}: nothing changes.`,
      ...sections.flatMap(({ title, lines }) => [`  ${title}`, ...lines.map((line) => `    ${line}`)]),
    ].join('\n'),
  );
  return printable(`${[verdict(simulation), ...parts].join('\n\n')}\n`);
}

export function simulationMarkdown(simulation: Simulation): string {
  const parts = moments(simulation).flatMap(([moment, sections]) => [
    `#### ${moment}`,
    ...(sections.length > 0
      ? sections.map(({ title, lines }) => `**${title}**\n\n${lines.map((line) => `- ${code(line)}`).join('\n')}`)
      : ['Nothing changes.']),
  ]);
  return `${[`### ${verdict(simulation)}`, ...parts].join('\n\n')}\n`;
}
