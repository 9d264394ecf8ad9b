import { memoize } from '../../../base/collections.js';
import { child, describePath, isObject, type Json, type Path, valueAt } from '../../../base/json.js';
import { listOf } from '../../../base/wording.js';
import type { SchemaProblem } from '../schema-errors.js';

export interface Format {
  readonly pattern: { test: (text: string) => boolean };
  readonly help: string;
}

const wordsIn = memoize((words: string) => words.split(' '));
const stepsIn = memoize((patterns: string) => patterns.split(/\s+/).map((pattern) => pattern.split('.')));

const either = (words: readonly string[]): string => listOf(words, 12).replace(/ and (?=\S+$)/, ' or ');

/**
 * A place in an object, with the checks that recur. Each passes a value of the wrong type, which is the schema's to report,
 * and most pass one that is absent. No message quotes a value, as it may be a Secret's.
 */
export class Field {
  constructor(
    readonly value: Json | undefined,
    private readonly problems: SchemaProblem[],
    private readonly parent?: Field,
    private readonly keys: Path = [],
  ) {}

  /** Made when it is asked for, as nearly every field is sound. */
  get path(): Path {
    return [...(this.parent?.path ?? []), ...this.keys];
  }

  /** To the server, empty text is no value. */
  get isSet(): boolean {
    return this.value !== undefined && this.value !== '';
  }

  /** Nor, mostly, is an empty list or map. */
  get isFilled(): boolean {
    return typeof this.value === 'object' ? Object.keys(this.value ?? {}).length > 0 : this.isSet;
  }

  get text(): string {
    return typeof this.value === 'string' ? this.value : '';
  }

  /** NaN if absent, which no comparison holds for. */
  get number(): number {
    return typeof this.value === 'number' ? this.value : NaN;
  }

  get items(): Field[] {
    return Array.isArray(this.value) ? this.value.map((_, index) => this.at(index)) : [];
  }

  get entries(): [string, Field][] {
    return isObject(this.value) ? Object.keys(this.value).map((key) => [key, this.at(key)]) : [];
  }

  at(...keys: Path): Field {
    return new Field(valueAt(this.value, keys) ?? undefined, this.problems, this, keys);
  }

  /** Those that are there, of some paths with spaces between them. In a path, `*` is each item of a list. */
  all(patterns: string): Field[] {
    const found: Field[] = [];
    const follow = (field: Field, steps: readonly string[], depth: number): void => {
      const key = steps[depth];
      if (field.value === undefined) return;
      if (key === undefined) found.push(field);
      else if (key === '*') for (const item of field.items) follow(item, steps, depth + 1);
      else if (child(field.value, key) !== undefined) follow(field.at(key), steps, depth + 1);
    };
    for (const steps of stepsIn(patterns)) follow(this, steps, 0);
    return found;
  }

  refuse(words: string, remedy = 'Correct it.'): void {
    this.problems.push({ path: this.path, message: `${describePath(this.path)} ${words}`, remedy });
  }

  refuseIf(isWrong: boolean, words: string, remedy?: string): this {
    if (isWrong) this.refuse(words, remedy);
    return this;
  }

  required(): this {
    return this.refuseIf(Array.isArray(this.value) ? !this.isFilled : !this.isSet, 'is missing', 'Add it.');
  }

  forbidden(when: string): this {
    return this.refuseIf(Array.isArray(this.value) ? this.isFilled : this.isSet, `cannot be set ${when}`, 'Remove it.');
  }

  matches({ pattern, help }: Format): this {
    return this.refuseIf(this.text !== '' && !pattern.test(this.text), 'is not valid', help);
  }

  oneOf(words: string): this {
    const allowed = wordsIn(words);
    if (this.text !== '' && !allowed.includes(this.text)) this.refuse(`must be ${either(allowed)}`);
    return this;
  }

  /** For a field that the server tells from its absence even when it is empty. */
  notEmpty(): this {
    return this.refuseIf(this.value === '', 'is empty', 'Give it a value, or remove it.');
  }

  between(least: number, most = 2 ** 31 - 1): this {
    const range = most >= 2 ** 31 - 1 && this.number < least ? `${least} or more` : `from ${least} to ${most}`;
    return this.refuseIf(this.number < least || this.number > most, `must be ${range}`);
  }

  keysMatch({ pattern, help }: Format): this {
    for (const [key, field] of this.entries) field.refuseIf(!pattern.test(key), 'is not a valid key', help);
    return this;
  }

  /** A map that is there has just one of these fields. */
  hasOne(keys: string, mayHaveNone = false): this {
    if (!isObject(this.value)) return this;
    const names = wordsIn(keys);
    const given = names.filter((key) => this.at(key).isSet).length;
    if (given > 1 || (given === 0 && !mayHaveNone))
      this.refuse(`must have ${given > 1 ? 'only ' : ''}one of ${either(names)}`);
    return this;
  }
}

/** Refuses each field that repeats an earlier one. */
export function distinct(fields: readonly Field[], keyOf = ({ text }: Field): string => text): void {
  const seen = new Map<string, Field>();
  for (const field of fields) {
    const key = keyOf(field);
    const first = seen.get(key);
    if (first) field.refuse(`repeats ${describePath(first.path)}`, 'Change or remove one of the two.');
    else if (key !== '') seen.set(key, field);
  }
}
