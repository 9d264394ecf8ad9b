import colors from 'picocolors';
import { describe } from '../model/kube/identity.js';
import { type FleetDiff, isEmpty } from '../review/diff/diff.js';
import { printable } from './diagnostics.js';
import { describeCause, fieldLines, isWorthShowing, overview, reach, summariesOf } from './diff-lines.js';
import { headline } from './findings.js';
import { planSections } from './rollout.js';

export function formatDiff(diff: FleetDiff, inColour: boolean): string {
  if (isEmpty(diff)) return 'No changes.\n';
  const { bold, red, green, yellow, cyan } = colors.createColors(inColour);
  const { total } = diff.clusters;
  const byAction = { removed: red, orphaned: yellow, changed: bold, added: green };
  const bySign: Record<string, (text: string) => string> = { '-': red, '+': green, '@': cyan };
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? ['', bold(title), ...lines.map((line) => `  ${line}`)] : [];
  const objects = (actions: readonly string[]): string[] =>
    diff.objects
      .filter((object) => actions.includes(object.action) && isWorthShowing(object))
      .flatMap((object) => [
        byAction[object.action](
          printable(
            `${object.action} ${describe(object)} in ${reach(object.clusters, total)}${object.cause ? ` (${describeCause(object.cause)})` : ''}`,
          ),
        ),
        ...fieldLines(object, total).map((line) => `  ${(bySign[line.charAt(0)] ?? String)(printable(line))}`),
      ]);
  return [
    bold(`${overview(diff)}.`),
    ...section(
      'Dangers',
      diff.dangers.map((danger) => red(printable(headline(danger)))),
    ),
    ...section('Removals', objects(['removed', 'orphaned'])),
    ...summariesOf(diff).flatMap(({ title, rows }) =>
      section(
        title,
        rows.map(({ subject, change, where }) => printable(`${subject}: ${change} ${where}`)),
      ),
    ),
    ...(diff.rollout ? planSections(diff.rollout) : []).flatMap(({ title, lines }) =>
      section(title, lines.map(printable)),
    ),
    ...section('Changes', objects(['changed', 'added'])),
    ...section('Other files', diff.otherFiles),
    '',
  ].join('\n');
}
