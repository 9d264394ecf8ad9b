import { Ajv } from 'ajv';
import { child, isObject, type Json, type JsonObject, listAt, objectAt, type Path } from '../../base/json.js';
import type { KubeObject } from '../../model/kube/identity.js';
import type { Validator } from './packaged-schemas.js';
import { explainErrors, type SchemaProblem, unknownField, withoutNulls } from './schema-errors.js';

const KEPT_KEYWORDS = [
  'type',
  'enum',
  'minimum',
  'maximum',
  'minLength',
  'maxLength',
  'minItems',
  'maxItems',
  'minProperties',
  'maxProperties',
];
const ENVELOPE = ['apiVersion', 'kind', 'metadata'];

/** Kubernetes' patterns are Go's, which JavaScript cannot always read. */
function readablePattern(pattern: Json | undefined): string | undefined {
  try {
    return typeof pattern === 'string' && !/\(\?[a-z]|\[\[:|\\[zAQ]/.test(pattern)
      ? new RegExp(pattern, 'u').source
      : undefined;
  } catch {
    return undefined;
  }
}

/** As JSON Schema, and only as far as these values reach: compiling all of a large definition takes seconds. */
function relevantPart(schema: JsonObject, values: readonly Json[]): JsonObject {
  const maps = values.filter(isObject);
  const below = (inner: Json | undefined, found: Json[]): JsonObject | undefined =>
    isObject(inner) && found.length > 0 ? relevantPart(inner, found) : undefined;
  const properties = objectAt(schema, ['properties']);
  const part = {
    ...Object.fromEntries(KEPT_KEYWORDS.map((keyword) => [keyword, schema[keyword]])),
    ...(schema['x-kubernetes-int-or-string'] === true && { type: ['integer', 'string'] }),
    pattern: readablePattern(schema.pattern),
    required: listAt(schema, ['required']).filter(
      (key) => child(child(properties, key as string), 'default') === undefined,
    ),
    properties: Object.fromEntries(
      Object.entries(properties).map(([key, inner]) => [
        key,
        below(
          inner,
          maps.flatMap((map) => (key in map ? [map[key] ?? null] : [])),
        ) ?? true,
      ]),
    ),
    additionalProperties: below(
      schema.additionalProperties,
      maps.flatMap((map) => Object.values(map) as Json[]),
    ),
    items: below(
      schema.items,
      values.flatMap((value) => (Array.isArray(value) ? value : [])),
    ),
  };
  return withoutNulls(part) as JsonObject;
}

function unknownFields(schema: Json | undefined, value: Json | undefined, path: Path): SchemaProblem[] {
  if (!isObject(schema)) return [];
  if (Array.isArray(value)) return value.flatMap((item, index) => unknownFields(schema.items, item, [...path, index]));
  if (!isObject(value)) return [];
  const properties = objectAt(schema, ['properties']);
  const isOpen =
    schema['x-kubernetes-preserve-unknown-fields'] === true ||
    schema.additionalProperties !== undefined ||
    schema.type !== 'object';
  const hasEnvelope = path.length === 0 || schema['x-kubernetes-embedded-resource'] === true;
  return Object.entries(value).flatMap(([key, inner]) => {
    if (hasEnvelope && ENVELOPE.includes(key)) return [];
    const known = child(properties, key);
    return known || isOpen
      ? unknownFields(known ?? schema.additionalProperties, inner, [...path, key])
      : [unknownField([...path, key], Object.keys(properties))];
  });
}

/** For the given objects of one kind. CEL rules are not run. */
export function crdValidator(schema: JsonObject, objects: readonly KubeObject[]): Validator {
  const ajv = new Ajv({
    allErrors: true,
    strict: false,
    validateSchema: false,
    meta: false,
    ownProperties: true,
    code: { optimize: false },
  });
  const validate = ajv.compile(relevantPart(schema, objects.map(withoutNulls)));
  return (object) => {
    const value = withoutNulls(object);
    return [...(validate(value) ? [] : explainErrors(validate.errors ?? [])), ...unknownFields(schema, value, [])];
  };
}
