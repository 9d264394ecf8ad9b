import { type Diagnostics, UserError } from '../../../base/diagnostics.js';
import { isObject, type Json, type JsonObject, listAt, objectAt, type Path } from '../../../base/json.js';
import type { YamlDocument } from '../../../base/origin.js';
import { didYouMean } from '../../../base/wording.js';
import { type Misfit, misfitsIn, type Shape } from '../shapes.js';
import { folded, KUSTOMIZATION_KEYS } from './references.js';

const HELM_CHART: Record<string, Shape> = {
  name: 'text',
  version: 'text',
  repo: 'text',
  releaseName: 'text',
  namespace: 'text',
  valuesFile: 'text',
  additionalValuesFiles: ['text'],
  valuesInline: 'map',
  valuesMerge: 'text',
  includeCRDs: 'flag',
  skipHooks: 'flag',
  skipTests: 'flag',
  kubeVersion: 'text',
  apiVersions: ['text'],
  debug: 'flag',
  devel: 'flag',
};
const HELM_GLOBALS: Record<string, Shape> = { chartHome: 'text', configHome: 'text' };

/** The fields that are written anew or taken out. kustomize checks the others. */
const SHAPES: Readonly<Record<string, Shape>> = {
  resources: 'list',
  components: 'list',
  patches: 'list',
  images: 'list',
  buildMetadata: 'list',
  helmCharts: [HELM_CHART],
  helmGlobals: HELM_GLOBALS,
};

function unknownField(owner: string, path: Path, known: readonly string[], remedy: string): Misfit {
  const key = String(path.at(-1));
  return { path, message: `${owner} has no field ${key}`, remedy: didYouMean(key, known) ?? remedy };
}

function misfitsOf(field: string, key: string, value: Json | undefined): Misfit[] {
  const shape = SHAPES[field];
  const strangers = (map: Json | undefined, path: Path, known: Record<string, Shape>): Misfit[] =>
    Object.keys(objectAt(map, []))
      .filter((one) => !Object.hasOwn(known, one))
      .map((one) => unknownField(field, [...path, one], Object.keys(known), 'Remove it.'));
  return [
    ...(shape ? misfitsIn(value, shape, [key]) : []),
    ...(field === 'helmCharts' ? listAt(value, []).flatMap((one, at) => strangers(one, [key, at], HELM_CHART)) : []),
    ...(field === 'helmGlobals' ? strangers(value, [key], HELM_GLOBALS) : []),
  ];
}

/** With each key spelt as kustomize's manual does. A field that is wrong is reported, and left out. */
export function checked({ value, locate }: YamlDocument, problems: Diagnostics): JsonObject {
  if (!isObject(value)) throw new UserError('a kustomization must be a map', 'Write "key: value" lines.', locate());
  const entries = Object.entries(value).flatMap(([key, inner]) => {
    const field = KUSTOMIZATION_KEYS.find((one) => folded(one) === folded(key));
    const misfits = field
      ? misfitsOf(field, key, inner)
      : [unknownField('a kustomization', [key], KUSTOMIZATION_KEYS, 'Remove it, or run `kustomize edit fix`.')];
    for (const { path, message, remedy } of misfits) problems.error(locate(path), message, remedy);
    return field && misfits.length === 0 ? [[field, inner] as const] : [];
  });
  return Object.fromEntries(entries);
}

/** kustomize takes such a file for a mistake. Flux lets it pass as a root. */
export function saysNothing({ value }: YamlDocument): boolean {
  return (
    isObject(value) &&
    Object.entries(value).every(([key, inner]) => /^(apiVersion|kind)$/i.test(key) || inner === null || inner === '')
  );
}
