import { valueAt } from '../../base/json.js';
import type { Cluster } from '../../model/fleet.js';
import { autoscaledAmong } from '../../model/kube/autoscalers.js';
import { isHook } from '../../model/sync-tools.js';
import type { Rendering } from '../../render/pipeline.js';
import { isCurrent } from './health.js';
import { type Miss, readinessOf, type Sighting } from './sighting.js';

export interface StatusRow extends Pick<Sighting, 'version' | 'nodes' | 'free'> {
  readonly name: string;
  readonly mode: 'Push' | 'Pull';
  readonly state: 'ready' | 'not-ready' | 'unreachable' | 'unknown';
  readonly workloads?: { readonly ready: number; readonly total: number };
  /** Its replicas. Absent where no guard is rendered. */
  readonly guard?: { readonly ready: number; readonly total: number };
  readonly problems: readonly string[];
}

export function rowOf({ objects, fleet }: Rendering, { name, spec }: Cluster, result: Sighting | Miss): StatusRow {
  const known = { name, mode: spec.syncMode ?? 'Push', state: readinessOf(result) ?? 'unknown' } as const;
  if ('failure' in result) return { ...known, problems: [result.message] };
  const { version, nodes, free, workloads: live, guard, problems } = result;
  const all = objects.get(name)?.filter(({ object }) => fleet.interpreters.isWatched(object)) ?? [];
  const wanted = all.filter(
    ({ generated, evicted, object }) => !generated && !evicted && !isHook(object, fleet.settings?.spec.sync),
  );
  const ownGuard = all.find(({ generated }) => generated?.stage === 'guard');
  const autoscaled = autoscaledAmong(objects.get(name)?.map(({ object }) => object) ?? []);
  const healthy = wanted.filter(({ key, object: repo }) => {
    const object = live?.get(key);
    // Its autoscaler has given up on it, and the sync tool leaves its replicas alone.
    const [isStopped, isMeant] = [object, repo].map((one) => valueAt(one, ['spec', 'replicas']) === 0);
    return object && isCurrent(object) && !(isStopped && !isMeant && autoscaled.get(key) === false);
  });
  return {
    ...known,
    version,
    nodes,
    free,
    workloads: live && { ready: healthy.length, total: wanted.length },
    guard: ownGuard && {
      ready: Number(valueAt(guard, ['status', 'availableReplicas']) ?? 0),
      total: Number(valueAt(ownGuard.object, ['spec', 'replicas'])),
    },
    problems,
  };
}
