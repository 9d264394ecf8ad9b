import { sum } from '../../base/collections.js';
import { UserError } from '../../base/diagnostics.js';
import { child, describePath, listAt, objectAt, type Path } from '../../base/json.js';
import type { Cluster, Resource } from '../../model/fleet.js';
import { describeObject } from '../../model/kube/identity.js';
import { parseMillis, wholeUnits } from '../../model/kube/quantity.js';

/** In thousandths, by the name of the resource. */
export type Requests = ReadonlyMap<string, bigint>;

const PODS_PER_MODEL_NODE = 110;

export function combineRequests(all: readonly Requests[], combine: (a: bigint, b: bigint) => bigint): Requests {
  const combined = new Map<string, bigint>();
  for (const requests of all)
    for (const [name, amount] of requests) combined.set(name, combine(combined.get(name) ?? 0n, amount));
  return combined;
}

export const added = (a: bigint, b: bigint): bigint => a + b;
export const largest = (a: bigint, b: bigint): bigint => (a > b ? a : b);

export function notAQuantity({ object, locate }: Pick<Resource, 'object' | 'locate'>, field: Path): UserError {
  const message = `${describeObject(object)}: ${describePath(field)} is not a quantity`;
  return new UserError(message, 'Write it like 500m or 256Mi.', locate(field));
}

/** What one pod asks for. A limit stands in for a missing request. */
export function podRequests(
  { object, locate }: Pick<Resource, 'object' | 'locate'>,
  podSpec: Path,
  sides = ['limits', 'requests'],
): Requests {
  const listed = (path: Path): [string, bigint][] =>
    Object.entries(objectAt(object, path)).map(([name, quantity]) => {
      const millis = parseMillis(quantity ?? 0);
      if (millis !== undefined) return [name, millis];
      throw notAQuantity({ object, locate }, [...path, name]);
    });
  const containers = (list: string): Requests[] =>
    listAt(object, [...podSpec, list]).map(
      (_, index) => new Map(sides.flatMap((side) => listed([...podSpec, list, index, 'resources', side]))),
    );
  const running = combineRequests(
    [combineRequests(containers('containers'), added), ...containers('initContainers')],
    largest,
  );
  return combineRequests([running, new Map(listed([...podSpec, 'overhead']))], added);
}

function timesWithin(requests: Requests, free: (resource: string) => bigint, most: number): number {
  const counts = [...requests]
    .filter(([, wanted]) => wanted > 0n)
    .map(([name, wanted]) =>
      Number(name === 'cpu' ? free(name) / wanted : wholeUnits(free(name)) / wholeUnits(wanted)),
    );
  return Math.max(0, Math.min(most, ...counts));
}

/** Karmada's grades for a Cluster that declares none, each by its least CPUs and GiB. */
const DEFAULT_MODELS = [0, 4, 16, 32, 64, 128, 256, 512, 1024].map((gibibytes, grade) => ({
  grade,
  ranges: [
    { name: 'cpu', min: grade && 2 ** (grade - 1) },
    { name: 'memory', min: `${gibibytes}Gi` },
  ],
}));

/** Where a cluster reports its nodes by grade, each counts as the least that its grade allows. */
function roomByModels({ spec, status }: Cluster, requests: Requests): number | undefined {
  const modelings = status?.resourceSummary?.allocatableModelings;
  if (!modelings?.length || requests.size === 0) return undefined;
  const models = spec.resourceModels?.length ? spec.resourceModels : DEFAULT_MODELS;
  return sum(
    modelings.map(({ grade, count }) => {
      const ranges = models.find((model) => model.grade === grade)?.ranges ?? [];
      const least = (resource: string): bigint => parseMillis(ranges.find(({ name }) => name === resource)?.min) ?? 0n;
      return count * timesWithin(requests, least, PODS_PER_MODEL_NODE);
    }),
  );
}

/** How many times `pods` pods with these requests in all fit into a cluster. None, if it reports no summary. */
export function roomIn(cluster: Cluster, requests: Requests, pods = 1): number {
  const { allocatable, allocated, allocating } = cluster.status?.resourceSummary ?? {};
  const amount = (list: unknown, name: string): bigint => parseMillis(child(list, name)) ?? 0n;
  const free = (name: string): bigint => amount(allocatable, name) - amount(allocated, name) - amount(allocating, name);
  const byPods = Math.max(0, Math.floor(Number(free('pods') / 1000n) / pods));
  const byModels = pods === 1 ? roomByModels(cluster, requests) : undefined;
  return byModels === undefined ? timesWithin(requests, free, byPods) : Math.min(byPods, byModels);
}
