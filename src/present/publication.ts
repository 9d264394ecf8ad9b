import { count, listOf } from '../base/wording.js';
import type { Publication } from '../deliver/publish.js';
import { describe } from '../model/kube/identity.js';
import { printable } from './diagnostics.js';
import { code, fitSections } from './markdown.js';
import { problemSections } from './review-markdown.js';

const MOST_LISTED = 50;

function describeWaiting({ rollout }: Publication): string[] {
  if (!rollout?.waiting.length) return [];
  return [
    `The change to ${listOf(rollout.waiting)} waits for the rollout.`,
    ...(rollout.next ? [`Next: ${rollout.next}`] : []),
  ];
}

function describeOutcome({ outcome, commit = '', branch = '', rollout }: Publication): string {
  const published = `${commit.slice(0, 12)} to ${branch}`;
  return {
    published: `Published ${published}.`,
    unchanged: rollout?.waiting.length ? 'Nothing in this commit is urgent.' : `The output on ${branch} is up to date.`,
    superseded: 'Nothing was published: the fleet has changed since this commit, and the newest is the one to publish.',
    refused: 'Nothing was published.',
    'failover-only': `This commit is refused, but its failover is not held up. That alone was published, as ${published}.`,
  }[outcome];
}

function removalLists({ outcome, removals }: Publication): { title: string; rows: (readonly [string, string])[] }[] {
  const titles =
    outcome === 'published'
      ? { removed: 'This deletes', orphaned: 'This leaves running, unmanaged' }
      : { removed: 'It would delete', orphaned: 'It would leave running, unmanaged' };
  return Object.entries(titles).map(([action, title]) => ({
    title,
    rows: removals.filter((one) => one.action === action).map((one) => [describe(one), listOf(one.clusters)] as const),
  }));
}

export function formatPublication(publication: Publication): string {
  const lists = removalLists(publication)
    .filter(({ rows }) => rows.length > 0)
    .flatMap(({ title, rows }) => [
      `${title}:`,
      ...rows.slice(0, MOST_LISTED).map(([object, clusters]) => `  ${object} in ${clusters}`),
      ...(rows.length > MOST_LISTED ? [`  and ${count(rows.length - MOST_LISTED, 'more object')}`] : []),
    ]);
  return printable([describeOutcome(publication), ...lists, ...describeWaiting(publication), ''].join('\n'));
}

export function publicationMarkdown(publication: Publication, limit: number): string {
  const { errors, warnings } = problemSections([...publication.diagnostics, ...publication.findings]);
  const lists = removalLists(publication).map(({ title, rows }) => ({
    title,
    items: rows.map(([object, clusters]) => `- ${code(object)} in ${code(clusters)}`),
  }));
  return fitSections(
    `### Fleetmoor\n\n${code([describeOutcome(publication), ...describeWaiting(publication)].join(' '))}`,
    [errors, ...lists, warnings],
    limit,
  );
}
