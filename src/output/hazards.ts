import type { Diagnostics } from '../model/diagnostics.js';
import type { Fleet } from '../model/fleet.js';
import { annotationsOf, describe, describeObject } from '../model/identity.js';
import type { ClusterObjects, PlacedObject } from '../model/placed.js';

const LOCAL_CONFIG = 'config.kubernetes.io/local-config';

function checkEncrypted(
  { object, source, preserved, suspended }: PlacedObject,
  fleet: Fleet,
  diagnostics: Diagnostics,
): void {
  const what = `${describeObject(object)} is SOPS-encrypted`;
  const annotations = Object.keys(annotationsOf(object));
  const isProtected = annotations.some((key) =>
    ['argocd.argoproj.io/sync-options', 'kustomize.toolkit.fluxcd.io/prune'].includes(key),
  );
  if (suspended)
    diagnostics.error(
      source.locate(),
      `${what}, so it cannot be marked for suspension`,
      'Give it a policy without suspension.',
    );
  if (preserved && !isProtected) {
    diagnostics.error(
      source.locate(),
      `${what}, so it cannot be marked for preserveResourcesOnDeletion`,
      "Add the sync tool's prune annotation with `sops edit`, or set the field to false.",
    );
  }
  if (object.kind === 'Secret' && fleet.settings?.spec.sync === 'argocd') {
    diagnostics.warn(
      source.locate(),
      `${what}, and Argo CD decrypts nothing by itself`,
      'Give Argo CD a plugin that does, or use a kind that an operator decrypts.',
    );
  }
}

/** What would be written correctly, and still not reach a cluster as the user expects. */
export function reportHazards(
  fleet: Fleet,
  objects: ClusterObjects,
  distinct: Iterable<PlacedObject>,
  diagnostics: Diagnostics,
): void {
  for (const placed of distinct) {
    const { object, source } = placed;
    if (source.encryptedText !== undefined) checkEncrypted(placed, fleet, diagnostics);
    if ((annotationsOf(object)[LOCAL_CONFIG] ?? 'false') !== 'false') {
      const message = `kustomize, which both sync tools run, drops ${describeObject(object)} because of ${LOCAL_CONFIG}`;
      diagnostics.warn(
        source.locate(['metadata', 'annotations', LOCAL_CONFIG]),
        message,
        'Remove the annotation if the object should be applied.',
      );
    }
  }
  for (const cluster of fleet.clusters.filter(({ name }) => objects.get(name)?.length === 0)) {
    diagnostics.warn(
      cluster.locate(),
      `${describe(cluster)} gets no objects, so a sync may remove all that it had`,
      'Check that a policy picks it.',
    );
  }
}
