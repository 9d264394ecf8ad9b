import { Spelled } from './spelled.js';

/** A value as Kubernetes sees it. Integers beyond 2^53 are bigints. Values are shared, so never change one in place. */
export type Json = null | boolean | number | bigint | string | Json[] | JsonObject;

export interface JsonObject {
  [key: string]: Json | undefined;
}

export type Path = readonly (string | number)[];

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Spelled);
}

/** Reads own keys only, so that a key such as `constructor` is as absent as any other. */
export function child(value: unknown, key: string | number): Json | undefined {
  if (Array.isArray(value)) return /^(0|[1-9]\d*)$/.test(String(key)) ? (value[Number(key)] as Json) : undefined;
  return isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
}

export function valueAt(root: unknown, path: Path): Json | undefined {
  let value = root as Json | undefined;
  for (const key of path) value = child(value, key);
  return value;
}

export function stringAt(root: unknown, path: Path): string | undefined {
  const value = valueAt(root, path);
  return typeof value === 'string' ? value : undefined;
}

export function objectAt(root: unknown, path: Path): JsonObject {
  const value = valueAt(root, path);
  return isObject(value) ? value : {};
}

export function listAt(root: unknown, path: Path): Json[] {
  const value = valueAt(root, path);
  return Array.isArray(value) ? value : [];
}

export function textsAt(root: unknown, path: Path): string[] {
  return listAt(root, path).filter((item) => typeof item === 'string');
}

/** A copy with one value set, which shares all else. Missing maps on the way are created. */
export function withValue<T extends Json>(root: T, path: Path, value: Json): T {
  const [key, ...rest] = path;
  if (key === undefined) return value as T;
  const next = withValue(child(root, key) ?? {}, rest, value);
  if (Array.isArray(root)) return root.with(Number(key), next) as T;
  return { ...objectAt(root, []), [key]: next } as T;
}

/** A copy without one key of a map; the same object if the key is not there. */
export function withoutValue(root: JsonObject, path: Path): JsonObject {
  if (valueAt(root, path) === undefined) return root;
  const parent = path.slice(0, -1);
  const kept = Object.entries(objectAt(root, parent)).filter(([key]) => key !== path.at(-1));
  return withValue(root, parent, Object.fromEntries(kept));
}

/** Maps merge key by key; anything else in `over` replaces what is below it. */
export function mergeDeep(base: JsonObject, over: JsonObject): JsonObject {
  const merged = Object.entries(over).map(([key, value]): [string, Json | undefined] => {
    const below = child(base, key);
    return [key, isObject(below) && isObject(value) ? mergeDeep(below, value) : value];
  });
  return { ...base, ...Object.fromEntries(merged) };
}

/** `JSON.stringify` that keeps big integers. */
export function toJsonText(value: Json): string {
  try {
    return JSON.stringify(value);
  } catch {
    return toExactJson(value);
  }
}

const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/i;

/** Slower, and keeps the spelling of a number too, where JSON allows it. */
export function toExactJson(value: Json): string {
  if (value instanceof Spelled) return JSON_NUMBER.test(String(value)) ? String(value) : toExactJson(value.valueOf());
  if (typeof value === 'bigint') return String(value);
  if (Array.isArray(value)) return `[${value.map(toExactJson).join(',')}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const members = Object.entries(value).flatMap(([key, member]) =>
    member === undefined ? [] : `${JSON.stringify(key)}:${toExactJson(member)}`,
  );
  return `{${members.join(',')}}`;
}

export function toPointer(path: Path): string {
  return path.map((key) => `/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`).join('');
}

export function fromPointer(pointer: string): string[] {
  const keys = pointer.split('/').slice(1);
  return keys.map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
}

/** A path as people write it: `spec.containers[0].image`. */
export function describePath(path: Path): string {
  const parts = path.map((key) => {
    if (/^\d+$/.test(String(key))) return `[${key}]`;
    return /^[\w-]+$/.test(String(key)) ? `.${key}` : `[${JSON.stringify(key)}]`;
  });
  return parts.join('').replace(/^\./, '');
}

export function isSameJson(a: Json | undefined, b: Json | undefined): boolean {
  if (a === b) return true;
  if (Array.isArray(a))
    return Array.isArray(b) && a.length === b.length && a.every((item, index) => isSameJson(item, b[index]));
  if (!isObject(a) || !isObject(b)) return false;
  const keys = Object.keys(a);
  return (
    keys.length === Object.keys(b).length && keys.every((key) => Object.hasOwn(b, key) && isSameJson(a[key], b[key]))
  );
}

/** The path to a field in which two unequal values differ. */
export function firstDifference(a: Json | undefined, b: Json | undefined): Path {
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return [];
  const [ours, theirs] = [a, b].map((value) => new Map(Object.entries(value))) as [
    Map<string, Json>,
    Map<string, Json>,
  ];
  const key = [...ours.keys(), ...theirs.keys()].find((one) => !isSameJson(ours.get(one), theirs.get(one)));
  return key === undefined ? [] : [key, ...firstDifference(ours.get(key), theirs.get(key))];
}

/** The paths below `from` that match some steps, of which `*` is every item of a list. */
export function pathsMatching(root: Json, from: Path, steps: readonly string[]): Path[] {
  const found: Path[] = [];
  const visit = (value: Json | undefined, path: Path): void => {
    const step = steps[path.length - from.length];
    if (step === undefined) return void found.push(path);
    for (const key of step === '*' ? listAt(value, []).keys() : [step]) {
      const inner = child(value, key);
      if (inner !== undefined) visit(inner, [...path, key]);
    }
  };
  const start = valueAt(root, from);
  if (start !== undefined) visit(start, from);
  return found;
}
