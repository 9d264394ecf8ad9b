import type { Document, ParsedNode, YAMLMap } from 'yaml';
import { memoizeWeakly } from '../collections.js';
import { Diagnostics } from '../diagnostics.js';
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

type Pair = YAMLMap.Parsed['items'][number];

/** A diff may ask for every key of one large map. */
const pairsOf = memoizeWeakly(({ items }: YAMLMap.Parsed) => ({
  byKey: new Map(items.map((pair): [unknown, Pair] => [yaml().isScalar(pair.key) && pair.key.source, pair])),
  merges: items.filter(({ key }) => isMergeKey(key)),
}));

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
  const { byKey, merges } = pairsOf(node);
  const pair = byKey.get(String(key));
  if (pair) return { offset: pair.key.range[0], node: pair.value };
  const merged = merges.flatMap(({ value }) => (yaml().isSeq(value) ? value.items : [value]));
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

/** The trees from the start of a text, for as far as memory allows. */
function leadingTrees(source: SourceText): Document.Parsed[] {
  const trees: Document.Parsed[] = [];
  new Diagnostics().attempt(() => {
    for (const tree of parseDocuments(source, 'file')) trees.push(tree);
  });
  return trees;
}

/** Syntax trees are fifty times the size of their text and few lines are ever asked for, so they are built on demand. */
function locatorOf(source: SourceText, counts: (tree: Document.Parsed) => boolean): Locator {
  let trees: Document.Parsed[] | undefined;
  return (index) =>
    (path = []) => {
      // What starts a JSON file needs no tree, and a file of data is only ever asked for that.
      if (index === 0 && path.length === 0 && /^[[{]/.test(source.text)) return source.locate(0);
      return source.locate(offsetOf((trees ??= leadingTrees(source).filter(counts))[index], path));
    };
}

/** For the documents that are maps or lists. */
export function locatorOfCollections(source: SourceText): Locator {
  return locatorOf(source, ({ contents }) => yaml().isCollection(contents));
}

export function readFullYaml(source: SourceText, diagnostics: Diagnostics): YamlDocument[] {
  const locator = locatorOf(source, () => true);
  const read = (): YamlDocument[] => {
    checkCharacters(source);
    const reader = new ValueReader(source, diagnostics);
    return Array.from(parseDocuments(source, 'document'), (tree, index): YamlDocument[] => {
      const value = reportSyntaxError(tree, source, diagnostics) ? undefined : reader.document(tree.contents);
      return value === undefined || value === null ? [] : [{ file: source.file, value, locate: locator(index) }];
    }).flat();
  };
  return diagnostics.attempt(read) ?? [];
}
