import { compareText, getOrCreate, memoize, unique } from '../../base/collections.js';
import { fromPointer, valueAt } from '../../base/json.js';
import { appliesTo } from '../../compare/allowances.js';
import { normalize } from '../../compare/normalize.js';
import { type Pointer, pointersTo } from '../../compare/pointers.js';
import type { Fleet } from '../../model/fleet.js';
import { scaleTargetOf } from '../../model/kube/autoscalers.js';
import { Definitions } from '../../model/kube/definitions.js';
import { type Identity, identityKey, identityOf, type KubeObject } from '../../model/kube/identity.js';
import type { ClusterObjects, PlacedObject } from '../../model/placed.js';
import type { IgnoreRule } from '../../model/schema/guard.js';

/** Fields that the sync tool must leave as they are. Without a name or a namespace, it is about all of the kind. */
export interface IgnoredFields extends Omit<Identity, 'name'> {
  readonly name?: string;
  readonly pointers: readonly string[];
}

interface Coverage {
  readonly rule: IgnoreRule;
  readonly pointers: readonly Pointer[];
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

/** By object, the guard's rules that the sync tool must respect, each with the fields that it covers there. */
function coverageFinder({ settings, resources }: Fleet): ((placed: PlacedObject) => Coverage[]) | undefined {
  const { ignore = [], exceptions = [] } = settings?.spec.guard ?? {};
  const rules = [
    ...ignore.filter((rule) => isPassedOn(rule, false)),
    ...exceptions.filter((rule) => isPassedOn(rule, true)),
  ];
  if (rules.length === 0) return undefined;
  const definitions = new Definitions(resources.map(({ object }) => object));
  return ({ object, source }) =>
    (source.encryptedText === undefined ? rules : [])
      .filter((rule) => appliesTo(rule, { identity: identityOf(object), repo: object, creating: false }))
      .map((rule) => ({ rule, pointers: pointersOf(rule, object, definitions) }));
}

function declaredAt(object: KubeObject, { pointer }: Pointer): unknown {
  return (
    valueAt(object, fromPointer(pointer)) ?? valueAt(object, fromPointer(pointer.replace(/^\/data/, '/stringData')))
  );
}

/**
 * What the guard's `ignore` and `exceptions` let people change in an object, and the sync tool must not undo. Flux fails a
 * whole sync over an ignored field that an object has lost, so it is told only of each object's declared ones.
 */
export function guardIgnores(fleet: Fleet): (placed: PlacedObject) => IgnoredFields[] {
  const [coverageOf, isFlux] = [coverageFinder(fleet), fleet.settings?.spec.sync === 'flux'];
  if (!coverageOf) return () => [];
  return memoize((placed: PlacedObject) => {
    const identity = identityOf(placed.object);
    return coverageOf(placed).flatMap(({ rule, pointers }) =>
      pointers
        .filter((one) => !isFlux || declaredAt(placed.object, one) !== undefined)
        .map(({ pointer, isKeyed }) => {
          const isNamed = isFlux || isKeyed || Boolean(rule.name);
          return {
            ...identity,
            namespace: isNamed || rule.namespace ? identity.namespace : undefined,
            name: isNamed ? identity.name : undefined,
            pointers: [pointer],
          };
        }),
    );
  });
}

/** Flux removes a field that kubectl added, ignored or not. So it is told to merge wherever a rule lets one be added. */
export function keepAdditions(fleet: Fleet, objects: ClusterObjects): ClusterObjects {
  const coverageOf = fleet.settings?.spec.sync === 'flux' && coverageFinder(fleet);
  if (!coverageOf) return objects;
  const marked = memoize((placed: PlacedObject): PlacedObject => {
    const isScalar = (one: Pointer): boolean => typeof (declaredAt(placed.object, one) ?? {}) !== 'object';
    const letsAdd = ({ rule, pointers }: Coverage): boolean =>
      pointers.length === 0
        ? Boolean(rule.kind ?? rule.name)
        : !pointers.every(isScalar) || (rule.paths ?? ['*']).some((path) => /\*[^/]*$/.test(path));
    return coverageOf(placed).some(letsAdd) ? { ...placed, keepsAdditions: true } : placed;
  });
  return new Map([...objects].map(([cluster, inCluster]) => [cluster, inCluster.map((placed) => marked(placed))]));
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
