import { createRequire } from 'node:module';
import type { ErrorObject, ValidateFunction } from 'ajv';
import { memoize } from '../../../base/collections.js';
import type { Diagnostics } from '../../../base/diagnostics.js';
import { shippedPath } from '../../../base/files/shipped.js';
import { describePath, fromPointer, type JsonObject, objectAt, stringAt, withoutValue } from '../../../base/json.js';
import { closestWord, didYouMean, listOf } from '../../../base/wording.js';
import { type DeclarationKind, validatorFileOf } from '../../../model/declaration-kinds.js';
import { describeObject, type KubeObject } from '../../../model/kube/identity.js';
import type { ShapeProblem } from '../../../model/kube/object-shape.js';
import type { ObjectDocument } from '../documents.js';

const validatorFor = memoize(
  (kind: DeclarationKind) => createRequire(import.meta.url)(shippedPath(validatorFileOf(kind))) as ValidateFunction,
);

const TYPE_WORDS: Readonly<Record<string, string>> = {
  object: 'a map',
  array: 'a list',
  string: 'a string',
  integer: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
};

function typeRemedy(types: string[], data: unknown): string {
  if (types.includes('string') && typeof data !== 'object') return 'Put the value in quotes.';
  if (types.includes('array')) return 'Put the value in [ ], or start each item with "- ".';
  if (types.includes('object')) return 'Write "key: value" lines below it, indented.';
  return typeof data === 'string' ? 'Write it without quotes.' : 'Correct the value.';
}

/** Never quotes a value that could be a credential: only keys, and words that failed an enum. */
function explain(error: ErrorObject): ShapeProblem | undefined {
  const path = [...fromPointer(error.instancePath), ...(error.propertyName === undefined ? [] : [error.propertyName])];
  const field = describePath(path) || 'the document';
  const params = error.params as Record<string, string> & { allowedValues: unknown[]; type: string | string[] };
  const known = Object.keys(objectAt(error.parentSchema, ['properties']));
  switch (error.keyword) {
    case 'additionalProperties': {
      const key = params.additionalProperty ?? '';
      const remedy =
        didYouMean(key, known) ?? `Remove it, or check its indentation. The fields here are ${listOf(known, 12)}.`;
      return { path: [...path, key], message: `unknown field ${describePath([...path, key])}`, remedy };
    }
    case 'required': {
      const key = params.missingProperty ?? '';
      const misspelt = Object.keys(error.data as object).some(
        (typed) => !known.includes(typed) && closestWord(typed, known) === key,
      );
      return misspelt ? undefined : { path, message: `${describePath([...path, key])} is missing`, remedy: 'Add it.' };
    }
    case 'type': {
      const types = [params.type].flat();
      const message = `${field} must be ${types.map((type) => TYPE_WORDS[type]).join(' or ')}`;
      return { path, message, remedy: typeRemedy(types, error.data) };
    }
    case 'enum': {
      if (typeof error.data !== 'string' && typeof error.data !== 'number') return undefined;
      const allowed = params.allowedValues.map(String).filter(Boolean);
      const remedy =
        (typeof error.data === 'string' ? didYouMean(error.data, allowed) : undefined) ??
        `Use one of ${allowed.join(', ')}.`;
      return { path, message: `${field} cannot be ${JSON.stringify(error.data)}`, remedy };
    }
    case 'pattern': {
      const remedy = stringAt(error.parentSchema, ['patternErrorMessage']) ?? 'Correct it.';
      return { path, message: `${error.propertyName === undefined ? '' : 'the key of '}${field} is not valid`, remedy };
    }
    case 'propertyNames':
      return undefined;
    default:
      return {
        path,
        message: `${field} ${(error.message ?? 'is not valid').replace('NOT', 'not')}`,
        remedy: 'Correct the value.',
      };
  }
}

/** The API server drops a field that is left empty. An empty item or label stays an error, as it could widen a selector. */
function isEmptyField({ keyword, data, instancePath, schemaPath }: ErrorObject): boolean {
  return (
    keyword === 'type' &&
    data === null &&
    !/\/\d+$/.test(instancePath) &&
    !schemaPath.endsWith('/additionalProperties/type')
  );
}

/** The declaration without its empty fields, or undefined after reporting all that its schema refuses. */
export function checkSchema(
  document: ObjectDocument,
  kind: DeclarationKind,
  diagnostics: Diagnostics,
): KubeObject | undefined {
  const validate = validatorFor(kind);
  const errorsOf = (value: JsonObject): ErrorObject[] => (validate(value) ? [] : (validate.errors ?? []));
  if (validate(document.value)) return document.value;
  const empty = errorsOf(document.value).filter(isEmptyField);
  const value = empty.reduce<JsonObject>(
    (kept, error) => withoutValue(kept, fromPointer(error.instancePath)),
    document.value,
  );
  const errors = errorsOf(value);
  for (const { path, message, remedy } of errors.flatMap((error) => explain(error) ?? [])) {
    diagnostics.error(document.locate(path), `${describeObject(document.value)}: ${message}`, remedy);
  }
  return errors.length > 0 ? undefined : (value as KubeObject);
}
