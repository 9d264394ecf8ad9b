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
import type { FleetSpec } from '../../model/schema/fleet.js';

const ARGO_OPTIONS = 'argocd.argoproj.io/sync-options';

/** Each makes its tool skip the object while still counting it as wanted, so it is neither changed nor pruned. */
const SUSPEND = {
  argocd: { 'argocd.argoproj.io/hook': 'Skip' },
  flux: { 'kustomize.toolkit.fluxcd.io/reconcile': 'disabled' },
};

/** For both tools where the Fleet names neither. */
function pruneProtection(present: Labels, sync: FleetSpec['sync']): Labels {
  const others = (present[ARGO_OPTIONS] ?? '').split(',').map((option) => option.trim());
  const options = unique([
    ...others.filter((option) => option && !/^(Prune|Delete)=/.test(option)),
    'Prune=false',
    'Delete=false',
  ]);
  return {
    ...(sync !== 'flux' && { [ARGO_OPTIONS]: options.join(',') }),
    ...(sync !== 'argocd' && { 'kustomize.toolkit.fluxcd.io/prune': 'disabled' }),
  };
}

/** A key that is left empty means the empty string to the API server, and "null" to kustomize. */
function withoutNulls(map: Readonly<Record<string, string | null>>): Labels {
  return Object.fromEntries(Object.entries(map).map(([key, value]) => [key, value ?? '']));
}

/** The object as it is written: marked as managed, with its source, and with what the sync tool must know. */
export function stamp({ object, source, preserved, suspended }: PlacedObject, sync: FleetSpec['sync']): KubeObject {
  if (source.encryptedText !== undefined) return object;
  const present = withoutNulls(annotationsOf(object));
  const annotations = {
    ...present,
    ...(preserved && pruneProtection(present, sync)),
    ...(suspended && sync && SUSPEND[sync]),
    [SOURCE_ANNOTATION]: source.file,
  };
  const labels = { ...withoutNulls(labelsOf(object)), [MANAGED_LABEL]: 'true' };
  return { ...object, metadata: { ...object.metadata, labels, annotations } };
}
