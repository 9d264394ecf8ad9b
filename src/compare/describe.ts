import { child, type Json, toJsonText, valueAt } from '../base/json.js';
import type { KubeObject } from '../model/kube/identity.js';
import { SUSPENSION } from '../model/sync-tools.js';
import { describeField, type Difference, repoPath } from './differences.js';
import { toJson } from './shape.js';

/** In place of a Secret's value. */
export const MASK = '(hidden)';
const LONGEST_VALUE = 120;

/** Any value of a Secret may be secret: its annotations can hold a copy of its data. */
export function isSecret({ apiVersion, kind }: Pick<KubeObject, 'apiVersion' | 'kind'>): boolean {
  return kind === 'Secret' && apiVersion === 'v1';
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

const isSuspension = ({ path, live }: Difference): boolean =>
  Object.values(SUSPENSION).some(
    (marks) =>
      path[1] === 'annotations' && typeof path[2] === 'string' && live !== undefined && child(marks, path[2]) === live,
  );

/** Names the field and the repo's value. The value that was asked for is never repeated. */
export function describeDifference(difference: Difference, object: KubeObject): string {
  const field = describeField(difference.path);
  if (difference.isTracking) return `${field} is how the sync tool knows the object`;
  if (isSuspension(difference)) return `${field} would make the sync tool skip it for good`;
  if (difference.reordered) return `${field} has another order in the repo`;
  if (difference.repo === undefined) return `${field} is not in the repo`;
  if (isSecret(object)) return `${field} has another value in the repo`;
  const { value, isDefault } = repoValue(difference, object);
  return `${field} is ${shortValue(value)} in the repo${isDefault ? ', by default' : ''}`;
}
