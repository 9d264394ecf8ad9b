import { compareText } from '../../base/collections.js';
import { UserError } from '../../base/diagnostics.js';
import { type Json, toJsonText } from '../../base/json.js';
import { normalizeText } from '../../base/text.js';
import { parseValues } from '../../base/yaml/read.js';
import { writeYaml } from '../../base/yaml/write.js';
import type { FieldOverrider } from '../../model/schema/override.js';
import { applyPatch, patchAt } from './patch.js';

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Patches the JSON or YAML in a string, and writes it afresh as Karmada does: compact, or with sorted keys. */
export function overrideEmbedded(text: string, { fieldPath, json = [], yaml = [] }: FieldOverrider): string {
  const asJson = json.length > 0;
  const documents = asJson && !isJson(text) ? undefined : parseValues(normalizeText(text));
  if (!documents || documents.length > 1) {
    throw new UserError(
      `${fieldPath} does not hold one valid ${asJson ? 'JSON' : 'YAML'} document`,
      'Correct it, or set it whole with plaintext.',
    );
  }
  const patched = [...json, ...yaml].reduce<Json>(
    (value, patch) => applyPatch(value, patchAt(value, patch.subPath, patch.operator, patch.value)),
    documents[0] ?? {},
  );
  return asJson ? toJsonText(patched) : writeYaml(patched, compareText);
}
