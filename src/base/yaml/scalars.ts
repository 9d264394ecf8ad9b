import type { Json } from '../json.js';
import { Spelled } from '../spelled.js';

export type Scalar = null | boolean | number | bigint | string;

const spellings = (words: string, value: Scalar): [string, Scalar][] =>
  words.split(' ').flatMap((word) => {
    const capitalised = word.replace(/[a-z]/, (letter) => letter.toUpperCase());
    return [word, capitalised, word.toUpperCase()].map((spelling): [string, Scalar] => [spelling, value]);
  });

const WORDS = new Map<string, Scalar>([
  ...spellings('y yes on true', true),
  ...spellings('n no off false', false),
  ...spellings('~ null', null),
  ...spellings('.inf +.inf', Infinity),
  ...spellings('-.inf', -Infinity),
  ['', null],
  ['.nan', NaN],
  ['.NaN', NaN],
  ['.NAN', NaN],
]);

const INTEGER = /^([-+]?)(0x[0-9a-f]+|0o[0-7]+|0b[01]+|0[0-7]*|[1-9]\d*)$/i;
const FLOAT = /^[-+]?(\.\d+|\d+(\.\d*)?)(e[-+]?\d+)?$/i;

function integer(text: string): number | bigint | undefined {
  const [, sign, digits] = INTEGER.exec(text) ?? [];
  if (digits === undefined || digits.length > 100) return undefined;
  const size = BigInt(digits.replace(/^0(?=\d)/, '0o'));
  const value = sign === '-' ? -size : size;
  if (value < -(2n ** 63n) || value >= 2n ** (sign ? 63n : 64n)) return undefined;
  return size <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
}

function float(text: string): number | undefined {
  const value = FLOAT.test(text) ? Number(text) : NaN;
  // Adding zero turns -0 into 0.
  return Number.isFinite(value) ? value + 0 : undefined;
}

/**
 * What kubectl makes of unquoted text. It has YAML 1.1's booleans, octals and digit groups, but neither its
 * sexagesimals nor its dates; it has 1.2's `0o`; and a number too large for a float stays a string.
 */
export function resolvePlain(text: string): Scalar {
  if (text.length <= 5 && WORDS.has(text)) return WORDS.get(text) ?? null;
  if (!/^[-+.\d]/.test(text)) return text;
  const digits = text.startsWith('.') ? text.replace(/(?<=\d)_(?=\d)/g, '') : text.replaceAll('_', '');
  return integer(digits) ?? float(digits) ?? text;
}

/** No type tells a spelled value from a plain one: it goes only where the reader's caller takes it. */
export function spelled(value: Scalar, text: string): Json {
  return new Spelled(value, text) as unknown as Json;
}

export function spelledIfOdd(value: Scalar, text: string): Json {
  return value === null || String(value) === text ? value : spelled(value, text);
}
