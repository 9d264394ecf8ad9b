import { Diagnostics } from '../diagnostics.js';
import { type Json, valueAt } from '../json.js';
import type { YamlDocument } from '../origin.js';
import { locatorOfCollections, readFullYaml } from './full.js';
import { readSimpleYaml, simpleStarts } from './simple.js';
import { plainSource, type SourceText } from './source-text.js';

function readDocuments(source: SourceText, diagnostics: Diagnostics): YamlDocument[] {
  const locator = locatorOfCollections(source);
  const simple = source.unquotedKeys ? undefined : readSimpleYaml(source.text, source);
  let starts: number[] | undefined;
  // Most questions are for the start of a document, which needs no syntax tree.
  const locate =
    (index: number): YamlDocument['locate'] =>
    (path) =>
      path?.length ? locator(index)(path) : source.locate((starts ??= simpleStarts(source.text))[index] ?? 0);
  return (
    simple?.map((value, index) => ({ file: source.file, value, locate: locate(index) })) ??
    readFullYaml(source, diagnostics)
  );
}

/** The documents of a YAML or JSON text that are neither empty nor broken. */
export function readYaml(source: SourceText, diagnostics: Diagnostics): YamlDocument[] {
  let typed: YamlDocument[] | undefined;
  return readDocuments(source, diagnostics).map((document, index) => ({
    ...document,
    typedAt: (path) =>
      valueAt((typed ??= readDocuments({ ...source, keepsSpelling: true }, new Diagnostics()))[index]?.value, path),
  }));
}

/** The values in a text that is no file of the repo; undefined if it is not valid. */
export function parseValues(text: string): Json[] | undefined {
  const diagnostics = new Diagnostics();
  const documents = readYaml(plainSource('', text), diagnostics);
  return diagnostics.hasErrors ? undefined : documents.map(({ value }) => value);
}
