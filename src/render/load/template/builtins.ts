import { createHash } from 'node:crypto';
import nunjucks from 'nunjucks';
import { UserError } from '../../../base/diagnostics.js';
import { isObject, type Json, toExactJson, valueAt } from '../../../base/json.js';
import { MAX_TEMPLATE_LIST } from '../../../base/limits.js';
import { Spelled, unspelled } from '../../../base/spelled.js';
import { didYouMean } from '../../../base/wording.js';
import { escapeForYaml, quoted, writeYaml } from '../../../base/yaml/write.js';
import { Callable, checkSize, comparable, isTrue, type Keywords, LimitError, toText } from './runtime.js';

type Implementation = (value: unknown, ...args: unknown[]) => unknown;

const environment = new nunjucks.Environment([], { autoescape: false, throwOnUndefined: true });

function checkCount(amount: unknown): void {
  if (Number(amount) > MAX_TEMPLATE_LIST) {
    throw new LimitError(
      `a count is over the limit of ${MAX_TEMPLATE_LIST.toLocaleString('en')}`,
      'Use a smaller number.',
    );
  }
}

function stock(name: string, args: unknown[]): unknown {
  const context = { env: { opts: { throwOnUndefined: true }, getTest: testNamed } };
  const result = environment.filters[name]?.apply(context, args);
  return result instanceof nunjucks.runtime.SafeString ? result.toString() : result;
}

function asList(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw new TypeError('not a list');
  return value;
}

function attribute(item: unknown, name: unknown): unknown {
  return valueAt(item, toText(name, 'the attribute').split('.'));
}

/** Nunjucks would take a missing attribute for an empty one. */
function pluck(list: unknown, name: unknown): unknown[] {
  if (name === undefined) return asList(list);
  const values = asList(list).map((item) => attribute(item, name));
  if (values.includes(undefined))
    throw new UserError(`an item has no ${toText(name, 'the attribute')}`, 'Check its spelling.');
  return values;
}

/** Nunjucks would ignore the test, and keep every item that has the attribute at all. */
function byAttribute(wanted: boolean): Implementation {
  return (list, name, test = 'truthy', ...args) =>
    asList(list).filter(
      (item) => Boolean(testNamed(toText(test, 'the test'))(attribute(item, name), ...args)) === wanted,
    );
}

const text = (value: unknown): string => toText(value, "the filter's input");

const orDefault: Implementation = (value, fallback, ifFalse) =>
  (isTrue(ifFalse) ? isTrue(value) : value !== undefined) ? value : fallback;

const OWN_FILTERS: Record<string, Implementation> = {
  default: orDefault,
  d: orDefault,
  quote: (value) => quoted(text(value)),
  toYaml: (value) => writeYaml(value as Json).slice(0, -1),
  toJson: (value) => escapeForYaml(toExactJson(value as Json)),
  b64enc: (value) => Buffer.from(text(value)).toString('base64'),
  sha256: (value) => createHash('sha256').update(text(value)).digest('hex'),
  string: text,
  selectattr: byAttribute(true),
  rejectattr: byAttribute(false),
  sum: (list, name, start) =>
    stock('sum', [pluck(list, name ?? undefined).map(unspelled), undefined, unspelled(start)]),
  join(list, separator = '', name) {
    const between = text(separator);
    checkSize(asList(list).length * between.length);
    return pluck(list, name).map(text).join(between);
  },
};

/** Their first argument says how much they build. */
const GROWING_FILTERS = new Set(['batch', 'slice', 'center', 'indent']);

const FILTER_NAMES = new Set([...Object.keys(environment.filters), ...Object.keys(OWN_FILTERS), 'required']);
FILTER_NAMES.delete('random');

/** The names under which Jinja's users know arguments that Nunjucks takes by position. */
const PARAMETERS: Readonly<Record<string, readonly string[]>> = {
  sort: ['reverse', 'case_sensitive', 'attribute'],
  int: ['default', 'base'],
  indent: ['width', 'first'],
  join: ['d', 'attribute'],
  sum: ['attribute', 'start'],
};

function positional(name: string, given: unknown[], keywords: Keywords): unknown[] {
  const args = [...given];
  for (const [keyword, value] of keywords) {
    const index = PARAMETERS[name]?.indexOf(keyword) ?? -1;
    if (index < 0)
      throw new UserError(`the filter ${name} has no argument named ${keyword}`, 'Pass its arguments by position.');
    args[index + 1] = value;
  }
  return [...args];
}

const NUMBER_FILTERS = new Set(['abs', 'round', 'int', 'float', 'dump']);

/** Nunjucks' filters take a value as it was typed, unless they calculate with it. */
function forStock(name: string, value: unknown, index: number): unknown {
  if (!(value instanceof Spelled)) return value;
  const isText = name === 'replace' ? index < 3 : index === 0 && !NUMBER_FILTERS.has(name);
  return isText ? String(value) : value.valueOf();
}

export function applyFilter(name: string, given: unknown[], keywords: Keywords): unknown {
  if (!FILTER_NAMES.has(name)) {
    const remedy =
      name === 'random' ? 'The same repo must give the same output; use sha256.' : didYouMean(name, FILTER_NAMES);
    throw new UserError(`there is no filter named ${name}`, remedy ?? 'The manual lists the filters, under Templates.');
  }
  const [value, ...args] = positional(name, given, keywords);
  if (GROWING_FILTERS.has(name)) checkCount(args[0]);
  if (name === 'indent') checkSize(text(value).split('\n').length * Number(args[0] ?? 0));
  try {
    if (Object.hasOwn(OWN_FILTERS, name)) return OWN_FILTERS[name]?.(value, ...args);
    return stock(
      name,
      [value, ...args].map((one, index) => forStock(name, one, index)),
    );
  } catch (error) {
    if (error instanceof UserError) throw error;
    if (error instanceof RangeError) checkSize(Infinity);
    throw new UserError(`the filter ${name} cannot take this value`, 'Check the types of its input and arguments.');
  }
}

const OWN_TESTS: Record<string, Implementation> = {
  callable: (value) => value instanceof Callable,
  mapping: (value) => isObject(value) && !(value instanceof Callable),
  none: (value) => value === null,
};

export function testNamed(name: string): Implementation {
  const tests = Object.hasOwn(OWN_TESTS, name) ? OWN_TESTS : environment.tests;
  const test = Object.hasOwn(tests, name) ? tests[name] : undefined;
  if (test) return (value, other) => test(...comparable(value, other));
  throw new UserError(
    `there is no test named ${name}`,
    didYouMean(name, Object.keys(tests)) ?? "Use one of Nunjucks' tests.",
  );
}

function range(args: unknown[]): number[] {
  const [start = 0, stop = 0, step = 1] = (args.length === 1 ? [0, ...args] : args).map(Number);
  const length = Math.max(0, Math.ceil((stop - start) / (step || 1)));
  if (Number.isNaN(length)) throw new UserError('range takes numbers', 'Convert its arguments with `| int`.');
  checkCount(length);
  const numbers = new Array<number>(length);
  for (let index = 0; index < length; index++) numbers[index] = start + index * (step || 1);
  return numbers;
}

function joiner([separator = ',']: unknown[]): Callable {
  let calls = 0;
  return new Callable(() => (calls++ === 0 ? '' : separator));
}

function cycler(items: unknown[]): object {
  let calls = 0;
  const state: Record<string, unknown> = {
    current: null,
    next: new Callable(() => (state.current = items[calls++ % items.length])),
    reset: new Callable(() => {
      [calls, state.current] = [0, null];
      return '';
    }),
  };
  return state;
}

export const HELPERS: ReadonlyMap<string, Callable> = new Map(
  Object.entries({ range, joiner, cycler }).map(([name, run]) => [name, new Callable(run)]),
);
