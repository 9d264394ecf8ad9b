import { Diagnostics } from '../diagnostics.js';
import type { Json } from '../json.js';
import type { YamlDocument } from '../origin.js';
import { locatorOfMaps, readFullYaml } from './full.js';
import { readSimpleYaml } from './simple.js';
import { plainSource, type SourceText } from './source-text.js';

/** The documents of a YAML or JSON text that are neither empty nor broken. */
export function readYaml(source: SourceText, diagnostics: Diagnostics): YamlDocument[] {
  const locator = locatorOfMaps(source);
  return (
    readSimpleYaml(source.text)?.map((value, index) => ({ file: source.file, value, locate: locator(index) })) ??
    readFullYaml(source, diagnostics)
  );
}

/** The values in a text that is no file of the repo; undefined if it is not valid. */
export function parseValues(text: string): Json[] | undefined {
  const diagnostics = new Diagnostics();
  const documents = readYaml(plainSource('', text), diagnostics);
  return diagnostics.hasErrors ? undefined : documents.map(({ value }) => value);
}
