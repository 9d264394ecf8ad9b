import { isObject, type Json, type JsonObject, objectAt, stringAt, valueAt, withValue } from '../../base/json.js';
import { ARGO, HELM_HOOK } from '../../model/sync-tools.js';

const ANNOTATIONS = ['metadata', 'annotations'];
const DELETE_POLICY = [...ANNOTATIONS, 'argocd.argoproj.io/hook-delete-policy'];
const BEFORE_NEXT = 'BeforeHookCreation';

export function isMarkedAsHook(value: JsonObject): boolean {
  return [ARGO.hook, HELM_HOOK].some((key) => stringAt(value, [...ANNOTATIONS, key]));
}

/**
 * Hooks often have only a `generateName`, which kustomize refuses. So the prefix becomes the name. Argo CD then runs the
 * hook again only if it may delete the last one, which it does by default.
 */
export function withFixedName<T extends Json>(value: T): T {
  const prefix = stringAt(value, ['metadata', 'generateName']);
  if (!prefix || valueAt(value, ['metadata', 'name']) || !isObject(value)) return value;
  const { generateName, ...metadata } = objectAt(value, ['metadata']);
  const named = withValue(value, ['metadata'], { ...metadata, name: prefix.replace(/[-.]+$/, '') });
  const policy = stringAt(value, DELETE_POLICY);
  return !policy || policy.includes(BEFORE_NEXT) ? named : withValue(named, DELETE_POLICY, `${policy},${BEFORE_NEXT}`);
}
