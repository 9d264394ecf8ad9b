import type { Fleet } from '../../model/fleet.js';
import { annotationsOf } from '../../model/kube/identity.js';
import type { ClusterObjects, PlacedObject } from '../../model/placed.js';

/** What the clusters hold: by a rendering, or by an output that is published. */
export interface Holdings {
  readonly objects: ClusterObjects;
  readonly texts: ReadonlyMap<PlacedObject, string>;
  /** A published output has none. */
  readonly fleet?: Fleet;
}

/** An object whose file goes. */
export interface Removal {
  readonly placed: PlacedObject;
  /** If not, it is left running. */
  readonly isDeleted: boolean;
}

function isProtected({ preserved, object }: PlacedObject): boolean {
  const annotations = annotationsOf(object);
  return (
    Boolean(preserved) ||
    annotations['kustomize.toolkit.fluxcd.io/prune'] === 'disabled' ||
    /Prune=(false|confirm)/.test(annotations['argocd.argoproj.io/sync-options'] ?? '')
  );
}

export function removalsIn(cluster: string, base: Holdings, head: Holdings): Removal[] {
  const has = head.objects.get(cluster);
  const kept = new Set(has?.map(({ key }) => key));
  return (base.objects.get(cluster) ?? [])
    .filter(({ key }) => !kept.has(key))
    .map((placed) => ({ placed, isDeleted: has !== undefined && !isProtected(placed) }));
}
