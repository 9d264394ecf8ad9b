import { unique } from '../../base/collections.js';
import {
  annotationsOf,
  type KubeObject,
  type Labels,
  labelsOf,
  MANAGED_LABEL,
  SOURCE_ANNOTATION,
} from '../../model/kube/identity.js';
import type { PlacedObject } from '../../model/placed.js';
import { ARGO, FLUX, optionsOf, SUSPENSION, type SyncTool } from '../../model/sync-tools.js';

/** For both tools where the Fleet names neither. */
function pruneProtection(object: KubeObject, sync: SyncTool): Labels {
  const others = optionsOf(object, ARGO.syncOptions).filter((option) => !/^(Prune|Delete)=/.test(option));
  return {
    ...(sync !== 'flux' && { [ARGO.syncOptions]: unique([...others, 'Prune=false', 'Delete=false']).join(',') }),
    ...(sync !== 'argocd' && { [FLUX.prune]: 'disabled' }),
  };
}

/** Or an object that Argo CD may not prune keeps its Application out of sync for good, once its file has gone. */
function noLongerCompared({ object, preserved }: PlacedObject, sync: SyncTool): Labels {
  if (sync === 'flux' || !(preserved || optionsOf(object, ARGO.syncOptions).includes('Prune=false'))) return {};
  return { [ARGO.compareOptions]: unique([...optionsOf(object, ARGO.compareOptions), 'IgnoreExtraneous']).join(',') };
}

/** A key that is left empty means the empty string to the API server, and "null" to kustomize. */
function withoutNulls(map: Readonly<Record<string, string | null>>): Labels {
  return Object.fromEntries(Object.entries(map).map(([key, value]) => [key, value ?? '']));
}

/** The object as it is written: marked as managed, with its source, and with what the sync tool must know. */
export function stamp(placed: PlacedObject, sync: SyncTool): KubeObject {
  const { object, source, preserved, suspended, keepsAdditions } = placed;
  if (source.encryptedText !== undefined) return object;
  const annotations = {
    ...(keepsAdditions && { [FLUX.apply]: 'merge' }),
    ...withoutNulls(annotationsOf(object)),
    ...(preserved && pruneProtection(object, sync)),
    ...noLongerCompared(placed, sync),
    ...(suspended && sync && SUSPENSION[sync]),
    [SOURCE_ANNOTATION]: source.file,
  };
  const labels = { ...withoutNulls(labelsOf(object)), [MANAGED_LABEL]: 'true' };
  return { ...object, metadata: { ...object.metadata, labels, annotations } };
}
