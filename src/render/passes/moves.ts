import { getOrCreate } from '../../base/collections.js';
import type { PlacedObject } from '../../model/placed.js';
import type { Rendering } from '../pipeline.js';

/** What happens to one cluster's workloads between two commits, by their keys. */
export interface Moves {
  /** They keep their old count until the last pass. */
  readonly held: Set<string>;
  /** They go from this cluster, or from its global host. */
  readonly leaving: Set<string>;
  /** Of those, the ones whose host lives on elsewhere. */
  readonly draining: Set<string>;
  /** New copies behind a host that has old ones. */
  readonly arriving: Set<string>;
}

export const byKey = (objects: readonly PlacedObject[] = []): Map<string, PlacedObject> =>
  new Map(objects.map((one) => [one.key, one]));

/** By workload, its replicas in each cluster. */
export function replicasIn({ fleet, overridden }: Rendering): Map<string, Map<string, number>> {
  const found = new Map<string, Map<string, number>>();
  for (const [cluster, objects] of overridden) {
    for (const { key, object } of objects) {
      const replicas = fleet.interpreters.replicasOf(object);
      if (replicas !== undefined) getOrCreate(found, key, () => new Map<string, number>()).set(cluster, replicas);
    }
  }
  return found;
}

/** A workload in one cluster, as the backend of a host. */
interface Copy {
  readonly host: string;
  readonly cluster: string;
  readonly key: string;
  readonly service: string;
}

function copiesIn({ mesh }: Rendering): Map<string, Copy> {
  const copies = mesh.catalog.services.flatMap(({ host, backends }) =>
    backends.map(({ workload, service }) => ({
      host,
      cluster: workload.member.name,
      key: workload.placed.key,
      service: service.key,
    })),
  );
  return new Map(copies.map((copy) => [`${copy.host} ${copy.cluster} ${copy.key}`, copy]));
}

/** Only the clusters in which something moves. */
export function movesBetween(from: Rendering, to: Rendering): Map<string, Moves> {
  const moves = new Map<string, Moves>();
  const movesIn = (cluster: string): Moves =>
    getOrCreate(moves, cluster, () => ({
      held: new Set(),
      leaving: new Set(),
      draining: new Set(),
      arriving: new Set(),
    }));
  const [had, has] = [replicasIn(from), replicasIn(to)];
  for (const [key, before] of had) {
    const after = has.get(key);
    if (!after || ![...after].some(([cluster, replicas]) => replicas > (before.get(cluster) ?? 0))) continue;
    for (const [cluster, replicas] of before) {
      if ((after.get(cluster) ?? 0) >= replicas) continue;
      movesIn(cluster).held.add(key);
      if (!after.get(cluster)) movesIn(cluster).leaving.add(key);
    }
  }

  const [old, next] = [copiesIn(from), copiesIn(to)];
  const [hostsLeft, stillServed] = [new Set([...next.values()].map(({ host }) => host)), new Set<string>()];
  for (const [id, { host, cluster, key, service }] of old) {
    const isLeaving =
      !next.has(id) && (!has.get(key)?.get(cluster) || !to.overridden.get(cluster)?.some((one) => one.key === service));
    // One that is only given another identity cannot serve both.
    if (isLeaving || next.has(id)) stillServed.add(host);
    if (!isLeaving) continue;
    const { held, leaving, draining } = movesIn(cluster);
    for (const set of hostsLeft.has(host) ? [held, leaving, draining] : [held, leaving]) set.add(key);
  }
  for (const [id, { host, cluster, key }] of next)
    if (!old.has(id) && stillServed.has(host)) movesIn(cluster).arriving.add(key);
  return moves;
}
