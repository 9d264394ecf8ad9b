import type { Json, JsonObject } from '../json.js';
import { resolvePlain, spelledIfOdd } from './scalars.js';
import { readSimpleJson } from './simple-json.js';

// Most manifests, and nearly all of our own output, use a small part of YAML that can be read line by line at a tenth of
// the full parser's cost. This reads that part and declines the rest, which includes all that needs an error or a warning.

const DEEPEST = 50;
const KEY = /^([A-Za-z][\w./-]{0,400}):(?: +|$)/;
const PLAIN = /^(?:[\w/.$(+]|-(?=\S))(?:[^:# ]|:(?=\S)|(?<! )#| +(?=[^ #]))*/;
const PLAIN_IN_FLOW = /^(?:[\w/.]|-[\w-])(?:[\w/.@=+-]|:(?=[\w/])| +(?=\w))*/;
const QUOTED = /^(?:"[^"\\]*"|'[^']*')/;
const LINE_END = /^(?: *| +#.*)$/;
const LONGEST_LINE = 4000;

const DECLINED = new Error('not simple YAML');

function decline(): never {
  throw DECLINED;
}

function scalar(text: string, keepsSpelling: boolean): Json {
  const value = resolvePlain(text);
  if (typeof value === 'number' && !Number.isFinite(value)) decline();
  return keepsSpelling ? spelledIfOdd(value, text) : value;
}

class SimpleReader {
  private index = -1;
  /** Of the line at the cursor; -1 at the end. */
  private indent = 0;
  /** What is left of that line. */
  private rest = '';

  constructor(
    private readonly lines: readonly string[],
    private readonly keepsSpelling: boolean,
  ) {
    this.nextLine();
  }

  document(): JsonObject[] {
    if (this.indent < 0) return [];
    const value = this.map(0, 0);
    return this.index < this.lines.length ? decline() : [value];
  }

  private nextLine(): void {
    for (let line; (line = this.lines[++this.index]) !== undefined;) {
      this.rest = line.trimStart();
      this.indent = line.length - this.rest.length;
      if (line.length > LONGEST_LINE) decline();
      if (this.rest !== '' && !this.rest.startsWith('#')) return;
    }
    [this.indent, this.rest] = [-1, ''];
  }

  private take(pattern: RegExp): string | undefined {
    const found = pattern.exec(this.rest)?.[0];
    if (found !== undefined) this.rest = this.rest.slice(found.length);
    return found;
  }

  private key(map: JsonObject): string {
    const key = KEY.test(this.rest) ? this.rest.slice(0, this.rest.indexOf(':')) : decline();
    this.rest = this.rest.slice(key.length + 1).trimStart();
    // A key starts with a letter, so only a short word such as "no" can mean something else.
    return Object.hasOwn(map, key) || (key.length <= 5 && resolvePlain(key) !== key) ? decline() : key;
  }

  private map(indent: number, depth: number): JsonObject {
    const map: Record<string, Json> = {};
    if (depth > DEEPEST || this.indent !== indent) decline();
    while (this.indent === indent) map[this.key(map)] = this.valueOfKey(indent, depth + 1);
    return this.indent > indent ? decline() : map;
  }

  private valueOfKey(indent: number, depth: number): Json {
    if (this.rest !== '' && !this.rest.startsWith('#')) return this.restOfLine(indent, depth);
    this.nextLine();
    if (this.indent >= indent && this.rest.startsWith('- ')) return this.list(this.indent, depth);
    return this.indent > indent ? this.map(this.indent, depth) : null;
  }

  private list(indent: number, depth: number): Json[] {
    const items: Json[] = [];
    for (let dash; this.indent === indent && (dash = this.take(/^- +/));) {
      if (KEY.test(this.rest)) items.push(this.map((this.indent += dash.length), depth + 1));
      else items.push(this.restOfLine(indent, depth + 1));
    }
    return this.indent > indent ? decline() : items;
  }

  private restOfLine(indent: number, depth: number): Json {
    const value = this.rest === '|' || this.rest === '|-' ? this.literal(indent) : this.inline(PLAIN, depth);
    if (!LINE_END.test(this.rest)) decline();
    this.nextLine();
    return value;
  }

  private literal(outer: number): string {
    const width = this.lines[this.index + 1]?.search(/\S/) ?? -1;
    if (width <= outer) decline();
    const [margin, keepsEnd, body] = [' '.repeat(width), this.take(/^\|-?/) === '|', [] as string[]];
    for (let line; (line = this.lines[this.index + 1]) === '' || line?.startsWith(margin); this.index++) {
      if (line !== '' && line.trim() === '') decline();
      body.push(line.slice(width));
    }
    // What follows must end the block beyond doubt.
    if (/^ +(#|$)/.test(this.lines[this.index + 1] ?? '')) decline();
    while (body.at(-1) === '') body.pop();
    return body.join('\n') + (keepsEnd ? '\n' : '');
  }

  private inline(plain: RegExp, depth: number): Json {
    const text = this.take(plain);
    if (text !== undefined) return scalar(text, this.keepsSpelling);
    if (depth > DEEPEST) decline();
    if (this.take(/^\[ */)) {
      const items: Json[] = [];
      this.flowItems(/^ *\]/, () => items.push(this.inline(PLAIN_IN_FLOW, depth + 1)));
      return items;
    }
    if (!this.take(/^\{ */)) return (this.take(QUOTED) ?? decline()).slice(1, -1);
    const map: Record<string, Json> = {};
    this.flowItems(/^ *\}/, () => (map[this.key(map)] = this.inline(PLAIN_IN_FLOW, depth + 1)));
    return map;
  }

  private flowItems(close: RegExp, readItem: () => unknown): void {
    if (this.take(close)) return;
    do readItem();
    while (this.take(/^, */));
    if (!this.take(close)) decline();
  }
}

const BETWEEN_DOCUMENTS = /(?<=^|\n)---(?=\n)/;

/** Where each of `readSimpleYaml`'s documents starts. */
export function simpleStarts(text: string): number[] {
  let offset = 0;
  return text.split(BETWEEN_DOCUMENTS).flatMap((document) => {
    const [before, first] = [offset, /^[ \t]*(?=[^#\s])/m.exec(document)];
    offset += document.length + '---'.length;
    return first ? before + first.index + first[0].length : [];
  });
}

/** The documents that are not empty, if each is a map in simple YAML, or simple JSON. */
export function readSimpleYaml(text: string, { keepsSpelling = false } = {}): Json[] | undefined {
  const read = (document: string): Json[] => {
    const json = keepsSpelling ? undefined : readSimpleJson(document);
    if (json) return [json];
    if (/[^\n\x20-\x7E]/.test(document) || !(document === '' || document.endsWith('\n'))) decline();
    return new SimpleReader(document.split('\n'), keepsSpelling).document();
  };
  try {
    return text.includes('---') ? text.split(BETWEEN_DOCUMENTS).flatMap(read) : read(text);
  } catch (error) {
    if (error === DECLINED) return undefined;
    throw error;
  }
}
