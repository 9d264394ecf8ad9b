import { memoize } from '../../base/collections.js';
import { holderName, holdersOf, isLasting } from '../../model/kube/holders.js';
import type { ClusterObjects, PlacedObject } from '../../model/placed.js';
import { forbidsPruning, type SyncTool } from '../../model/sync-tools.js';

/** A Namespace or a definition that holds a protected object is protected too, or that object would go with it. */
export function protectHolders(objects: ClusterObjects, tool: SyncTool): ClusterObjects {
  const isProtected = memoize((placed: PlacedObject) => placed.preserved ?? forbidsPruning(placed.object, tool));
  const protect = memoize((placed: PlacedObject): PlacedObject => ({ ...placed, preserved: true }));
  return new Map(
    [...objects].map(([cluster, inCluster]) => {
      const needed = new Set(inCluster.filter(isProtected).flatMap(({ object }) => holdersOf(object)));
      // A prune that the server refuses would stop the cluster's sync.
      const isNeeded = ({ object }: PlacedObject): boolean =>
        needed.has(holderName(object) ?? '') || (object.kind === 'Namespace' && isLasting(object.metadata.name));
      return [
        cluster,
        inCluster.map((placed) => (isNeeded(placed) && !isProtected(placed) ? protect(placed) : placed)),
      ];
    }),
  );
}
