import type { Alias, ParsedNode, Scalar as ScalarNode, YAMLMap } from 'yaml';
import { type Diagnostics, type Location, UserError } from '../diagnostics.js';
import { isObject, type Json, type JsonObject } from '../json.js';
import { MAX_ALIAS_NODES, MAX_NESTING, MAX_TEXT_BYTES, MAX_TEXT_LABEL } from '../limits.js';
import { unspelled } from '../spelled.js';
import { yaml } from './library.js';
import { resolvePlain, type Scalar, spelled, spelledIfOdd } from './scalars.js';
import type { SourceText } from './source-text.js';
import { tooDeep } from './syntax.js';
import { quoted } from './write.js';

interface Anchor {
  readonly value: Json;
  readonly nodes: number;
  readonly characters: number;
  readonly height: number;
}

const CORE_TAG = 'tag:yaml.org,2002:';
const TYPE_BY_TAG: Readonly<Record<string, readonly string[]>> = {
  int: ['number', 'bigint'],
  float: ['number', 'bigint'],
  bool: ['boolean'],
  null: ['object'],
};

export function isMergeKey(key: unknown): boolean {
  return yaml().isScalar(key) && key.type === 'PLAIN' && key.source === '<<';
}

/** Turns the syntax trees of one file into values. An alias shares its anchor's value, so it is counted, never copied. */
export class ValueReader {
  private anchors = new Map<string, Anchor>();
  private readonly total = { nodes: 0, characters: 0 };
  private readonly aliased = { nodes: 0, characters: 0 };
  private deepest = 0;
  private failed = false;

  constructor(
    private readonly source: SourceText,
    private readonly diagnostics: Diagnostics,
  ) {}

  /** Undefined after an error. */
  document(contents: ParsedNode | null): Json | undefined {
    this.anchors = new Map();
    this.failed = false;
    const value = this.node(contents, 0);
    return (this.failed as boolean) ? undefined : value;
  }

  private at(node: ParsedNode): Location {
    return this.source.locate(node.range[0]);
  }

  private fail(node: ParsedNode, message: string, remedy: string): null {
    this.failed = true;
    this.diagnostics.error(this.at(node), message, remedy);
    return null;
  }

  private reach(depth: number, node: ParsedNode): void {
    if (depth > MAX_NESTING) throw tooDeep(this.at(node));
    this.deepest = Math.max(this.deepest, depth);
  }

  private node(node: ParsedNode | null, depth: number): Json {
    if (node === null) return null;
    if (yaml().isAlias(node)) return this.alias(node, depth);
    if (!node.anchor) return this.content(node, depth);
    const { nodes, characters } = this.total;
    const deepestOutside = this.deepest;
    this.deepest = depth;
    this.anchors.delete(node.anchor);
    const value = this.content(node, depth);
    const size = { nodes: this.total.nodes - nodes, characters: this.total.characters - characters };
    this.anchors.set(node.anchor, { value, ...size, height: this.deepest - depth });
    this.deepest = Math.max(this.deepest, deepestOutside);
    return value;
  }

  private alias(node: Alias.Parsed, depth: number): Json {
    const anchor = this.anchors.get(node.source);
    if (!anchor) {
      return this.fail(
        node,
        'this alias has no complete anchor above it in its document',
        'Define the anchor first. Text that starts with "*" needs quotes.',
      );
    }
    this.reach(depth + anchor.height, node);
    for (const tally of [this.total, this.aliased]) {
      tally.nodes += anchor.nodes;
      tally.characters += anchor.characters;
    }
    if (this.aliased.nodes > MAX_ALIAS_NODES || this.aliased.characters > MAX_TEXT_BYTES) {
      const limit =
        this.aliased.nodes > MAX_ALIAS_NODES ? `${MAX_ALIAS_NODES.toLocaleString('en')} nodes` : MAX_TEXT_LABEL;
      throw new UserError(
        `aliases expand past the limit of ${limit} a file`,
        'Use fewer nested aliases.',
        this.at(node),
      );
    }
    return anchor.value;
  }

  private content(node: Exclude<ParsedNode, Alias.Parsed>, depth: number): Json {
    this.total.nodes += 1;
    if (yaml().isScalar(node)) return this.scalar(node);
    if (node.tag && !node.tag.startsWith(CORE_TAG) && this.source.unquotedKeys)
      this.fail(node, 'a tag on a map or a list would be lost', 'Remove the tag.');
    this.reach(depth + 1, node);
    return yaml().isSeq(node) ? node.items.map((item) => this.node(item, depth + 1)) : this.map(node, depth + 1);
  }

  private scalar(node: ScalarNode.Parsed): Json {
    const text = node.source;
    this.total.characters += text.length;
    if (node.type === 'QUOTE_DOUBLE' && !text.isWellFormed())
      return this.fail(node, 'an escape gives half a character', 'Write the whole character.');
    const isBare = node.type === 'PLAIN' && /^.+$/.test(text);
    if (this.source.unquotedKeys && (isBare || node.tag)) {
      const tag = node.tag ? `${node.tag.replace(CORE_TAG, '!!')} ` : '';
      return spelled(text, tag + (isBare ? text : quoted(text)));
    }
    if (node.type === 'PLAIN' && /^[“‘„].*[”’“]$/s.test(text)) {
      this.diagnostics.warn(this.at(node), 'these typographic quotes become part of the value', 'Use straight quotes.');
    }
    const value = node.tag ? this.tagged(node, node.tag) : node.type === 'PLAIN' ? resolvePlain(text) : text;
    if (typeof value === 'number' && !Number.isFinite(value)) {
      return this.fail(node, 'Kubernetes has no infinity and no NaN', 'Put the value in quotes.');
    }
    return this.source.keepsSpelling && !node.tag ? spelledIfOdd(value, text) : value;
  }

  private tagged(node: ScalarNode.Parsed, tag: string): Scalar {
    if (!tag.startsWith(CORE_TAG)) {
      this.diagnostics.warn(
        this.at(node),
        'a word that starts with "!" is a YAML tag, and is dropped',
        'If it is text, put the value in quotes.',
      );
      return node.source;
    }
    const name = tag.slice(CORE_TAG.length);
    if (name === 'binary') return Buffer.from(node.source, 'base64').toString();
    if (!Object.hasOwn(TYPE_BY_TAG, name)) return node.source;
    const value = resolvePlain(node.source);
    return TYPE_BY_TAG[name]?.includes(typeof value)
      ? value
      : this.fail(node, `the value is not a !!${name}`, 'Remove the tag.');
  }

  private key(node: ParsedNode, depth: number): string | null {
    const key = unspelled(this.node(node, depth));
    if (typeof key === 'object') {
      return yaml().isMap(node)
        ? this.fail(
            node,
            'a map is used as a key, as "{{ }}" is in a plain file',
            'Put the value in quotes, or name a template *.yaml.njk.',
          )
        : this.fail(node, 'a key is empty, null or a list', 'Put the key in quotes.');
    }
    if (yaml().isScalar(node) && node.type === 'PLAIN') {
      if (/^[\xA0\u2007\u202F\u3000\u200B]/.test(node.source)) {
        return this.fail(node, 'a non-breaking or invisible space is used to indent', 'Replace it with plain spaces.');
      }
      this.source.unquotedKeys?.add(node.source);
      if (String(key) !== node.source) {
        this.diagnostics.warn(
          this.at(node),
          `kubectl reads the key ${node.source} as "${String(key)}"`,
          'Put the key in quotes to keep it as written.',
        );
      }
    }
    return String(key);
  }

  private map(node: YAMLMap.Parsed, depth: number): JsonObject {
    const entries = new Map<string, Json | undefined>();
    const written = new Map<string, ParsedNode>();
    for (const pair of node.items) {
      if (isMergeKey(pair.key)) {
        for (const [key, value] of this.merged(pair.key, this.node(pair.value, depth - 1))) {
          const overwritten = written.get(key);
          if (overwritten && entries.get(key) !== value) {
            this.diagnostics.warn(
              this.at(overwritten),
              `kubectl lets the "<<" below replace ${key}`,
              'Move "<<" to the top of the map.',
            );
          }
          entries.set(key, value);
        }
        continue;
      }
      const key = this.key(pair.key, depth);
      if (key === null) continue;
      const first = written.get(key);
      if (first && this.source.onRepeatedKey) {
        this.source.onRepeatedKey(key);
      } else if (first) {
        const remedy = key === 'apiVersion' ? 'Put a line of "---" between two objects.' : 'Remove one of the two.';
        this.fail(pair.key, `the key ${JSON.stringify(key)} is already on line ${this.at(first).line}`, remedy);
      }
      written.set(key, pair.key);
      entries.set(key, this.node(pair.value, depth));
    }
    return Object.fromEntries(entries);
  }

  private merged(key: ParsedNode, value: Json): Map<string, Json | undefined> {
    const maps = Array.isArray(value) ? value : [value];
    if (!maps.every(isObject)) this.fail(key, '"<<" takes a map or a list of maps', 'Point it at the anchor of a map.');
    return new Map(
      maps
        .filter(isObject)
        .reverse()
        .flatMap(Object.entries<Json | undefined>),
    );
  }
}
