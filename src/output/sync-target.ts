import { posix } from 'node:path';
import { scaleTargetOf } from '../model/autoscalers.js';
import { compareText, memoize } from '../model/collections.js';
import type { Cluster, FleetSettings } from '../model/fleet.js';
import { type Identity, identityKey, identityOf } from '../model/identity.js';
import { valueAt } from '../model/json.js';
import { clusterFolder } from '../model/layout.js';
import { fitName } from '../model/names.js';
import type { ClusterObjects, PlacedObject } from '../model/placed.js';
import type { GitSettings } from '../model/schema/fleet.js';

export interface GitSource extends GitSettings {
  readonly branch: string;
  readonly path: string;
}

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

export function gitSource({ branch = 'main', path = 'rendered', ...rest }: GitSettings): GitSource {
  return { ...rest, branch, path };
}

export function syncTargets(
  settings: FleetSettings,
  git: GitSource,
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
