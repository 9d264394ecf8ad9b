import { toPointer } from '../base/json.js';
import { matchesGlob, stepsOf } from './allowances.js';
import { KeyedList, type Normal, type NormalMap } from './shape.js';

/** A field of one object, for the sync tools, which know neither wildcards nor the keys of a list. */
export interface Pointer {
  readonly pointer: string;
  /** An item on the way was picked by its key, so in another object the same field may be elsewhere. */
  readonly isKeyed: boolean;
}

/** As in `resources/limits/cpu`. */
const MOST_ABSENT_STEPS = 3;

function follow(value: Normal, [glob, ...rest]: readonly string[], path: string[], isKeyed: boolean): Pointer[] {
  if (glob === undefined) return [{ pointer: toPointer(path), isKeyed }];
  if (value instanceof KeyedList || Array.isArray(value)) {
    const items = Array.isArray(value) ? value.map((item) => ['', item] as const) : [...value.items];
    return items.flatMap(([label, item], index) => {
      const isByPlace = glob === '*' || glob === String(index);
      return isByPlace || matchesGlob(glob, label)
        ? follow(item, rest, [...path, String(index)], isKeyed || !isByPlace)
        : [];
    });
  }
  const fields: NormalMap = value instanceof Map ? value : new Map<string, Normal>();
  const keys = glob.includes('*') ? [...fields.keys()].filter((key) => matchesGlob(glob, key)) : [glob];
  // A field that the repo leaves out may be added, but a long path that leads nowhere is meant for another kind.
  const isInReach = (key: string): boolean =>
    fields.has(key) || (rest.length < MOST_ABSENT_STEPS && !(path.length === 0 && key === 'spec'));
  return keys.filter(isInReach).flatMap((key) => follow(fields.get(key), rest, [...path, key], isKeyed));
}

/** The fields of an object that a rule's path covers. */
export function pointersTo(object: NormalMap, pattern: string): Pointer[] {
  return follow(object, stepsOf(pattern), [], false);
}
