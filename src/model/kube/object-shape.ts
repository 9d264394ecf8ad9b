import { child, describePath, isObject, type Json, type JsonObject, type Path, valueAt } from '../../base/json.js';
import { didYouMean } from '../../base/wording.js';
import { NAME_RULES } from './names.js';

export interface ShapeProblem {
  readonly path: Path;
  readonly message: string;
  readonly remedy: string;
}

const QUOTE_IT = 'Put the value in quotes.';

const IDENTITY_FIELDS = [
  {
    path: ['apiVersion'],
    pattern: /^([a-z0-9][-a-z0-9.]*\/)?[a-z][-a-z0-9]*$/,
    help: 'Write it like "v1" or "apps/v1".',
  },
  { path: ['kind'], pattern: /^[A-Za-z][-A-Za-z0-9]{0,62}$/, help: 'Write it like "Deployment".' },
  {
    path: ['metadata', 'name'],
    pattern: /^(?!\.\.?$)[^/%\p{Cc}]+$/u,
    help: 'Give it a name without "/" and "%". Only a hook may have just a generateName.',
  },
];

function identityProblems(object: JsonObject): ShapeProblem[] {
  const namespace = valueAt(object, ['metadata', 'namespace']) ?? '';
  const isNamespace = object.apiVersion === 'v1' && object.kind === 'Namespace';
  const fields = [
    ...(isNamespace && valueAt(object, ['metadata', 'name'])
      ? [{ path: ['metadata', 'name'], ...NAME_RULES.dnsLabel }]
      : []),
    ...IDENTITY_FIELDS,
    ...(namespace === '' ? [] : [{ path: ['metadata', 'namespace'], ...NAME_RULES.dnsLabel }]),
  ];
  return fields.flatMap(({ path, pattern, help }) => {
    const value = valueAt(object, path) ?? undefined;
    const field = describePath(path);
    if (value === undefined) return { path, message: `${field} is missing`, remedy: misspelling(object, path) ?? help };
    if (typeof value !== 'string') return { path, message: `${field} is not a string`, remedy: QUOTE_IT };
    return pattern.test(value) ? [] : { path, message: `${field} ${JSON.stringify(value)} is not valid`, remedy: help };
  });
}

function misspelling(value: Json | undefined, [wanted, ...rest]: readonly string[]): string | undefined {
  if (wanted === undefined || !isObject(value)) return undefined;
  if (Object.hasOwn(value, wanted)) return misspelling(value[wanted], rest);
  const typed = Object.keys(value).find((key) => didYouMean(key, [wanted]));
  return typed && `Did you mean "${wanted}" where it says "${typed}"?`;
}

function stringMapProblems(object: JsonObject, field: 'labels' | 'annotations'): ShapeProblem[] {
  const map = child(object.metadata, field) ?? {};
  if (!isObject(map)) {
    return [
      { path: ['metadata', field], message: `metadata.${field} is not a map`, remedy: 'Write "key: value" lines.' },
    ];
  }
  return Object.keys(map)
    .filter((key) => typeof map[key] !== 'string' && map[key] !== null)
    .map((key) => ['metadata', field, key])
    .map((path) => ({ path, message: `${describePath(path)} is not a string`, remedy: QUOTE_IT }));
}

/** What stops a map from being an object that can be named, selected and written. */
export function shapeProblems(object: JsonObject): ShapeProblem[] {
  return [
    ...identityProblems(object),
    ...stringMapProblems(object, 'labels'),
    ...stringMapProblems(object, 'annotations'),
  ];
}
