import jsonPatch, { type Operation } from 'fast-json-patch';
import { UserError } from '../../base/diagnostics.js';
import { child, fromPointer, isObject, type Json, type Path, toPointer, valueAt, withValue } from '../../base/json.js';
import { closestWord, count } from '../../base/wording.js';
import type { Operator } from '../../model/schema/override.js';

/** One JSON Patch operation, with its path resolved to keys and plain indexes. */
export interface Patch {
  readonly operator: Operator;
  readonly path: Path;
  readonly value?: Json;
}

function missing(root: Json, path: Path, key: string, isLast: boolean): UserError {
  const parent = valueAt(root, path);
  const message = `${toPointer([...path, key])} does not exist`;
  if (Array.isArray(parent))
    return new UserError(message, `That list has ${count(parent.length, 'item')}, counted from 0.`);
  const meant = isObject(parent) ? closestWord(key, Object.keys(parent)) : undefined;
  const remedy = isLast
    ? 'Use the operator add, or narrow resourceSelectors to objects that have it.'
    : 'Add that parent first. Within a key, write "/" as ~1.';
  return new UserError(message, meant ? `Did you mean ${toPointer([...path, meant])}?` : remedy);
}

/** Checks a pointer against a value. As in Karmada, a negative index counts from the end; `adding` allows a new last step. */
export function resolvePointer(root: Json, pointer: string, adding: boolean): Path {
  const keys = fromPointer(pointer);
  const path: (string | number)[] = [];
  for (const key of keys) {
    const parent = valueAt(root, path);
    const isLast = path.length === keys.length - 1;
    const isNew = adding && isLast;
    if (Array.isArray(parent)) {
      const places = parent.length + Number(isNew);
      const written = key === '-' && isNew ? -1 : /^-?\d+$/.test(key) ? Number(key) : NaN;
      const index = written < 0 ? places + written : written;
      if (!(index >= 0 && index < places)) throw missing(root, path, key, isLast);
      path.push(index);
    } else {
      if (!isObject(parent) || (!isNew && child(parent, key) === undefined)) throw missing(root, path, key, isLast);
      path.push(key);
    }
  }
  return path;
}

export function patchAt(root: Json, pointer: string, operator: Operator, value: Json | undefined): Patch {
  const path = resolvePointer(root, pointer, operator === 'add');
  if (path.length === 0 && operator === 'remove')
    throw new UserError('the whole document cannot be removed', 'Give the path of a field.');
  if (path.at(-1) === '__proto__')
    throw new UserError('the key __proto__ cannot be patched', 'Replace the map that holds it.');
  return { operator, path, value };
}

/** Values are shared between clusters, so the operation runs on a copy of its parent alone. */
export function applyPatch<T extends Json>(root: T, { operator, path, value }: Patch): T {
  if (path.length === 0) return value as T;
  const parentPath = path.slice(0, -1);
  const parent = valueAt(root, parentPath);
  const copy = Array.isArray(parent) ? [...parent] : { ...(isObject(parent) ? parent : {}) };
  const operation = { op: operator, path: toPointer(path.slice(-1)), value } as Operation;
  return withValue(root, parentPath, jsonPatch.applyOperation<Json>(copy, operation, true).newDocument);
}
