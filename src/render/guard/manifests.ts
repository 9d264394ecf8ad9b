import { getOrCreate } from '../../base/collections.js';
import { describeLocation, type Diagnostics } from '../../base/diagnostics.js';
import type { Fleet } from '../../model/fleet.js';
import {
  GUARD_NAME,
  GUARD_NAMESPACE,
  GUARD_SETTINGS_FORMAT,
  GUARD_SETTINGS_KEY,
  type RenderedGuardSettings,
} from '../../model/guard.js';
import { describeObject, keyOf, type KubeObject } from '../../model/kube/identity.js';
import { outputLocation } from '../../model/layout.js';
import type { ClusterObjects, PlacedObject } from '../../model/placed.js';
import { ownSecretRules } from './own-secrets.js';
import { webhookConfiguration } from './webhook-configuration.js';
import { guardDeployment, guardSupport } from './workload.js';

const NAMESPACE: KubeObject = {
  apiVersion: 'v1',
  kind: 'Namespace',
  metadata: { name: GUARD_NAMESPACE, labels: { 'pod-security.kubernetes.io/enforce': 'restricted' } },
};

function settingsMap(settings: RenderedGuardSettings): KubeObject {
  const sorted = (_: string, value: unknown): unknown =>
    typeof value === 'object' && value !== null && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return {
    apiVersion: 'v1',
    kind: 'ConfigMap',
    metadata: { name: GUARD_NAME, namespace: GUARD_NAMESPACE },
    data: { [GUARD_SETTINGS_KEY]: `${JSON.stringify(settings, sorted, 2)}\n` },
  };
}

/** Adds the guard's settings to every cluster and, given an image and a Git repo, the guard itself. */
export function addGuard(
  { settings: fleet, clusters }: Fleet,
  objects: ClusterObjects,
  diagnostics: Diagnostics,
): ClusterObjects {
  if (!fleet?.spec.guard) return objects;
  const { image, certificate, ...rules } = fleet.spec.guard;
  const deployment = image && fleet.spec.git ? { image, certificate, git: outputLocation(fleet.spec.git) } : undefined;
  const source = { file: fleet.file, locate: () => fleet.locate(['spec', 'guard']) };
  if (!deployment) {
    diagnostics.warn(
      source.locate(),
      `the guard's own manifests are not rendered without ${image ? 'spec.git' : 'spec.guard.image'}`,
      'Add it, unless you run the guard yourself.',
    );
  }
  const own = (object: KubeObject): PlacedObject => ({
    key: keyOf(object),
    object,
    source,
    changes: [],
    generated: { stage: 'guard', why: 'the Fleet has a guard' },
  });
  const namespace = own(NAMESPACE);
  const support = deployment ? guardSupport(deployment).map(own) : [];
  const settingsMaps = new Map<string, PlacedObject>();
  const annotations = certificate ? { 'cert-manager.io/inject-ca-from': `${GUARD_NAMESPACE}/${certificate}` } : {};

  return new Map(
    clusters.map(({ name, spec }) => {
      const present = objects.get(name) ?? [];
      const [syncMode, secrets] = [spec.syncMode ?? 'Push', ownSecretRules(name, present)];
      const ignore = secrets.length > 0 ? [...(rules.ignore ?? []), ...secrets] : rules.ignore;
      const settings = { ...rules, ignore, format: GUARD_SETTINGS_FORMAT, syncMode, sync: fleet.spec.sync };
      const placed = getOrCreate(settingsMaps, JSON.stringify([syncMode, secrets]), () => own(settingsMap(settings)));
      const added = [placed, ...support, ...(deployment ? [own(guardDeployment(name, deployment))] : [])];
      if (!present.some(({ key }) => key === namespace.key)) added.push(namespace);
      if (deployment)
        added.push(
          own(
            webhookConfiguration(
              [...present, ...added].map(({ object }) => object),
              settings,
              annotations,
            ),
          ),
        );
      const taken = new Set(added.map(({ key }) => key));
      for (const clash of present.filter(({ key }) => taken.has(key))) {
        diagnostics.error(
          clash.source.locate(),
          `${describeObject(clash.object)} is the guard's own, from ${describeLocation(source.locate())}`,
          'Remove or rename yours.',
        );
      }
      return [name, [...present, ...added]];
    }),
  );
}
