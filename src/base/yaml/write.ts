import { compareText, memoizeRecent } from '../collections.js';
import { isObject, type Json, type JsonObject } from '../json.js';
import { Spelled } from '../spelled.js';

// Output must mean the same to kubectl, kustomize, YAML 1.1 and YAML 1.2. The `yaml` package's writer aims at one
// version at a time, leaves characters unescaped that kubectl reads as line ends, and costs more than writing the files.

export type KeyOrder = (a: string, b: string) => number;

interface Style {
  readonly order: KeyOrder;
  /** Keys that are written without quotes, whatever they might be taken for. */
  readonly unquotedKeys?: ReadonlySet<string>;
}

const LEADING_KEYS = new Map(['apiVersion', 'kind', 'metadata', 'name', 'namespace'].map((key, index) => [key, index]));

/** Sorted, so that the order of keys in the source changes nothing, with the keys that identify a thing first. */
export const manifestOrder: KeyOrder = (a, b) =>
  (LEADING_KEYS.get(a) ?? LEADING_KEYS.size) - (LEADING_KEYS.get(b) ?? LEADING_KEYS.size) || compareText(a, b);

const PLAIN_TEXT = /^(?:--?)?[A-Za-z/][\w./@+=:, ()-]*$/;
const PLAIN_AMOUNT = /^\d+(?:\.\d+)?(?:[kKMGTP]i?|ms?|[sh%])$/;
const MEANS_SOMETHING_ELSE = /^(?:y|n|yes|no|on|off|true|false|null|-*e[-+]?\d+)$|: |[: ]$/i;
const NEEDS_ESCAPE = /[\x7F-\x9F\u2028\u2029\uFEFF\uFFFE\uFFFF]/g;
const UNFIT_FOR_BLOCK = /^\s|\n\n$|\n[ \t]+(?:\n|$)|[^\P{Cc}\n\t]|[\p{Cs}\u2028\u2029\uFEFF\uFFFE\uFFFF]/u;
/** YAML's limit on a key that has no "? " before it is 1024 bytes. */
const LONGEST_SIMPLE_KEY = 250;

/** A double-quoted scalar, which is also valid JSON. */
export function quoted(text: string): string {
  return escapeForYaml(JSON.stringify(text));
}

export function escapeForYaml(json: string): string {
  return json.replace(NEEDS_ESCAPE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function oneLine(text: string): string {
  return (PLAIN_TEXT.test(text) && !MEANS_SOMETHING_ELSE.test(text)) || PLAIN_AMOUNT.test(text) ? text : quoted(text);
}

function stringAt(text: string, indent: string): string {
  if (!text.includes('\n') || UNFIT_FOR_BLOCK.test(text)) return oneLine(text);
  const ended = text.endsWith('\n');
  const lines = (ended ? text.slice(0, -1) : text).split('\n');
  return `${ended ? '|' : '|-'}\n${lines.map((line) => line && indent + line).join('\n')}`;
}

/** The same few keys come again and again. */
const keyText = memoizeRecent(oneLine);

function hasEntries(map: JsonObject): boolean {
  for (const key in map) if (map[key] !== undefined) return true;
  return false;
}

/** The first line goes where the cursor is; later ones start with `indent`. */
function valueAt(value: Json, indent: string, style: Style): string {
  if (typeof value === 'string') return stringAt(value, indent || '  ');
  // YAML 1.1 wants a dot in a float.
  if (typeof value === 'number') return String(value).replace(/^(-?\d)e/, '$1.0e');
  if (typeof value !== 'object' || value === null || value instanceof Spelled) return String(value);
  const between = `\n${indent}`;
  let text = '';
  if (Array.isArray(value)) {
    for (const item of value) text += `${text && between}- ${valueAt(item, `${indent}  `, style)}`;
    return text || '[]';
  }
  for (const key of Object.keys(value).sort(style.order)) {
    const inner = value[key];
    if (inner !== undefined) text += (text && between) + entryAt(key, inner, indent, style);
  }
  return text || '{}';
}

function entryAt(key: string, value: Json, indent: string, style: Style): string {
  const name = style.unquotedKeys?.has(key) ? key : keyText(key);
  const head = name.length > LONGEST_SIMPLE_KEY ? `? ${name}\n${indent}:` : `${name}:`;
  const inner = `${indent}  `;
  if (Array.isArray(value) && value.length > 0) return `${head}\n${indent}${valueAt(value, indent, style)}`;
  if (isObject(value) && hasEntries(value)) return `${head}\n${inner}${valueAt(value, inner, style)}`;
  return `${head} ${valueAt(value, inner, style)}`;
}

export function writeYaml(value: Json, order: KeyOrder = manifestOrder, unquotedKeys?: ReadonlySet<string>): string {
  // Joining gives one flat string; the tree of pieces that `+` builds is many times larger.
  return [valueAt(value, '', { order, unquotedKeys }), '\n'].join('');
}
