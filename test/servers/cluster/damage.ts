import fc from 'fast-check';
import { describePath, isObject, valueAt, withValue } from '../../../src/base/json.js';

// Slips that know nothing of Kubernetes: any field may get any of those for its type.

const OF_TEXT = [
  (text) => text.toUpperCase(),
  (text) => text.toLowerCase(),
  (text) => `${text}x`,
  (text) => `${text}-`,
  (text) => `my_${text}`,
  (text) => `${text} two`,
  (text) => `${text}.b`,
  (text) => `${text}/b`,
  (text) => `1${text}`,
  (text) => text.slice(1),
  (text) => text.padEnd(70, 'a'),
  () => '',
  () => 8080,
];
const OF_NUMBER = [() => -1, () => 0, (number) => number + 1, (number) => number * 100, () => 70_000, String];
const OF_LIST = [() => [], (list) => [...list, list[0]], (list) => list.slice(1)];
const OF_MAP = [
  () => ({}),
  ...[(key) => `${key}s`, (key) => `my ${key}`].map((rename) => (map) => {
    const [[key, value] = ['', ''], ...others] = Object.entries(map);
    return Object.fromEntries([[rename(key), value], ...others]);
  }),
];

function slipsOf(value) {
  if (Array.isArray(value)) return value.length > 0 ? OF_LIST : [];
  if (isObject(value)) return OF_MAP;
  return { string: OF_TEXT, number: OF_NUMBER, boolean: [(flag) => !flag] }[typeof value] ?? [];
}

function pathsIn(value, path = []) {
  if (typeof value !== 'object' || value === null || path.at(-1) === 'openAPIV3Schema') return [];
  return Object.entries(value).flatMap(([key, inner]) => [[...path, key], ...pathsIn(inner, [...path, key])]);
}

/** Copies of an object with one field changed, emptied or left out. Its type and its namespace stay. */
export function damaged(object, amount, seed) {
  const paths = pathsIn(object).filter((path) => !/^(apiVersion|kind|metadata(\.namespace)?)$/.test(path.join('.')));
  const picks = fc.sample(fc.noBias(fc.tuple(fc.constantFrom(...paths), fc.nat(999))), { seed, numRuns: amount });
  const copies = picks.flatMap(([path, pick]) => {
    const value = valueAt(object, path);
    const mayGo = isObject(valueAt(object, path.slice(0, -1)));
    const slips = slipsOf(value);
    const changed = (mayGo && pick < 200) || slips.length === 0 ? undefined : slips[pick % slips.length](value);
    const text = JSON.stringify(withValue(object, path, changed));
    const what = `${object.kind} ${object.metadata.name}: ${describePath(path)} = ${JSON.stringify(changed)?.slice(0, 80)}`;
    return text === JSON.stringify(object) ? [] : [[text, { what, object: JSON.parse(text) }]];
  });
  return [...new Map(copies).values()];
}
