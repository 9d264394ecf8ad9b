import { posix } from 'node:path';
import { compareText, memoize } from '../../base/collections.js';
import { valueAt } from '../../base/json.js';
import type { Cluster, FleetSettings } from '../../model/fleet.js';
import { scaleTargetOf } from '../../model/kube/autoscalers.js';
import { type Identity, identityKey, identityOf } from '../../model/kube/identity.js';
import { fitName } from '../../model/kube/names.js';
import { clusterFolder, type OutputLocation } from '../../model/layout.js';
import type { ClusterObjects, PlacedObject } from '../../model/placed.js';

/** What a sync tool must know of one cluster. */
export interface SyncTarget {
  readonly cluster: string;
  /** For the tool's own objects. Both put it in a label, hence its length. */
  readonly name: string;
  readonly pulls: boolean;
  /** From the root of the Git repo. */
  readonly path: string;
  /** Workloads whose declared replicas an autoscaler takes over. */
  readonly autoscaled: readonly Identity[];
  readonly hasEncrypted: boolean;
}

export function syncTargets(
  settings: FleetSettings,
  git: OutputLocation,
  clusters: readonly Cluster[],
  objects: ClusterObjects,
): SyncTarget[] {
  const scaledKey = memoize(({ object }: PlacedObject) => {
    const target = scaleTargetOf(object);
    return target && identityKey(target);
  });
  return clusters.map(({ name, spec }) => {
    const inCluster = objects.get(name) ?? [];
    const scaled = new Set(inCluster.map(scaledKey));
    const autoscaled = inCluster
      .filter(({ key, object }) => scaled.has(key) && valueAt(object, ['spec', 'replicas']) !== undefined)
      .sort((a, b) => compareText(a.key, b.key));
    return {
      cluster: name,
      name: fitName(`${settings.name}-${name}`, 63),
      pulls: spec.syncMode === 'Pull',
      path: posix.join(git.path, clusterFolder(name)),
      autoscaled: autoscaled.map(({ object }) => identityOf(object)),
      hasEncrypted: inCluster.some(({ source }) => source.encryptedText !== undefined),
    };
  });
}
