import { describeLocation, type Diagnostic, isError } from '../base/diagnostics.js';
import type { Standing } from '../deliver/rollout/standing.js';
import { describe } from '../model/kube/identity.js';
import { type FleetDiff, isEmpty, type ObjectDiff } from '../review/diff/diff.js';
import type { Finding } from '../review/finding.js';
import { describeCause, fieldLines, isWorthShowing, overview, reach, summariesOf } from './diff-lines.js';
import { headline } from './findings.js';
import { block, code, fitSections, type Section } from './markdown.js';
import { planSections, queuedBehind } from './rollout.js';

const MOST_LINES_AN_OBJECT = 40;

function problemItem(one: Diagnostic | Finding): string {
  return `- ${code(headline(one), 700)}${one.location ? ` at ${code(describeLocation(one.location))}` : ''}<br>${code(one.remedy)}`;
}

export function problemSections(problems: readonly (Diagnostic | Finding)[]): Record<'errors' | 'warnings', Section> {
  const of = (wanted: string): string[] => problems.filter(({ severity }) => severity === wanted).map(problemItem);
  return {
    errors: { title: '❌ Errors', items: of('error') },
    warnings: { title: '⚠️ Warnings', items: of('warning') },
  };
}

/** A cluster's name is a DNS label, so a reach needs no escaping. */
function objectItem(object: ObjectDiff, total: number): string {
  const title = `${code(describe(object))} in ${reach(object.clusters, total)}`;
  if (object.action !== 'changed')
    return `- ${title}${object.cause ? `, by ${code(describeCause(object.cause))}` : ''}`;
  const lines = fieldLines(object, total);
  const cut = lines.length > MOST_LINES_AN_OBJECT ? [`  … and ${lines.length - MOST_LINES_AN_OBJECT} more lines`] : [];
  return `${title}\n\n${block([...lines.slice(0, MOST_LINES_AN_OBJECT), ...cut], 'diff')}\n`;
}

/** A change's review: what is wrong, what goes, what moves, then each object. It is cut between objects to fit `limit` bytes. */
export function formatReview(
  diff: FleetDiff | undefined,
  problems: readonly (Diagnostic | Finding)[],
  limit = Infinity,
  running?: Standing,
): string {
  const hasErrors = problems.some(isError);
  const state = diff
    ? isEmpty(diff)
      ? 'no changes'
      : overview(diff)
    : hasErrors
      ? 'the fleet has errors'
      : 'nothing to compare with';
  const objects = (action: string): string[] =>
    diff?.objects
      .filter((object) => object.action === action && isWorthShowing(object))
      .map((object) => objectItem(object, diff.clusters.total)) ?? [];
  const { errors, warnings } = problemSections(problems);
  const summaries = (diff ? summariesOf(diff) : []).map(({ title, rows }) => ({
    title,
    items: rows.map(({ subject, change, where }) => `- ${code(subject)}: ${code(change)} ${where}`),
  }));
  const sections = [
    errors,
    { title: '🗑️ Removed', items: objects('removed') },
    { title: 'No longer managed, and left running', items: objects('orphaned') },
    warnings,
    ...summaries,
    ...(diff?.rollout ? planSections(diff.rollout) : []).map(({ title, lines }) => ({
      title,
      items: lines.map((line) => `- ${code(line)}`),
    })),
    {
      title: 'This merge will queue behind',
      items: running ? queuedBehind(running).map((line) => `- ${code(line)}`) : [],
    },
    { title: 'Changed', items: objects('changed') },
    { title: 'Added', items: objects('added') },
    { title: 'Other files', items: diff?.otherFiles.map((path) => `- ${code(path)}`) ?? [] },
  ];
  return fitSections(`### Fleetmoor: ${state}`, sections, limit);
}
