import { child, type Json, listAt, type Path, stringAt, valueAt } from '../../base/json.js';
import { groupKindOf, type Identity, type KubeObject } from '../../model/kube/identity.js';
import { podSpecPaths } from '../../model/kube/workloads.js';

/** An object that another names, in the same namespace. */
export interface Reference {
  readonly target: Identity;
  /** The field that holds the name. */
  readonly path: Path;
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

/** The paths in an object that match some steps, of which `*` is every item of a list. */
export function expand(object: KubeObject, from: Path, steps: readonly string[]): Path[] {
  const found: Path[] = [];
  const visit = (value: Json | undefined, path: Path): void => {
    const step = steps[path.length - from.length];
    if (step === undefined) return void found.push(path);
    for (const key of step === '*' ? listAt(value, []).keys() : [step]) {
      const inner = child(value, key);
      if (inner !== undefined) visit(inner, [...path, key]);
    }
  };
  const start = valueAt(object, from);
  if (start !== undefined) visit(start, from);
  return found;
}

/** What follows an object under `propagateDeps`. */
export function referencesOf(object: KubeObject): Reference[] {
  const { namespace } = object.metadata;
  const found = (kind: string, from: Path, pattern: string, prefix = ''): Reference[] =>
    expand(object, from, pattern.split('.')).flatMap((path) => {
      const name = stringAt(object, path);
      return name ? { target: { group: '', kind, namespace, name: prefix + name }, path } : [];
    });

  const groupKind = groupKindOf(object);
  if (groupKind === 'Ingress.networking.k8s.io') return found('Secret', [], 'spec.tls.*.secretName');
  if (groupKind === 'ServiceImport.multicluster.x-k8s.io') return found('Service', [], 'metadata.name', 'derived-');

  const ownClaims = listAt(object, ['spec', 'volumeClaimTemplates']).map((claim) =>
    stringAt(claim, ['metadata', 'name']),
  );
  return podSpecPaths(object)
    .flatMap((podSpec) =>
      Object.entries(POD_REFERENCES).flatMap(([kind, patterns]) =>
        patterns.flatMap((pattern) => found(kind, podSpec, pattern)),
      ),
    )
    .filter(
      ({ target: { kind, name } }) =>
        !(kind === 'ServiceAccount' && name === 'default') &&
        !(kind === 'PersistentVolumeClaim' && ownClaims.includes(name)),
    );
}
