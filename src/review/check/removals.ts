import type { Fleet } from '../../model/fleet.js';
import { holderName, holdersOf } from '../../model/kube/holders.js';
import type { ClusterObjects, PlacedObject } from '../../model/placed.js';
import { forbidsPruning, isNeverPruned, isPassedOver, type SyncTool } from '../../model/sync-tools.js';

/** What the clusters hold: by a rendering, or by an output that is published. */
export interface Holdings {
  readonly objects: ClusterObjects;
  readonly texts: ReadonlyMap<PlacedObject, string>;
  readonly fleet?: Fleet;
  /** For a published output, which has no fleet to say. */
  readonly tool?: SyncTool;
}

/** An object whose file goes, or that goes with its Namespace or its definition. */
export interface Removal {
  readonly placed: PlacedObject;
  /** If not, it is left running. */
  readonly isDeleted: boolean;
}

export const toolOf = ({ fleet, tool }: Holdings): SyncTool => fleet?.settings?.spec.sync ?? tool;

/** The tool reads the live object. It skips a suspended file, so protection that is written there may never have arrived. */
function isPruned({ object, preserved, suspended }: PlacedObject, tool: SyncTool): boolean {
  const isProtected = (preserved ?? forbidsPruning(object, tool)) && !suspended && !isPassedOver(object, tool);
  return !isProtected && !isNeverPruned(object, tool);
}

/** What the tool that has synced `base` does to a cluster's objects when it meets `head`. */
export function removalsIn(cluster: string, base: Holdings, head: Holdings): Removal[] {
  const [had = [], has] = [base.objects.get(cluster), head.objects.get(cluster)];
  const kept = new Set(has?.map(({ key }) => key));
  const gone = had.filter(({ key }) => !kept.has(key));
  const pruned = new Set(has ? gone.filter((placed) => isPruned(placed, toolOf(base))) : []);
  const emptied = new Set([...pruned].flatMap(({ object }) => holderName(object) ?? []));
  const isTakenAlong = ({ object }: PlacedObject): boolean => holdersOf(object).some((holder) => emptied.has(holder));
  return (emptied.size > 0 ? had : gone)
    .map((placed) => ({ placed, isDeleted: pruned.has(placed) || isTakenAlong(placed) }))
    .filter(({ placed, isDeleted }) => isDeleted || !kept.has(placed.key));
}

/** A file does not say whether Fleetmoor generated its object, so the rendering that it came from is asked. */
export function withGenerated(holdings: Holdings, earlier: Holdings): Holdings {
  const marked = [...holdings.objects].map(([cluster, held]) => {
    const generated = new Map(earlier.objects.get(cluster)?.map((placed) => [placed.key, placed.generated]));
    const mark = (placed: (typeof held)[number]): typeof placed =>
      placed.generated || !generated.get(placed.key) ? placed : { ...placed, generated: generated.get(placed.key) };
    return [cluster, held.map(mark)] as const;
  });
  return { ...holdings, objects: new Map(marked) };
}
