import { byName, getOrCreate, memoize } from '../../base/collections.js';
import { isSameJson, type Json, valueAt, withoutValue, withValue } from '../../base/json.js';
import type { Declaration, Fleet } from '../../model/fleet.js';
import { describe, type KubeObject } from '../../model/kube/identity.js';
import type { PlacedObject } from '../../model/placed.js';
import type { Pass } from '../../model/rollout.js';
import { backendsInUse } from '../mesh/names/endpoints.js';
import { planOf } from '../mesh/names/locality.js';
import type { Backend } from '../mesh/services/backends.js';
import { type Rendering, runLaterStages, type StagesResult } from '../pipeline.js';
import { byKey, type Moves, movesBetween } from './moves.js';

// Make before break: `make` starts what is new, `route` turns the callers to it, and `prune` takes the old away.

export interface Passes {
  readonly moves: ReadonlyMap<string, Moves>;
  readonly of: (pass: Pass) => StagesResult;
}

const contentOf = ({ name, namespace, labels, annotations, spec }: Declaration<unknown>): Json =>
  ({ name, namespace, labels, annotations, spec }) as Json;
const isSame = (a: Declaration<unknown>, b: Declaration<unknown>): boolean => isSameJson(contentOf(a), contentOf(b));

/** The first, and those of the second that have other names. */
function withOthers<T extends Declaration<unknown>>(first: readonly T[], second: readonly T[]): T[] {
  const names = new Set(first.map(describe));
  return [...first, ...second.filter((one) => !names.has(describe(one)))];
}

function fleetIn(pass: Pass, from: Rendering, to: Rendering): Fleet {
  const [old, next] = [from.fleet.mesh, to.fleet.mesh];
  const callsOf = ({ spec }: (typeof old.dependencies)[number]): string[] =>
    (spec.destinations ?? []).map((one) => `${spec.source} ${one}`);
  const kept = new Set(next.dependencies.flatMap(callsOf));
  const oldHosts = new Set(from.mesh.hosts.map(({ service }) => service.host));
  const ofNewHosts = new Set(
    to.mesh.hosts.flatMap(({ service, shape }) => (shape && !oldHosts.has(service.host) ? shape.policy : [])),
  );
  return {
    ...to.fleet,
    clusters: withOthers(to.fleet.clusters, from.fleet.clusters).sort(byName),
    mesh: {
      ...next,
      dependencies: [
        ...next.dependencies,
        ...old.dependencies.filter((one) => !callsOf(one).every((call) => kept.has(call))),
      ],
      externalServices: withOthers(next.externalServices, old.externalServices),
      trafficPolicies: pass === 'make' ? withOthers(old.trafficPolicies, [...ofNewHosts]) : next.trafficPolicies,
    },
  };
}

function isAlike(a: Fleet, b: Fleet): boolean {
  const policies = new Map(b.mesh.trafficPolicies.map((one) => [describe(one), one]));
  return (
    a.clusters.length === b.clusters.length &&
    (['dependencies', 'externalServices', 'trafficPolicies'] as const).every(
      (list) => a.mesh[list].length === b.mesh[list].length,
    ) &&
    a.mesh.trafficPolicies.every(
      (one) => policies.has(describe(one)) && isSame(one, policies.get(describe(one)) ?? one),
    )
  );
}

function withOldCount(next: PlacedObject, old: PlacedObject, { interpreters }: Fleet): PlacedObject {
  const path = interpreters.of(next.object)?.count;
  if (!path || next.source.encryptedText !== undefined) return old;
  if ((interpreters.replicasOf(next.object) ?? 0) >= (interpreters.replicasOf(old.object) ?? 0)) return next;
  const count = valueAt(old.object, path);
  return {
    ...next,
    object: count === undefined ? (withoutValue(next.object, path) as KubeObject) : withValue(next.object, path, count),
  };
}

function backendsOfBoth(...renderings: Rendering[]): Map<string, Backend[]> {
  const found = new Map<string, Backend[]>();
  for (const host of renderings.flatMap(({ mesh }) => mesh.hosts))
    getOrCreate(found, host.name, () => []).push(...backendsInUse(host, planOf(host)));
  return found;
}

/** Each pass is a whole rendering, and a pure function of these two. */
export function passesBetween(from: Rendering, to: Rendering): Passes {
  const moves = movesBetween(from, to);
  // Clusters that shared an object go on sharing it.
  const holding = memoize((next: PlacedObject) => memoize((old: PlacedObject) => withOldCount(next, old, to.fleet)));
  const standingBy = memoize((placed: PlacedObject): PlacedObject => ({ ...placed, standby: true }));

  function objectsIn(cluster: string, pass: Pass): readonly PlacedObject[] {
    const [had, has, here] = [from.overridden.get(cluster), to.overridden.get(cluster), moves.get(cluster)];
    if (!here) return has ?? had ?? [];
    const objects = byKey(has);
    for (const old of had ?? []) {
      const next = objects.get(old.key);
      if (next && here.held.has(old.key)) objects.set(old.key, holding(next)(old));
      // What a leaving workload uses cannot be told for sure, so all removals wait with it.
      else if (!next && (here.leaving.size > 0 || !has)) objects.set(old.key, old);
    }
    const outOfService = pass === 'make' ? here.arriving : here.draining;
    return [...objects.values()].map((placed) => (outOfService.has(placed.key) ? standingBy(placed) : placed));
  }

  const isOnePass = moves.size === 0 && isAlike(fleetIn('make', from, to), to.fleet);
  const last = { rendering: to, attempt: to, diagnostics: [] };
  const of = memoize((pass: Pass): StagesResult => {
    if (pass === 'prune' || isOnePass) return last;
    const fleet = fleetIn(pass, from, to);
    const overridden = new Map(fleet.clusters.map(({ name }) => [name, objectsIn(name, pass)]));
    return runLaterStages({ fleet, decisions: to.decisions, overridden }, backendsOfBoth(from, to));
  });
  return { moves, of };
}
