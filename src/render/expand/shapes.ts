import { UserError } from '../../base/diagnostics.js';
import { child, describePath, isObject, type Json, type Path } from '../../base/json.js';
import { describeObject, type KubeObject } from '../../model/kube/identity.js';

// No server or tool sees the fields that expansion reads for itself, and one of the wrong type must not pass for absent.

const TYPES = {
  text: { fits: (value: Json): boolean => typeof value === 'string', what: 'a string', remedy: 'Put it in quotes.' },
  flag: {
    fits: (value: Json): boolean => typeof value === 'boolean',
    what: 'true or false',
    remedy: 'Write one of the two, without quotes.',
  },
  map: { fits: isObject, what: 'a map', remedy: 'Write "key: value" lines.' },
  list: { fits: Array.isArray, what: 'a list', remedy: 'Start each item with "- ".' },
} as const;

/** A type, a list of one shape, or a map with some of its fields. */
export type Shape = keyof typeof TYPES | [Shape] | { readonly [field: string]: Shape };

export interface Misfit {
  readonly path: Path;
  readonly message: string;
  readonly remedy: string;
}

/** Null is absent, as it is for Go. `path` is where the value stands. */
export function misfitsIn(value: Json | undefined, shape: Shape, path: Path = []): Misfit[] {
  if (value === undefined || value === null) return [];
  const { fits, what, remedy } = TYPES[typeof shape === 'string' ? shape : Array.isArray(shape) ? 'list' : 'map'];
  if (!fits(value)) return [{ path, message: `${describePath(path)} is not ${what}`, remedy }];
  if (typeof shape === 'string') return [];
  return Array.isArray(shape)
    ? (value as Json[]).flatMap((item, index) => misfitsIn(item, shape[0], [...path, index]))
    : Object.entries(shape).flatMap(([key, inner]) => misfitsIn(child(value, key), inner, [...path, key]));
}

/** For an object that a release refers to. */
export function checkSpec(object: KubeObject, shape: Shape): void {
  const [misfit] = misfitsIn(object.spec, shape, ['spec']);
  if (misfit) throw new UserError(`in ${describeObject(object)}, ${misfit.message}`, misfit.remedy);
}
