import { type Json, toJsonText, valueAt } from '../base/json.js';
import type { KubeObject } from '../model/kube/identity.js';
import { describeField, type Difference, repoPath } from './differences.js';
import { KeyedList, type Normal } from './shape.js';

/** In place of a Secret's value. */
export const MASK = '(hidden)';
const LONGEST_VALUE = 120;

/** Any value of a Secret may be secret: its annotations can hold a copy of its data. */
export function isSecret({ apiVersion, kind }: Pick<KubeObject, 'apiVersion' | 'kind'>): boolean {
  return kind === 'Secret' && apiVersion === 'v1';
}

export function toJson(value: Normal): Json {
  if (value instanceof KeyedList) return [...value.items.values()].map(toJson);
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, inner]) => [key, toJson(inner)]));
  return Array.isArray(value) ? value.map(toJson) : (value ?? null);
}

export function shortValue(value: Json): string {
  const text = toJsonText(value);
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE).toWellFormed()}…` : text;
}

/** As it is written in the repo, where it is. */
export function repoValue({ path, repo }: Difference, object: KubeObject): { value: Json; isDefault: boolean } {
  const at = repoPath(path);
  const written = (at && valueAt(object, at)) ?? undefined;
  return { value: written ?? toJson(repo), isDefault: written === undefined };
}

/** Names the field and the repo's value. The value that was asked for is never repeated. */
export function describeDifference(difference: Difference, object: KubeObject): string {
  const field = describeField(difference.path);
  if (difference.reordered) return `${field} has another order in the repo`;
  if (difference.repo === undefined) return `${field} is not in the repo`;
  if (isSecret(object)) return `${field} has another value in the repo`;
  const { value, isDefault } = repoValue(difference, object);
  return `${field} is ${shortValue(value)} in the repo${isDefault ? ', by default' : ''}`;
}
