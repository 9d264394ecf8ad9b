import { getOrCreate, unique } from '../base/collections.js';
import { valueAt } from '../base/json.js';
import { describeObject } from '../model/kube/identity.js';
import { formatImage, parseImage } from '../model/kube/image.js';
import type { Rendering } from '../render/pipeline.js';
import { rounded, type Shares, TrafficModel } from './traffic/model.js';

/** Something that changes alike in some clusters. */
export interface Shift<T> {
  /** A workload, or a host. */
  readonly subject: string;
  readonly before: T;
  readonly after: T;
  readonly clusters: string[];
}

export class Shifts<T> {
  private readonly found = new Map<string, Shift<T>>();

  add(subject: string, before: T, after: T, clusters: readonly string[]): void {
    const [was, now] = [JSON.stringify(before), JSON.stringify(after)];
    if (was !== now)
      getOrCreate(this.found, `${subject}\0${was}\0${now}`, () => ({
        subject,
        before,
        after,
        clusters: [],
      })).clusters.push(...clusters);
  }

  list(): Shift<T>[] {
    return [...this.found]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([, shift]) => ({ ...shift, clusters: unique(shift.clusters).sort() }));
  }
}

/** Without a registry that stays, so that one new tag is one line however many mirrors there are. */
export function imageShift(before: string, after: string): [string, string] {
  const [was, now] = [parseImage(before), parseImage(after)];
  return was && was.registry === now?.registry
    ? [formatImage({ ...was, registry: '' }), formatImage({ ...now, registry: '' })]
    : [before, after];
}

export function replicasIn(
  { objects, fleet }: Pick<Rendering, 'objects' | 'fleet'>,
  cluster: string,
): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { object } of objects.get(cluster) ?? []) {
    const path = fleet.interpreters.of(object)?.count;
    if (path) counts.set(describeObject(object), Number(valueAt(object, path) ?? 1));
  }
  return counts;
}

/** Where a workload is absent, it has 0. */
export function replicaShifts(before: Rendering, after: Rendering, clusters: readonly string[]): Shift<number>[] {
  const shifts = new Shifts<number>();
  for (const cluster of clusters) {
    const [was, now] = [replicasIn(before, cluster), replicasIn(after, cluster)];
    for (const name of new Set([...was.keys(), ...now.keys()]))
      if (was.get(name) !== now.get(name)) shifts.add(name, was.get(name) ?? 0, now.get(name) ?? 0, [cluster]);
  }
  return shifts.list();
}

export function sharesRecord(shares: Shares): Record<string, number> {
  return Object.fromEntries(
    [...shares].sort(([a], [b]) => (a < b ? -1 : 1)).map(([provider, share]) => [provider, rounded(share)]),
  );
}

/** For the hosts that a cluster has on both sides. Its clusters are the callers'. */
export function trafficShifts(
  base: Rendering,
  head: Rendering,
  changed: ReadonlySet<string>,
): Shift<Record<string, number>>[] {
  const [was, now] = [new TrafficModel(base), new TrafficModel(head)];
  const shifts = new Shifts<Record<string, number>>();
  for (const { name } of [...head.mesh.topology.members.values()].filter(({ primary }) => changed.has(primary))) {
    const earlier = new Set(was.hostsIn(name));
    for (const host of now.hostsIn(name).filter((one) => earlier.has(one)))
      shifts.add(host, sharesRecord(was.sharesOf(name, host)), sharesRecord(now.sharesOf(name, host)), [name]);
  }
  return shifts.list();
}
