import { child, isObject, type Json, type JsonObject, valueAt } from '../../../base/json.js';

/** Something in an Application or an ApplicationSet that has no counterpart. Its message says what. */
export class Unconvertible extends Error {}

/** Argo CD's own `normalize`. */
export const normalized = (text: string): string =>
  text
    .toLowerCase()
    .replace(/[^-a-z0-9.]/g, '-')
    .slice(0, 253)
    .replace(/^[-.]+|[-.]+$/g, '');

const textOf = (value: Json | undefined): string =>
  typeof value === 'object' || value === undefined ? '' : String(value);

/** The last argument is the one that a pipe gives. */
const FUNCTIONS: Readonly<Record<string, (...args: (Json | undefined)[]) => Json | undefined>> = {
  index: (map, ...keys) => valueAt(map, keys.map(textOf)),
  default: (fallback, value) => value || fallback,
  lower: (text) => textOf(text).toLowerCase(),
  upper: (text) => textOf(text).toUpperCase(),
  normalize: (text) => normalized(textOf(text)),
  quote: (text) => JSON.stringify(textOf(text)),
  toString: (text: Json | undefined) => textOf(text),
  replace: (from, to, text) => textOf(text).split(textOf(from)).join(textOf(to)),
  trimPrefix: (prefix, text) =>
    textOf(text).startsWith(textOf(prefix)) ? textOf(text).slice(textOf(prefix).length) : text,
  trimSuffix: (suffix, text) =>
    textOf(text).endsWith(textOf(suffix)) ? textOf(text).slice(0, textOf(text).length - textOf(suffix).length) : text,
  base: (path) => textOf(path).replace(/\/+$/, '').replace(/.*\//, ''),
};

/** One of Go's pipelines, of fields, literals and the functions above. */
function evaluate(expression: string, parameters: JsonObject): Json | undefined {
  const tokens = expression.match(/"(?:[^"\\]|\\.)*"|`[^`]*`|[()|]|[^\s()|]+/g) ?? [];
  const refuse = (): never => {
    throw new Unconvertible(`its template has {{ ${expression.trim()} }}, which is more than import evaluates`);
  };
  const operand = (token: string): Json | undefined => {
    if (token === '(') return pipeline();
    if (/^["`]/.test(token)) return token.slice(1, -1).replace(/\\(["\\])/g, '$1');
    if (/^\d+$/.test(token)) return Number(token);
    return /^\$?\./.test(token) ? valueAt(parameters, token.split('.').slice(1).filter(Boolean)) : refuse();
  };
  const pipeline = (): Json | undefined => {
    let piped: (Json | undefined)[] = [];
    for (let end: string | undefined = '|'; end === '|'; end = tokens.shift()) {
      const head = tokens.shift() ?? refuse();
      const call = Object.hasOwn(FUNCTIONS, head) ? FUNCTIONS[head] : undefined;
      const args = call ? [] : [operand(head)];
      while (tokens[0] !== undefined && !'|)'.includes(tokens[0])) args.push(operand(tokens.shift() ?? ''));
      piped = [call ? call(...args, ...piped) : args.length + piped.length === 1 ? args[0] : refuse()];
    }
    return piped[0];
  };
  return pipeline();
}

/** Without `goTemplate`, a parameter is named by its path with dots, and an item by its index in brackets. */
function flatValue(name: string, value: Json | undefined): Json | undefined {
  if (name === '') return value;
  const index = /^\[(\d+)\]\.?(.*)$/.exec(name);
  if (index) return flatValue(index[2] ?? '', child(value, index[1] ?? ''));
  const keys = Object.keys(isObject(value) ? value : {}).filter(
    (key) => name === key || name.startsWith(`${key}.`) || name.startsWith(`${key}[`),
  );
  return keys
    .map((key) => flatValue(name.slice(key.length).replace(/^\./, ''), child(value, key)))
    .find((found) => found !== undefined && typeof found !== 'object');
}

export function parameterAt(parameters: JsonObject, name: string): Json | undefined {
  // The Git generator's `path` is a text and a map at once.
  return (
    flatValue(name, parameters) ??
    flatValue(name.replace(/^(.*\b)path$/, '$1path.path').replace(/^(.*\b)path\[/, '$1path.segments['), parameters)
  );
}

/** A copy with the parameters put into each text, keys too. `mayWait` leaves one that is not known for a later filling. */
export function fill<T extends Json>(value: T, parameters: JsonObject, isGo: boolean, mayWait = false): T {
  if (Array.isArray(value)) return value.map((item) => fill(item, parameters, isGo, mayWait)) as T;
  if (isObject(value))
    return Object.fromEntries(
      Object.entries(value).map(([key, inner]) => [
        fill(key, parameters, isGo, mayWait),
        fill(inner ?? null, parameters, isGo, mayWait),
      ]),
    ) as T;
  if (typeof value !== 'string') return value;
  return value.replace(
    /\s*\{\{- ([^]*?)(?: -\}\}\s*|\}\})|\{\{([^]*?)(?: -\}\}\s*|\}\})/g,
    (whole, trimmed?: string, plain?: string) => {
      const expression = trimmed ?? plain ?? '';
      const found = isGo ? evaluate(expression, parameters) : parameterAt(parameters, expression.trim());
      if (found !== undefined && typeof found !== 'object') return String(found);
      if (mayWait) return whole;
      if (isGo && found === undefined && /^\s*index\b/.test(expression)) return '';
      throw new Unconvertible(`its template needs ${expression.trim()}, which no generator gives`);
    },
  ) as T;
}
