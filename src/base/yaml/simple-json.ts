import type { Json } from '../json.js';

const DEEPEST = 50;
const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/g;
/** Half characters, and those that YAML refuses or takes for a line's end. */
const ODD_CHARACTER = /\\ud[89a-f]|[\r\x7F-\x9F\u2028\u2029\uFEFF\uFFFE\uFFFF]/i;
const ODD_NUMBER = /\d{16}|\de|-0(?![.\d]*[1-9])/i;

/** NaN past the depth that is taken. */
function countKeys(value: Json | undefined, depth: number): number {
  if (typeof value !== 'object' || value === null) return 0;
  if (depth > DEEPEST) return NaN;
  const members = Array.isArray(value) ? value : Object.values(value);
  return members.reduce<number>(
    (keys, member) => keys + countKeys(member, depth + 1),
    Array.isArray(value) ? 0 : members.length,
  );
}

/** A JSON map or list, at a fiftieth of the full parser's memory. It declines what the two might read differently. */
export function readSimpleJson(text: string): Json | undefined {
  if (!/^\s*(\{\s*"|\[)/.test(text) || ODD_CHARACTER.test(text)) return undefined;
  try {
    const value = JSON.parse(text) as Json;
    const skeleton = text.replace(STRING, '');
    // With fewer keys than colons, one was repeated.
    return !ODD_NUMBER.test(skeleton) && countKeys(value, 0) === skeleton.split(':').length - 1 ? value : undefined;
  } catch {
    return undefined;
  }
}
