import { structuredPatch } from 'diff';
import { groupBy, unique } from '../base/collections.js';
import { describeLocation } from '../base/diagnostics.js';
import type { Json } from '../base/json.js';
import { count, listOf } from '../base/wording.js';
import { writeYaml } from '../base/yaml/write.js';
import type { Cause } from '../review/diff/causes.js';
import type { FieldDiff, FleetDiff, ObjectDiff } from '../review/diff/diff.js';
import type { Shift } from '../review/shifts.js';

// The words of a diff, shared by its text and its Markdown.

const LONGEST_LINE = 300;
const LONGEST_EDIT = 2000;

export function reach(clusters: readonly string[], total: number): string {
  if (clusters.length === total && total > 2) return `all ${total} clusters`;
  return clusters.length <= 3
    ? listOf(clusters)
    : `${clusters.length} clusters (${clusters.slice(0, 2).join(', ')}, …)`;
}

export function describeCause(cause: Cause): string {
  return `${describeLocation(cause)}${cause.inBase ? ' in the base' : ''}`;
}

export function overview({ objects, clusters }: FleetDiff): string {
  const byAction = [...groupBy(objects, ({ action }) => action)].map(
    ([action, list], index) => `${index === 0 ? count(list.length, 'object') : list.length} ${action}`,
  );
  const leaving = clusters.removed.length > 0 ? `; ${count(clusters.removed.length, 'cluster')} removed` : '';
  return `${listOf(byAction) || 'No object changes'} in ${clusters.changed.length} of ${count(clusters.total, 'cluster')}${leaving}`;
}

export function describeShares(shares: Readonly<Record<string, number>>): string {
  const parts = Object.entries(shares).map(([provider, share]) => `${provider} ${share}%`);
  return parts.length > 6
    ? `${parts.slice(0, 5).join(', ')} and ${parts.length - 5} more`
    : parts.join(', ') || 'no endpoint';
}

export interface Summary {
  readonly title: string;
  readonly rows: readonly { readonly subject: string; readonly change: string; readonly where: string }[];
}

export function summariesOf({ charts, images, replicas, traffic, objects, clusters: { total } }: FleetDiff): Summary[] {
  const rows = <T>(shifts: readonly Shift<T>[], word: string, show: (value: T) => string): Summary['rows'] =>
    shifts.map(({ subject, before, after, clusters }) => ({
      subject,
      change: `${show(before)} → ${show(after)}`,
      where: `${word} ${reach(clusters, total)}`,
    }));
  const relabelled = objects.filter(({ fields }) => fields.some(({ routine }) => routine === 'version-label'));
  const labels = {
    subject: 'Version labels',
    change: `of ${count(relabelled.length, 'object')}`,
    where: `in ${reach(unique(relabelled.flatMap(({ clusters }) => clusters)).sort(), total)}`,
  };
  const all = [
    { title: 'Charts', rows: [...rows(charts, 'in', String), ...(relabelled.length > 0 ? [labels] : [])] },
    { title: 'Images', rows: rows(images, 'in', String) },
    { title: 'Replicas', rows: rows(replicas, 'in', String) },
    { title: 'Traffic', rows: rows(traffic, 'from', describeShares) },
  ];
  return all.filter((summary) => summary.rows.length > 0);
}

const endsLine = (value: Json | undefined): boolean => typeof value === 'string' && value.endsWith('\n');

/** Where only one side ends in a newline, the other says so, or the two could look the same. */
function linesOf(value: Json | undefined, other: Json | undefined): string[] {
  if (value === undefined) return [];
  const isText =
    typeof value === 'string' && [value, other].some((one) => typeof one === 'string' && one.includes('\n'));
  const lines = (isText ? value : writeYaml(value)).replace(/\n$/, '').split('\n');
  return isText && endsLine(other) && !endsLine(value) ? [...lines, '(no newline at the end)'] : lines;
}

/** Of a long value, only the lines that differ and their neighbours. */
function valueLines({ before, after }: FieldDiff): string[] {
  const [was, now] = [linesOf(before, after), linesOf(after, before)];
  const isLong =
    [before, after].every((one) => one !== undefined) &&
    (was.length > 1 || now.length > 1) &&
    typeof before === typeof after;
  const hunks = isLong
    ? structuredPatch('', '', `${was.join('\n')}\n`, `${now.join('\n')}\n`, '', '', {
        context: 1,
        maxEditLength: LONGEST_EDIT,
      })?.hunks
    : undefined;
  if (!hunks?.length) return [...was.map((line) => `- ${line}`), ...now.map((line) => `+ ${line}`)];
  return hunks.flatMap(({ lines }, index) => [
    ...(index > 0 ? ['  …'] : []),
    ...lines.map((line) => `${line.charAt(0)} ${line.slice(1)}`),
  ]);
}

/** One whose version labels alone change is only counted, unless its pods restart for that. */
export function isWorthShowing({ action, fields }: ObjectDiff): boolean {
  return (
    action !== 'changed' ||
    fields.length === 0 ||
    fields.some(({ routine, field }) => routine !== 'version-label' || field.startsWith('spec.template.'))
  );
}

function routineLines(fields: readonly FieldDiff[]): string[] {
  const schema = fields.filter(({ routine }) => routine === 'schema');
  const [added, removed] = [
    schema.filter(({ before }) => before === undefined),
    schema.filter(({ after }) => after === undefined),
  ];
  const gone = removed.map(({ field }) =>
    field.replace(/.*?openAPIV3Schema|\.properties(?=[.[])/g, '').replace(/^\./, ''),
  );
  const parts = [
    `${added.length} added`,
    `${schema.length - added.length - removed.length} changed`,
    `${removed.length} removed${gone.length > 0 ? ` (${listOf(gone, 4)})` : ''}`,
  ];
  const restarts = fields.every(({ routine }) => routine === 'version-label');
  return [
    ...(schema.length > 0 ? [`@@ fields of its schema: ${parts.join(', ')} @@`] : []),
    ...(restarts && fields.length > 0 ? ["@@ its pods' version labels, so they restart @@"] : []),
  ];
}

/** Each line starts with "@@", "-", "+" or a space. */
export function fieldLines({ fields, clusters }: ObjectDiff, total: number): string[] {
  return fields
    .filter(({ routine }) => !routine)
    .flatMap((field) => {
      const where = field.clusters.length === clusters.length ? '' : ` in ${reach(field.clusters, total)}`;
      return [`@@ ${field.field}${where} (${describeCause(field.cause)}) @@`, ...valueLines(field)];
    })
    .concat(routineLines(fields))
    .map((line) =>
      (line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE).toWellFormed()}…` : line).replaceAll('\n', '\\n'),
    );
}
