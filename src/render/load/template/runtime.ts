import { UserError } from '../../../base/diagnostics.js';
import { isObject } from '../../../base/json.js';
import {
  MAX_NESTING,
  MAX_TEMPLATE_WORK_BYTES,
  MAX_TEXT_BYTES,
  MAX_TEXT_LABEL,
  MEBIBYTE,
} from '../../../base/limits.js';
import { Spelled, unspelled } from '../../../base/spelled.js';

/** Ends the whole expansion, where another error ends only its statement. */
export class LimitError extends UserError {}

/** Ends a statement whose cause has been reported already. */
export class AlreadyReported extends Error {}

export type Keywords = ReadonlyMap<string, unknown>;

/** The only thing that a template can call: a macro, or one of the few built-in helpers. */
export class Callable {
  readonly #run: (args: unknown[], keywords: Keywords) => unknown;

  constructor(run: (args: unknown[], keywords: Keywords) => unknown) {
    this.#run = run;
  }

  call(args: unknown[], keywords: Keywords): unknown {
    return this.#run(args, keywords);
  }
}

/** Stands for a variable whose `set` failed. */
export const BROKEN = Symbol('broken');

export class Variables {
  readonly variables = new Map<string, unknown>();

  /** `isolated`: a `set` here never changes a variable of an outer scope. */
  constructor(
    private readonly parent?: Variables,
    private readonly isolated = true,
  ) {}

  holderOf(name: string): Variables | undefined {
    return this.variables.has(name) ? this : this.parent?.holderOf(name);
  }

  assign(name: string, value: unknown): void {
    (this.writableHolderOf(name) ?? this).variables.set(name, value);
  }

  names(): string[] {
    return [...this.variables.keys(), ...(this.parent?.names() ?? [])];
  }

  private writableHolderOf(name: string): Variables | undefined {
    if (this.variables.has(name)) return this;
    return this.isolated ? undefined : this.parent?.writableHolderOf(name);
  }
}

/** A value as text. Never "undefined", "null" or "[object Object]". */
export function toText(value: unknown, what: string): string {
  if (typeof value === 'string' || value instanceof Spelled) return String(value);
  if (typeof value === 'number' && !Number.isFinite(value))
    throw new UserError(`${what} is not a number`, 'Check the arithmetic.');
  if (typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  if (Array.isArray(value)) return value.map((item) => toText(item, `an item of ${what}`)).join(',');
  if (value === null || value === undefined)
    throw new UserError(`${what} is empty`, 'Give it a value, or add `| default(..., true)`.');
  if (value instanceof Callable) throw new UserError(`${what} is a macro`, 'Call it with parentheses.');
  throw new UserError(`${what} is a map, not text`, 'Pick one of its keys, or add `| toJson`.');
}

export function isTrue(value: unknown): boolean {
  return Boolean(unspelled(value));
}

/** Two values for comparing. One that was typed as the other's text equals it, so `NO` is "NO" as well as false. */
export function comparable(a: unknown, b: unknown): [unknown, unknown] {
  const [text, other] = typeof a === 'string' ? [a, b] : [b, a];
  return other instanceof Spelled && String(other) === text ? [text, text] : [unspelled(a), unspelled(b)];
}

interface Measure {
  readonly size: number;
  readonly depth: number;
}

const measures = new WeakMap<object, Measure>();

/** Size as if written out, so that a list which holds another twice counts it twice. */
function measure(value: unknown): Measure {
  if (typeof value === 'string') return { size: value.length, depth: 0 };
  if (!Array.isArray(value) && !isObject(value)) return { size: 1, depth: 0 };
  let known = measures.get(value);
  if (!known) {
    let [size, depth] = [0, 0];
    for (const item of Array.isArray(value) ? (value as unknown[]) : Object.entries(value).flat()) {
      const inner = measure(item);
      size += inner.size + 1;
      depth = Math.max(depth, inner.depth);
    }
    measures.set(value, (known = { size, depth: depth + 1 }));
  }
  return known;
}

export function checkSize(size: number): void {
  if (size > MAX_TEXT_BYTES)
    throw new LimitError(
      `the template's output is over the limit of ${MAX_TEXT_LABEL}`,
      'Make it yield less, or split it.',
    );
}

/** Bounds the memory of one expansion, which a time limit alone does not. */
export class Budget {
  private spent = 0;

  charge<T>(value: T): T {
    const { size, depth } = measure(value);
    checkSize(size);
    if (depth > MAX_NESTING)
      throw new LimitError(`nesting is over the limit of ${MAX_NESTING} levels`, 'Flatten the data.');
    this.spent += 64 + (typeof value === 'string' ? size : Array.isArray(value) ? value.length * 16 : 0);
    if (this.spent > MAX_TEMPLATE_WORK_BYTES) {
      const limit = `${MAX_TEMPLATE_WORK_BYTES / MEBIBYTE} MiB`;
      throw new LimitError(
        `the template builds values past the limit of ${limit} in all`,
        'Look for a loop that runs too often.',
      );
    }
    return value;
  }
}
