import { compareText } from '../../base/collections.js';
import { Diagnostics, isError, UserError } from '../../base/diagnostics.js';
import type { Json } from '../../base/json.js';
import { normalizeText } from '../../base/text.js';
import { readYaml } from '../../base/yaml/read.js';
import { plainSource } from '../../base/yaml/source-text.js';
import { writeYaml } from '../../base/yaml/write.js';
import type { FieldOverrider } from '../../model/schema/override.js';
import { patchJsonText } from './json-text.js';
import { applyPatch, patchAt } from './patch.js';

// The text is an application's own file, which may read 1.10, `on` or 0644 otherwise than kubectl does. So it gets
// Karmada's layout, but what no patch names keeps its spelling.

const REMEDY = 'Correct it, or set it whole with plaintext.';

function overrideJson(text: string, { fieldPath, json = [] }: FieldOverrider): string {
  return json.reduce((patched, { subPath, operator, value }) => {
    try {
      return patchJsonText(patched, patchAt(JSON.parse(patched) as Json, subPath, operator, value));
    } catch (error) {
      if (!(error instanceof SyntaxError || error instanceof RangeError)) throw error;
      throw new UserError(`${fieldPath} does not hold one valid JSON document`, REMEDY);
    }
  }, text);
}

function overrideYaml(text: string, { fieldPath, yaml = [] }: FieldOverrider): string {
  const [problems, unquotedKeys] = [new Diagnostics(), new Set<string>()];
  const documents = readYaml({ ...plainSource('', text), onRepeatedKey: () => undefined, unquotedKeys }, problems);
  const problem = problems.list().find(isError);
  if (problem || documents.length > 1) {
    const why = problem
      ? `in its line ${problem.location?.line ?? 1}, ${problem.message}`
      : `it has ${documents.length}`;
    throw new UserError(`${fieldPath} does not hold one valid YAML document: ${why}`, REMEDY);
  }
  const patched = yaml.reduce<Json>(
    (value, patch) => applyPatch(value, patchAt(value, patch.subPath, patch.operator, patch.value)),
    documents[0]?.value ?? {},
  );
  return writeYaml(patched, compareText, unquotedKeys);
}

/** Patches the JSON or YAML in a string. */
export function overrideEmbedded(text: string, overrider: FieldOverrider): string {
  return (overrider.json?.length ? overrideJson : overrideYaml)(normalizeText(text), overrider);
}
