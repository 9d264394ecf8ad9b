import type { Drift } from '../compare/drift.js';
import type { Cluster } from '../model/fleet.js';
import type { ObjectType } from '../model/kube/definitions.js';
import { describe, describeObject, groupKindOf, identityKey, keyOf, type KubeObject } from '../model/kube/identity.js';
import type { Rendering } from '../render/pipeline.js';
import { driftIn } from './drift.js';
import type { Contexts } from './live/contexts.js';
import { ApiError } from './live/errors.js';
import { inEachCluster, Resources } from './live/resources.js';
import { isAtFullStrength, isCurrent, isSettled } from './observe/health.js';
import type { Miss } from './observe/sighting.js';

/** How one object falls short of its folder. */
export interface Fault {
  readonly key: string;
  readonly subject: string;
  /** `unready`: its newest spec has not arrived in full. `weak`: it also lacks pods. */
  readonly state: Drift['state'] | 'unready' | 'weak';
}

/** What the gate of a staged rollout saw in a cluster. */
export type Look = { readonly faults: readonly Fault[] } | Miss;

const isRead = (type: ObjectType): boolean => groupKindOf(type) !== 'Secret';

/** An object's spec and its status come from one read, so the health of an old version cannot pass for the new one's. */
async function lookInto(
  resources: Resources,
  cluster: Cluster,
  rendering: Rendering,
  searched: readonly ObjectType[],
): Promise<Look> {
  // A server that has lost its storage would otherwise fail kind by kind, and not count as unreachable.
  await resources.id();
  const live: KubeObject[] = [];
  const { drift, problems, unsearched } = await driftIn(resources, cluster, rendering, {
    isRead,
    searched,
    onLive: (one) => live.push(one),
  });
  const [problem] = [...problems, ...unsearched.map((kind) => `${kind} cannot be listed`)];
  if (problem) return { failure: 'refused', message: problem };

  const drifted = drift.map((one): Fault => ({ key: identityKey(one), subject: describe(one), state: one.state }));
  const leftBehind = rendering.objects.get(cluster.name)?.filter(({ evicted }) => evicted) ?? [];
  const passedOver = new Set([...drifted, ...leftBehind].map(({ key }) => key));
  const unready = live.flatMap((object): Fault[] => {
    const isWorkload = rendering.fleet.interpreters.isWatched(object);
    if (passedOver.has(keyOf(object)) || (isWorkload ? isCurrent : isSettled)(object)) return [];
    return [
      {
        key: keyOf(object),
        subject: describeObject(object),
        state: isWorkload && !isAtFullStrength(object) ? 'weak' : 'unready',
      },
    ];
  });
  return { faults: [...drifted, ...unready] };
}

/** `earlier` has what the clusters held before, which tells the kinds in which something may be left to prune. */
export async function lookAt(
  contexts: Contexts,
  rendering: Rendering,
  earlier: readonly Rendering[],
  names: readonly string[],
): Promise<Map<string, Look>> {
  const results = await inEachCluster(
    rendering.fleet.clusters.filter(({ name }) => names.includes(name)),
    async (cluster) => {
      const held = earlier.flatMap(({ objects }) => objects.get(cluster.name) ?? []);
      const types = new Map(held.map(({ object }) => [groupKindOf(object), object]));
      return lookInto(new Resources(contexts.clientFor(cluster)), cluster, rendering, [...types.values()]);
    },
  );
  return new Map(
    [...results].map(([name, one]) => [
      name,
      one instanceof ApiError ? { failure: one.failure, message: one.message } : one,
    ]),
  );
}
