import { memoize } from '../../base/collections.js';
import { fromPointer, listAt, type Path, pathsMatching, stringAt } from '../../base/json.js';
import type { Interpreters } from '../../model/interpreters.js';
import type { Identity, KubeObject } from '../../model/kube/identity.js';
import type { DependencyRule } from '../../model/schema/interpreter.js';

/** An object that another names, in the same namespace. */
export interface Reference {
  readonly target: Identity;
  /** The field that holds the name. */
  readonly path: Path;
  /** For one that an interpreter gives, and no pod. */
  readonly rule?: DependencyRule;
}

const inContainers = (...fields: string[]): string[] =>
  ['containers', 'initContainers', 'ephemeralContainers'].flatMap((list) =>
    fields.map((field) => `${list}.*.${field}`),
  );

/** Below a pod spec; `*` is every item of a list. */
const POD_REFERENCES: Readonly<Record<string, readonly string[]>> = {
  ConfigMap: [
    'volumes.*.configMap.name',
    'volumes.*.projected.sources.*.configMap.name',
    ...inContainers('envFrom.*.configMapRef.name', 'env.*.valueFrom.configMapKeyRef.name'),
  ],
  Secret: [
    'imagePullSecrets.*.name',
    'volumes.*.secret.secretName',
    'volumes.*.projected.sources.*.secret.name',
    'volumes.*.csi.nodePublishSecretRef.name',
    'volumes.*.azureFile.secretName',
    ...['cephfs', 'cinder', 'flexVolume', 'rbd', 'scaleIO', 'iscsi', 'storageos'].map(
      (type) => `volumes.*.${type}.secretRef.name`,
    ),
    ...inContainers('envFrom.*.secretRef.name', 'env.*.valueFrom.secretKeyRef.name'),
  ],
  // The API server copies the older spelling into the newer before Karmada would see it.
  ServiceAccount: ['serviceAccountName', 'serviceAccount'],
  PersistentVolumeClaim: ['volumes.*.persistentVolumeClaim.claimName'],
};

const stepsOf = memoize((pattern: string) => pattern.split('.'));

/** What follows an object under `propagateDeps`. */
export function referencesOf(object: KubeObject, interpreters: Interpreters): Reference[] {
  const { namespace } = object.metadata;
  const found = (kind: string, from: Path, steps: string[], rule?: DependencyRule): Reference[] =>
    pathsMatching(object, from, steps).flatMap((path) => {
      const name = stringAt(object, path);
      const { group = '', prefix = '' } = rule ?? {};
      const isOfKind = !rule || (stringAt(object, [...path.slice(0, -1), 'kind']) ?? kind) === kind || path.length < 2;
      return name && isOfKind ? { target: { group, kind, namespace, name: prefix + name }, path, rule } : [];
    });
  const ownClaims = listAt(object, ['spec', 'volumeClaimTemplates']).map((claim) =>
    stringAt(claim, ['metadata', 'name']),
  );
  const ofPods = interpreters
    .podSpecsOf(object)
    .flatMap((podSpec) =>
      Object.entries(POD_REFERENCES).flatMap(([kind, patterns]) =>
        patterns.flatMap((pattern) => found(kind, podSpec, stepsOf(pattern))),
      ),
    )
    .filter(({ target: { kind, name } }) => !(kind === 'PersistentVolumeClaim' && ownClaims.includes(name)));
  const declared = (interpreters.of(object)?.dependencies ?? []).flatMap((rule) =>
    found(rule.kind, [], fromPointer(rule.name), rule),
  );
  return [...ofPods, ...declared].filter(
    ({ target: { kind, name } }) => !(kind === 'ServiceAccount' && name === 'default'),
  );
}
