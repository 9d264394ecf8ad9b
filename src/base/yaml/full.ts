import type { Document, ParsedNode } from 'yaml';
import type { Diagnostics } from '../diagnostics.js';
import type { Path } from '../json.js';
import type { YamlDocument } from '../origin.js';
import { yaml } from './library.js';
import type { SourceText } from './source-text.js';
import { checkCharacters, parseDocuments, reportSyntaxError } from './syntax.js';
import { isMergeKey, ValueReader } from './values.js';

interface Field {
  readonly offset: number;
  readonly node: ParsedNode | null;
}

function fieldOf(
  parent: ParsedNode | null | undefined,
  key: string | number,
  document: Document.Parsed,
): Field | undefined {
  const node = yaml().isAlias(parent) ? (parent.resolve(document) as ParsedNode | undefined) : parent;
  if (yaml().isSeq(node)) {
    const item = node.items[Number(key)];
    return item && { offset: item.range[0], node: item };
  }
  if (!yaml().isMap(node)) return undefined;
  const pair = node.items.find((item) => yaml().isScalar(item.key) && item.key.source === String(key));
  if (pair) return { offset: pair.key.range[0], node: pair.value };
  const merged = node.items.flatMap((item) =>
    isMergeKey(item.key) ? (yaml().isSeq(item.value) ? item.value.items : [item.value]) : [],
  );
  return merged.map((map) => fieldOf(map, key, document)).find(Boolean);
}

function offsetOf(document: Document.Parsed | undefined, path: Path): number {
  if (!document?.contents) return 0;
  let field: Field = { offset: document.contents.range[0], node: document.contents };
  for (const key of path) {
    const next = fieldOf(field.node, key, document);
    if (!next) break;
    field = next;
  }
  return field.offset;
}

type Locator = (index: number) => YamlDocument['locate'];

/** Syntax trees are fifty times the size of their text and few lines are ever asked for, so they are built on demand. */
function locatorOf(source: SourceText, counts: (tree: Document.Parsed) => boolean): Locator {
  let trees: Document.Parsed[] | undefined;
  return (index) =>
    (path = []) =>
      source.locate(offsetOf((trees ??= [...parseDocuments(source)].filter(counts))[index], path));
}

/** For the documents that are maps. */
export function locatorOfMaps(source: SourceText): Locator {
  return locatorOf(source, ({ contents }) => yaml().isMap(contents));
}

export function readFullYaml(source: SourceText, diagnostics: Diagnostics): YamlDocument[] {
  const locator = locatorOf(source, () => true);
  const read = (): YamlDocument[] => {
    checkCharacters(source);
    const reader = new ValueReader(source, diagnostics);
    return Array.from(parseDocuments(source), (tree, index): YamlDocument[] => {
      const value = reportSyntaxError(tree, source, diagnostics) ? undefined : reader.document(tree.contents);
      return value === undefined || value === null ? [] : [{ file: source.file, value, locate: locator(index) }];
    }).flat();
  };
  return diagnostics.attempt(read) ?? [];
}
