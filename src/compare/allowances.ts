import { memoize } from '../base/collections.js';
import { fromPointer, isSameJson, type Json, valueAt } from '../base/json.js';
import type { Identity, KubeObject } from '../model/kube/identity.js';
import type { IgnoreRule } from '../model/schema/guard.js';
import { type Difference, type FieldPath, repoPath } from './differences.js';
import { toJson } from './shape.js';

export interface Caller {
  readonly username: string;
  readonly groups: readonly string[];
}

export interface Callers {
  readonly users?: readonly string[];
  readonly groups?: readonly string[];
}

/** Fields that are not the repo's business. Each part that is given must match. */
export interface Allowance extends IgnoreRule {
  readonly kinds?: readonly string[];
  readonly except?: readonly string[];
  readonly never?: readonly Json[];
  /** `undeclared`: the repo gives the field no value. `filled`: nor did it have one before. `created`: as the object is made. */
  readonly when?: 'undeclared' | 'filled' | 'created';
  /** A field that the repo's object must have. */
  readonly having?: string;
}

/** What a difference is judged in. Without a caller, as in `drift`, any of a rule's users may have made it. */
export interface Situation {
  readonly identity: Identity;
  readonly repo: KubeObject;
  readonly caller?: Caller;
  readonly creating: boolean;
}

const globPattern = memoize(
  (glob: string) => new RegExp(`^${glob.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`, 's'),
);

export function matchesGlob(glob: string | undefined, text: string): boolean {
  return glob === undefined || glob === text || (glob.includes('*') && globPattern(glob).test(text));
}

/** A service account, or a part of Kubernetes. */
export function isProgram({ username }: Caller): boolean {
  return /^system:(serviceaccount:|node:|kube-)/.test(username);
}

export function isAmong({ username, groups }: Caller, callers: Callers): boolean {
  return Boolean(
    callers.users?.some((user) => matchesGlob(user, username)) ||
    callers.groups?.some((group) => groups.includes(group)),
  );
}

/** A JSON pointer, or the dotted form in which a denial names a field. */
export const stepsOf = memoize((path: string): string[] =>
  path.startsWith('/')
    ? fromPointer(path)
    : [...path.matchAll(/\["([^"]*)"\]|\[([^\]]*)\]|([^.[]+)/g)].map(
        ([, quoted, inList, key]) => quoted ?? inList ?? key ?? '',
      ),
);

/** True for the field itself and all below it. An item of a list goes by its key or its index. */
function covers(pattern: string, path: FieldPath): boolean {
  return stepsOf(pattern).every((glob, index) => {
    const step = path[index];
    if (typeof step !== 'object') return step !== undefined && matchesGlob(glob, step);
    return glob === String(step.index) || matchesGlob(glob, step.label ?? '');
  });
}

export function appliesTo(rule: Allowance, { identity, caller, repo }: Situation): boolean {
  return (
    matchesGlob(rule.kind, identity.kind) &&
    (rule.kinds?.includes(identity.kind) ?? true) &&
    matchesGlob(rule.group, identity.group) &&
    matchesGlob(rule.namespace, identity.namespace ?? '') &&
    matchesGlob(rule.name, identity.name) &&
    (!rule.users?.length || !caller || isAmong(caller, rule)) &&
    (rule.having === undefined || valueAt(repo, stepsOf(rule.having)) !== undefined)
  );
}

function isDeclared({ path }: Difference, repo: KubeObject): boolean {
  const written = repoPath(path);
  return written !== undefined && (valueAt(repo, written) ?? undefined) !== undefined;
}

export function allows(rule: Allowance, difference: Difference, situation: Situation): boolean {
  const { path, isNew } = difference;
  if (rule.paths?.length && !rule.paths.some((pattern) => covers(pattern, path))) return false;
  if (rule.except?.some((pattern) => covers(pattern, path)) || !appliesTo(rule, situation)) return false;
  if (rule.never?.some((value) => isSameJson(value, toJson(difference.live)))) return false;
  if (rule.when === 'created') return situation.creating;
  return rule.when === undefined || (!isDeclared(difference, situation.repo) && (rule.when === 'undeclared' || isNew));
}
