import { groupBy } from '../base/collections.js';
import { count, listOf } from '../base/wording.js';
import type { RolloutResult } from '../deliver/rollout/rollout.js';
import type { Standing } from '../deliver/rollout/standing.js';
import { short } from '../deliver/rollout/state.js';
import type { RolloutPlan } from '../review/rollout/plan.js';
import { printable } from './diagnostics.js';
import { table } from './table.js';

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);
const inSeconds = (time: string): string => time.replace(/\.\d+Z$/, 'Z');

function describeStanding({ state, from = '', to, stop }: Standing): string {
  const stopped = `by ${stop?.by ?? 'the gate'}: ${stop?.reason ?? ''}`;
  const subject = short(to ?? stop?.commit ?? '');
  return {
    off: 'The output is not staged. Give the Fleet a rollout, merge it, and run `fleetmoor publish`.',
    unknown: 'Nothing was changed.',
    idle: `No rollout is running. Every cluster is at ${short(from)}.`,
    rolling: `Rolling out ${subject}, from ${short(from)}.`,
    halted: `${to ? `The rollout of ${subject} is` : 'Rollouts are'} halted ${stopped}`,
    aborting: `The rollout of ${subject} is going back to ${short(from)}, aborted ${stopped}`,
    aborted: `Every cluster is back at ${short(from)}. The rollout of ${subject} was aborted ${stopped}`,
  }[state];
}

function positions({ clusters }: Standing): string[] {
  const rows = [...groupBy(clusters, ({ wave, commit, pass }) => [wave, commit, pass].join()).values()].map((alike) => {
    const [{ wave = '-', commit, pass = '-' }] = alike;
    return [
      wave,
      short(commit),
      pass,
      listOf(
        alike.map(({ name }) => name),
        8,
      ),
    ];
  });
  return table([['WAVE', 'COMMIT', 'PASS', 'CLUSTERS'], ...rows]);
}

function waits({ state, waitingFor, soakEndsAt, badSince, ahead: [coming] }: Standing): string[] {
  const lines = [
    ...waitingFor,
    ...(soakEndsAt && state === 'rolling' ? [`the soak, until ${inSeconds(soakEndsAt)}`] : []),
    ...(coming?.needsApproval && state === 'rolling' ? [`approval of the wave ${coming.wave}`] : []),
  ];
  return lines.length > 0 ? [`Waiting${badSince ? ` since ${inSeconds(badSince)}` : ''} for:`, ...indented(lines)] : [];
}

function standingLines(standing: Standing): string[] {
  const { to, ahead, hotfixes, queue, next } = standing;
  return [
    describeStanding(standing),
    ...(to ? ['', ...indented(positions(standing)), ''] : []),
    ...waits(standing),
    ...(ahead.length > 0 ? [`Steps to come: ${ahead.map(({ pass, wave }) => `${pass} ${wave}`).join(', ')}`] : []),
    ...(hotfixes.length > 0 ? [`Hotfixes: ${listOf(hotfixes.map(short))}`] : []),
    ...(queue[0] ? [`Queue: ${count(queue.length, 'commit')}, up to ${short(queue[0])}`] : []),
    ...(next ? [`Next: ${next}`] : []),
  ];
}

export function formatRollout(result: RolloutResult): string {
  return printable(
    [...result.events, ...(result.events.length > 0 ? [''] : []), ...standingLines(result), ''].join('\n'),
  );
}

export function queuedBehind(standing: Standing): string[] {
  const { to, stop, queue } = standing;
  return [
    ...((to ?? stop) ? [describeStanding(standing)] : []),
    ...(queue.length > 0 ? [`${count(queue.length, 'merged commit')} that will go with it, or before it`] : []),
  ];
}

function describeDuration(seconds: number): string {
  const parts = [
    [Math.floor(seconds / 3600), 'h'],
    [Math.floor(seconds / 60) % 60, 'm'],
    [seconds % 60, 's'],
  ] as const;
  return parts.flatMap(([amount, unit]) => (amount > 0 ? `${amount}${unit}` : [])).join('');
}

/** The plan of a change that is under review. */
export function planSections({
  steps,
  leastSeconds,
  overlaps,
  untested,
  unseen,
}: RolloutPlan): { title: string; lines: string[] }[] {
  return [
    {
      title: `Rollout: ${count(steps.length, 'step')}${leastSeconds > 0 ? `, at least ${describeDuration(leastSeconds)}` : ''}`,
      lines: steps.map(({ pass, wave, clusters, soakSeconds, needsApproval }, index) => {
        const gates = `${needsApproval ? ', after approval' : ''}${soakSeconds > 0 ? `, then a soak of ${describeDuration(soakSeconds)}` : ''}`;
        return `${index + 1}. ${pass} ${wave}: ${listOf(clusters)}${gates}`;
      }),
    },
    {
      title: 'Old and new copies run at once',
      lines: overlaps.map(
        ({ subject, clusters, replicas }) =>
          `${subject}: ${count(replicas, 'replica')} in all, until it is pruned in ${listOf(clusters)}`,
      ),
    },
    {
      title: 'No earlier wave tests',
      lines: untested.map(({ subject, wave }) => `${subject}, which first changes in ${wave}`),
    },
    { title: 'The gate cannot see', lines: unseen.map(({ subject, reason }) => `${subject}: ${reason}`) },
  ];
}
