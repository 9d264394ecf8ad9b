import { child, isObject, type Json, type JsonObject, listAt, objectAt, valueAt } from '../base/json.js';
import { type Definitions, isBuiltIn } from '../model/kube/definitions.js';
import { groupKindOf, type KubeObject } from '../model/kube/identity.js';
import { parseMillis } from '../model/kube/quantity.js';
import { KIND_SHAPES } from './kind-shapes.js';
import { ALWAYS_KEPT, SHAPE_BY_NAME } from './pod-shape.js';
import {
  CUSTOM,
  KeyedList,
  type Normal,
  type NormalMap,
  QUANTITIES,
  QUANTITY,
  type Shape,
  TEXT_MAP,
  VERBATIM,
} from './shape.js';

const PLAIN: Shape = {};
const CUSTOM_QUANTITY: Shape = { ...CUSTOM, ...QUANTITY };
const METADATA: Shape = {
  rewrite: ({ labels, annotations, ownerReferences }) => ({ labels, annotations, ownerReferences }),
  fields: { labels: TEXT_MAP, annotations: TEXT_MAP, ownerReferences: { keys: ['uid'] } },
};

function isZero(value: Normal): boolean {
  if (value instanceof Map) return value.size === 0;
  return Array.isArray(value) ? value.length === 0 : !value;
}

/** Custom kinds embed Kubernetes' own types, so an amount in them goes by the same names. */
function customShape(key: string): Shape {
  const known = SHAPE_BY_NAME.get(key);
  return known === QUANTITIES || known === QUANTITY ? CUSTOM_QUANTITY : CUSTOM;
}

function fieldShape(shape: Shape, key: string): Shape {
  if (shape.as) return shape;
  if (shape.fields && Object.hasOwn(shape.fields, key)) return shape.fields[key] as Shape;
  return shape.each ?? (shape.custom ? customShape(key) : (SHAPE_BY_NAME.get(key) ?? PLAIN));
}

function normalizeMap(written: JsonObject, shape: Shape): NormalMap {
  const given = shape.rewrite?.(written) ?? written;
  const result: NormalMap = new Map();
  const keepsAll = shape.custom ?? shape.each ?? shape.as;
  const put = (key: string, raw: Json | undefined): void => {
    // A user's key with no value is the empty string to the server.
    const value = raw === null && shape.each && !shape.custom ? '' : raw;
    if (value === undefined || value === null) return;
    const inner = fieldShape(shape, key);
    const normal = normalizeValue(value, inner);
    if (keepsAll || !isZero(normal) || inner === VERBATIM || ALWAYS_KEPT.has(key) || shape.kept?.includes(key))
      result.set(key, normal);
  };
  for (const key of Object.keys(given)) put(key, given[key]);
  if (shape.defaults) {
    const defaults = typeof shape.defaults === 'function' ? shape.defaults(given) : shape.defaults;
    for (const key in defaults) if (!result.has(key)) put(key, defaults[key]);
  }
  return result;
}

function normalizeList(given: readonly Json[], shape: Shape): Normal {
  const items = given.map((item) => normalizeValue(item, shape));
  const { keys } = shape;
  if (!keys || items.length === 0) return items;
  const labelOf = (item: Normal): string =>
    keys.map((key) => (item instanceof Map ? item.get(key) : '') as string).join('/');
  const keyed = new Map(items.map((item) => [labelOf(item), item]));
  return keyed.size === items.length ? new KeyedList(keyed, shape.ordered ?? false) : items;
}

function normalizeValue(value: Json, shape: Shape): Normal {
  if (Array.isArray(value)) return normalizeList(value, shape);
  if (isObject(value)) return normalizeMap(value, shape);
  const millis = shape.as === 'quantity' ? parseMillis(value) : undefined;
  if (millis !== undefined) return `${String(millis)}m`;
  if (shape.as === 'base64' && typeof value === 'string') return value.replace(/[\r\n]/g, '');
  // A request's numbers have been through JSON.parse.
  return typeof value === 'bigint' ? Number(value) : value;
}

const isScalarOrMap = (schema: Json | undefined): boolean => !child(schema, 'properties') && !child(schema, 'items');

const schemaShapes = new WeakMap<object, Shape>();

/** A custom resource gains the defaults of its schema, and its lists are keyed where the schema says so. */
function shapeOfSchema(schema: Json | undefined): Shape {
  if (!isObject(schema)) return CUSTOM;
  // The pattern that Kubernetes' generators write for a quantity.
  if (typeof schema.pattern === 'string' && schema.pattern.includes('[KMGTPE]i')) return CUSTOM_QUANTITY;
  let shape = schemaShapes.get(schema);
  if (shape) return shape;
  if (schema.items) {
    const keys = listAt(schema, ['x-kubernetes-list-map-keys']) as string[];
    shape = { ...shapeOfSchema(schema.items), keys: keys.length > 0 ? keys : undefined };
  } else {
    const properties = Object.entries(objectAt(schema, ['properties']));
    shape = {
      custom: true,
      fields: Object.fromEntries(
        properties.map(([key, inner]) => [
          key,
          isScalarOrMap(inner) && customShape(key) === CUSTOM_QUANTITY ? CUSTOM_QUANTITY : shapeOfSchema(inner),
        ]),
      ),
      defaults: Object.fromEntries(
        properties
          .map(([key, inner]) => [key, child(inner, 'default')] as const)
          .filter(([, value]) => value !== undefined),
      ),
      each: isObject(schema.additionalProperties) ? shapeOfSchema(schema.additionalProperties) : undefined,
    };
  }
  schemaShapes.set(schema, shape);
  return shape;
}

/**
 * An object as the API server would store it, less its status and bookkeeping: defaults are filled in, zero values that it
 * drops are dropped, and quantities are spelt one way. Doing this to what the server has stored changes nothing more.
 */
export function normalize(object: KubeObject, definitions: Definitions): NormalMap {
  const shape = isBuiltIn(object)
    ? (KIND_SHAPES.get(groupKindOf(object)) ?? PLAIN)
    : shapeOfSchema(valueAt(definitions.versionOf(object), ['schema', 'openAPIV3Schema']));
  const { apiVersion, kind, status, metadata, ...content } = object;
  const result = normalizeMap(content, shape);
  result.delete('status');
  return result.set('metadata', normalizeMap(metadata, METADATA));
}

/** As `normalize`, with nothing but the metadata. */
export function normalizeMetadata({ metadata }: KubeObject): NormalMap {
  return new Map([['metadata', normalizeMap(metadata, METADATA)]]);
}
