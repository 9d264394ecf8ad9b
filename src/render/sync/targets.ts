import { posix } from 'node:path';
import type { Fleet } from '../../model/fleet.js';
import { fitName } from '../../model/kube/names.js';
import { clusterFolder, type OutputLocation } from '../../model/layout.js';
import type { ClusterObjects, PlacedObject } from '../../model/placed.js';
import { type IgnoredFields, ignoredFieldsFinder } from './ignored.js';

/** What a sync tool must know of one cluster. */
export interface SyncTarget {
  readonly cluster: string;
  /** For the tool's own objects. */
  readonly name: string;
  readonly pulls: boolean;
  /** From the root of the Git repo. */
  readonly path: string;
  readonly objects: readonly PlacedObject[];
  readonly ignored: readonly IgnoredFields[];
}

/** Both tools put the name of such an object in a label. */
const LONGEST_NAME = 63;

/**
 * The names of the objects through which a tool keeps its own objects current: the hub's, or one Pull cluster's. No
 * cluster's name has a dot, so these clash with none.
 */
export function keeperName(fleet: string, target?: SyncTarget): string {
  return fitName(target ? `${target.name}.sync` : `${fleet}.hub`, LONGEST_NAME);
}

export function syncTargets(
  fleet: Fleet,
  fleetName: string,
  git: OutputLocation,
  objects: ClusterObjects,
): SyncTarget[] {
  const ignoredIn = ignoredFieldsFinder(fleet);
  return fleet.clusters.map(({ name, spec }) => {
    const inCluster = objects.get(name) ?? [];
    return {
      cluster: name,
      name: fitName(`${fleetName}-${name}`, LONGEST_NAME),
      pulls: spec.syncMode === 'Pull',
      path: posix.join(git.path, clusterFolder(name)),
      objects: inCluster,
      ignored: ignoredIn(inCluster),
    };
  });
}
