import type { ErrorObject } from 'ajv';
import { groupBy, unique } from '../../base/collections.js';
import { describePath, fromPointer, isObject, type Json, type Path } from '../../base/json.js';
import { didYouMean, listOf } from '../../base/wording.js';

export interface SchemaProblem {
  readonly path: Path;
  readonly message: string;
  readonly remedy: string;
  readonly isUnknownField?: boolean;
}

function isClean(value: Json | undefined): boolean {
  return typeof value === 'object'
    ? value !== null && Object.values(value).every(isClean)
    : value !== undefined && typeof value !== 'bigint';
}

/** The API server drops a field that is left empty. */
export function withoutNulls(value: Json): Json {
  if (isClean(value)) return value;
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (!isObject(value)) return typeof value === 'bigint' ? Number(value) : value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, inner]) =>
      inner === null || inner === undefined ? [] : [[key, withoutNulls(inner)]],
    ),
  );
}

export function unknownField(path: Path, known: readonly string[]): SchemaProblem {
  const remedy =
    didYouMean(String(path.at(-1)), known) ??
    'Check its spelling and indentation. If it is newer than this Fleetmoor, waive the rule.';
  return { path, message: `unknown field ${describePath(path)}`, remedy, isUnknownField: true };
}

function wanted({ keyword, params, message = '' }: ErrorObject): string {
  if (keyword === 'type') return `be ${/^[aeiou]/.test(String(params.type)) ? 'an' : 'a'} ${String(params.type)}`;
  if (keyword === 'format') return `be a valid ${String(params.format)}`;
  return keyword === 'enum'
    ? `be ${listOf((params.allowedValues as unknown[]).map(String), 8).replace(' and ', ' or ')}`
    : message.replace(/^must /, '');
}

/** One problem for each field. No value is quoted, as it may be a Secret's. */
export function explainErrors(errors: readonly ErrorObject[]): SchemaProblem[] {
  return [...groupBy(errors, ({ instancePath }) => instancePath)].flatMap(([pointer, atField]): SchemaProblem[] => {
    const path = fromPointer(pointer);
    const isChoice = atField.some(({ keyword }) => keyword === 'oneOf' || keyword === 'anyOf');
    const direct = atField.filter(({ keyword }) => !['oneOf', 'anyOf', 'not', 'if'].includes(keyword));
    if (isChoice && direct.every(({ keyword }) => keyword === 'required')) {
      return [
        {
          path,
          message: `${describePath(path)} has a mix of fields that is not allowed`,
          remedy: 'Give just one of its alternatives.',
        },
      ];
    }
    const missing = direct
      .filter(({ keyword }) => keyword === 'required')
      .map(({ params }) => [...path, String(params.missingProperty)]);
    const wants = unique(direct.filter(({ keyword }) => keyword !== 'required').map(wanted));
    const remedy = wants.includes('be a string') && !isChoice ? 'Put the value in quotes.' : 'Correct the value.';
    return [
      ...missing.map((field) => ({ path: field, message: `${describePath(field)} is missing`, remedy: 'Add it.' })),
      ...(wants.length > 0
        ? [{ path, message: `${describePath(path)} must ${wants.join(isChoice ? ' or ' : ' and ')}`, remedy }]
        : []),
    ];
  });
}
