import type { Diagnostics } from '../../base/diagnostics.js';
import { describePath, type Json, type Path, stringAt } from '../../base/json.js';
import { normalizeText } from '../../base/text.js';
import { parseValues } from '../../base/yaml/read.js';
import type { Fleet } from '../../model/fleet.js';
import { annotationsOf, describe, describeObject } from '../../model/kube/identity.js';
import type { ClusterObjects, PlacedObject } from '../../model/placed.js';
import { forbidsPruning, HELM_HOOK, isExcluded, isStrayPhase, optionsOf } from '../../model/sync-tools.js';

const LOCAL_CONFIG = 'config.kubernetes.io/local-config';

/** kustomize passes its output through JSON without escaping these, then fails on them or reads them as line ends. */
const BREAKS_KUSTOMIZE = /[\x7F-\x9F\uFFFE\uFFFF]/;

function unsafeTextIn(value: Json | undefined): Path | undefined {
  if (typeof value === 'string') return BREAKS_KUSTOMIZE.test(value) ? [] : undefined;
  for (const [key, inner] of typeof value === 'object' && value !== null ? Object.entries(value) : []) {
    const below = unsafeTextIn(inner);
    if (below) return [key, ...below];
  }
  return undefined;
}

function checkEncrypted(
  { object, source, preserved, suspended }: PlacedObject,
  fleet: Fleet,
  diagnostics: Diagnostics,
): void {
  const what = `${describeObject(object)} is SOPS-encrypted`;
  const tool = fleet.settings?.spec.sync;
  if (
    tool &&
    object.metadata.namespace &&
    !stringAt(parseValues(normalizeText(source.encryptedText ?? ''))?.[0], ['metadata', 'namespace'])
  )
    diagnostics.error(
      source.locate(['metadata']),
      `${what} and names no namespace, which stops the whole cluster's sync`,
      'Add metadata.namespace with `sops edit`.',
    );
  if (suspended)
    diagnostics.error(
      source.locate(),
      `${what}, so it cannot be marked for suspension`,
      'Give it a policy without suspension.',
    );
  if (preserved && !forbidsPruning(object, tool)) {
    diagnostics.error(
      source.locate(),
      `${what}, so it cannot be marked for preserveResourcesOnDeletion`,
      "Add the sync tool's prune annotation with `sops edit`, or set the field to false.",
    );
  }
  if (object.kind === 'Secret' && tool === 'argocd') {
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
  texts: ReadonlyMap<PlacedObject, string>,
  diagnostics: Diagnostics,
): void {
  for (const [placed, text] of texts) {
    const { object, source } = placed;
    const unsafe = text.includes('\\u') ? unsafeTextIn(object) : undefined;
    if (unsafe) {
      const message = `${describeObject(object)}: ${describePath(unsafe)} has a control character that kustomize cannot carry`;
      diagnostics.warn(source.locate(unsafe), message, 'Remove it, or keep the value in base64, as in binaryData.');
    }
    if (source.encryptedText !== undefined) checkEncrypted(placed, fleet, diagnostics);
    if (isExcluded(object, fleet.settings?.spec.sync))
      diagnostics.warn(
        source.locate(['kind']),
        `by default, Argo CD neither applies nor prunes ${describeObject(object)}`,
        `Take ${object.kind} out of resource.exclusions in argocd-cm, or make the object in another way.`,
      );
    const stray = optionsOf(object, HELM_HOOK).find(isStrayPhase);
    if (stray)
      diagnostics.warn(
        source.locate(['metadata', 'annotations', HELM_HOOK]),
        `${describeObject(object)} is a Helm ${stray} hook, which Flux would run at once, and Argo CD never or at the cluster's removal`,
        'Remove it, or let Fleetmoor expand its chart.',
      );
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
