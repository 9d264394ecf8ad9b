import { memoize } from '../../base/collections.js';
import { holderName, holdersOf } from '../../model/kube/holders.js';
import type { ClusterObjects, PlacedObject } from '../../model/placed.js';
import { forbidsPruning, type SyncTool } from '../../model/sync-tools.js';

/** The API server refuses to delete these, and a prune that fails stops a cluster's sync. */
const LASTING = ['in default', 'in kube-system', 'in kube-public'];

/** A Namespace or a definition that holds a protected object is protected too, or that object would go with it. */
export function protectHolders(objects: ClusterObjects, tool: SyncTool): ClusterObjects {
  const isProtected = memoize((placed: PlacedObject) => placed.preserved ?? forbidsPruning(placed.object, tool));
  const protect = memoize((placed: PlacedObject): PlacedObject => ({ ...placed, preserved: true }));
  return new Map(
    [...objects].map(([cluster, inCluster]) => {
      const needed = new Set([...LASTING, ...inCluster.filter(isProtected).flatMap(({ object }) => holdersOf(object))]);
      const isNeeded = (placed: PlacedObject): boolean => needed.has(holderName(placed.object) ?? '');
      return [
        cluster,
        inCluster.map((placed) => (isNeeded(placed) && !isProtected(placed) ? protect(placed) : placed)),
      ];
    }),
  );
}
