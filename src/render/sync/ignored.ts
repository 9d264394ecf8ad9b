import { compareText, getOrCreate, memoize, unique } from '../../base/collections.js';
import { valueAt } from '../../base/json.js';
import { appliesTo } from '../../compare/allowances.js';
import { normalize } from '../../compare/normalize.js';
import { type Pointer, pointersTo } from '../../compare/pointers.js';
import type { Fleet } from '../../model/fleet.js';
import { scaleTargetOf } from '../../model/kube/autoscalers.js';
import { Definitions } from '../../model/kube/definitions.js';
import { type Identity, identityKey, identityOf, type KubeObject } from '../../model/kube/identity.js';
import type { PlacedObject } from '../../model/placed.js';
import type { IgnoreRule } from '../../model/schema/guard.js';

/** Fields that the sync tool must leave as they are. Without a name or a namespace, it is about all of the kind. */
export interface IgnoredFields extends Omit<Identity, 'name'> {
  readonly name?: string;
  readonly pointers: readonly string[];
}

/** Protection, suspension and tracking must go on reaching the live object. */
const STEERS_THE_TOOL =
  /^\/metadata\/(ownerReferences|\w+\/(argocd\.argoproj\.io|kustomize\.toolkit\.fluxcd\.io|fleetmoor\.dev)~1)/;

/**
 * A tool cannot tell who made an edit, and applies no change to a field that it ignores. So a rule without paths is passed
 * on only if it is about one named object: anything wider would stop the repo from deploying.
 */
export function isPassedOn({ paths, name, users }: IgnoreRule, isException: boolean): boolean {
  return Boolean(paths?.length) || (name !== undefined && !name.includes('*') && (isException || !users?.length));
}

function pointersOf({ paths }: IgnoreRule, object: KubeObject, definitions: Definitions): Pointer[] {
  const normal = normalize(object, definitions);
  return (paths?.length ? paths : ['/*'])
    .flatMap((path) => pointersTo(normal, path))
    .flatMap((found) => {
      const depth = /^\/metadata(\/\w+)?$/.exec(found.pointer);
      return depth ? pointersTo(normal, `${found.pointer}${depth[1] ? '/*' : '/*/*'}`) : found;
    })
    .filter(({ pointer }) => !STEERS_THE_TOOL.test(pointer));
}

/** What the guard's `ignore` and `exceptions` let people change in an object, and the sync tool must not undo. */
export function guardIgnores({ settings, resources }: Fleet): (placed: PlacedObject) => IgnoredFields[] {
  const { ignore = [], exceptions = [] } = settings?.spec.guard ?? {};
  const rules = [
    ...ignore.filter((rule) => isPassedOn(rule, false)),
    ...exceptions.filter((rule) => isPassedOn(rule, true)),
  ];
  if (rules.length === 0) return () => [];
  const definitions = new Definitions(resources.map(({ object }) => object));
  return memoize(({ object, source }: PlacedObject) => {
    const identity = identityOf(object);
    return (source.encryptedText === undefined ? rules : [])
      .filter((rule) => appliesTo(rule, { identity, repo: object, creating: false }))
      .flatMap((rule) =>
        pointersOf(rule, object, definitions).map(({ pointer, isKeyed }) => ({
          ...identity,
          namespace: isKeyed || rule.namespace || rule.name ? identity.namespace : undefined,
          name: isKeyed || rule.name ? identity.name : undefined,
          pointers: [pointer],
        })),
      );
  });
}

/** All that a cluster's sync tool must leave alone, in a fixed order. */
export function ignoredFieldsFinder(fleet: Fleet): (objects: readonly PlacedObject[]) => IgnoredFields[] {
  const byGuard = guardIgnores(fleet);
  const scaledKey = memoize(({ object }: PlacedObject) => {
    const target = scaleTargetOf(object);
    return target && identityKey(target);
  });
  return (objects) => {
    const scaled = new Set(objects.map(scaledKey));
    const autoscaled = objects
      .filter(({ key, object }) => scaled.has(key) && valueAt(object, ['spec', 'replicas']) !== undefined)
      .map(({ object }) => ({ ...identityOf(object), pointers: ['/spec/replicas'] }));
    const merged = new Map<string, IgnoredFields & { pointers: string[] }>();
    for (const one of [...autoscaled, ...objects.flatMap((placed) => byGuard(placed))]) {
      const key = identityKey({ ...one, name: one.name ?? '' });
      getOrCreate(merged, key, () => ({ ...one, pointers: [] })).pointers.push(...one.pointers);
    }
    return [...merged]
      .sort(([a], [b]) => compareText(a, b))
      .map(([, one]) => ({ ...one, pointers: unique(one.pointers).sort() }));
  };
}
