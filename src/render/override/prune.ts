import { listAt, type Path, stringAt, valueAt, withoutValue, withValue } from '../../base/json.js';
import { isBuiltIn } from '../../model/kube/definitions.js';
import { groupKindOf, type KubeObject } from '../../model/kube/identity.js';
import { lastChangeOf, type PlacedObject } from '../../model/placed.js';

const SERVER_METADATA = [
  'uid',
  'resourceVersion',
  'generation',
  'creationTimestamp',
  'deletionTimestamp',
  'deletionGracePeriodSeconds',
  'managedFields',
  'selfLink',
  'ownerReferences',
];

const LINE_END_IN_BASE64 = 'Cg==';

const annotation = (key: string): Path => ['metadata', 'annotations', key];
const jobLabels = (parent: Path, ...keys: string[]): Path[] =>
  keys.flatMap((key) => [
    [...parent, key],
    [...parent, `batch.kubernetes.io/${key}`],
  ]);

const ADDRESS_FIELDS = [
  ['spec', 'clusterIP'],
  ['spec', 'clusterIPs'],
];

/** An address in a manifest is mostly that of the cluster it was exported from. One that an override sets is meant. */
export function hasOverriddenAddress(placed: PlacedObject): boolean {
  return placed.object.kind === 'Service' && ADDRESS_FIELDS.some((field) => lastChangeOf(placed, field));
}

/** The two fields must agree, so an exported list goes where an override has set another address. */
function addressFields(object: KubeObject, keepsAddress: boolean): Path[] {
  const address = stringAt(object, ['spec', 'clusterIP']);
  if (address === undefined || address === 'None') return [];
  if (!keepsAddress) return ADDRESS_FIELDS;
  return stringAt(object, ['spec', 'clusterIPs', 0]) === address ? [] : ADDRESS_FIELDS.slice(1);
}

function fieldsOfKind(object: KubeObject, keepsAddress: boolean): Path[] {
  switch (groupKindOf(object)) {
    case 'Service':
      return addressFields(object, keepsAddress);
    case 'Job.batch':
      if (valueAt(object, ['spec', 'manualSelector']) === true) return [];
      return [
        ...jobLabels(['spec', 'selector', 'matchLabels'], 'controller-uid'),
        ...jobLabels(['spec', 'template', 'metadata', 'labels'], 'controller-uid', 'job-name'),
      ];
    case 'Deployment.apps':
      return [annotation('deployment.kubernetes.io/revision'), annotation('deployment.kubernetes.io/revision-history')];
    case 'PersistentVolumeClaim':
      return [annotation('volume.kubernetes.io/selected-node')];
    case 'Secret':
      return object.type === 'kubernetes.io/service-account-token'
        ? [['data'], annotation('kubernetes.io/service-account.uid')]
        : [];
    case 'ClusterRole.rbac.authorization.k8s.io':
      return object.aggregationRule ? [['rules']] : [];
    default:
      return [];
  }
}

/** A field that is declared empty is still the sync tool's, which would wipe at each sync what a controller puts there. */
function placeholdersIn(object: KubeObject): Path[] {
  const paths: Path[] = isBuiltIn(object)
    ? [
        ['secrets'],
        ['spec', 'caBundle'],
        ['spec', 'conversion', 'webhook', 'clientConfig', 'caBundle'],
        ...listAt(object, ['webhooks']).map((_, index) => ['webhooks', index, 'clientConfig', 'caBundle']),
      ]
    : [];
  return paths.filter((path) => {
    const value = valueAt(object, path);
    return Array.isArray(value) ? value.length === 0 : value === '' || value === LINE_END_IN_BASE64;
  });
}

/** The fields in an object that belong to the cluster it was exported from. */
export function serverFieldsIn(object: KubeObject, keepsAddress = false): Path[] {
  const fields = [
    ['status'],
    ...SERVER_METADATA.map((field) => ['metadata', field]),
    ...fieldsOfKind(object, keepsAddress),
  ];
  return fields.filter((path) => valueAt(object, path) !== undefined);
}

function withoutTokenSecrets(object: KubeObject): KubeObject {
  const secrets = groupKindOf(object) === 'ServiceAccount' ? listAt(object, ['secrets']) : [];
  const kept = secrets.filter((secret) => !stringAt(secret, ['name'])?.startsWith(`${object.metadata.name}-token-`));
  return kept.length === secrets.length ? object : withValue(object, ['secrets'], kept);
}

export function prune(object: KubeObject, keepsAddress = false): KubeObject {
  return withoutTokenSecrets(
    [...serverFieldsIn(object, keepsAddress), ...placeholdersIn(object)].reduce(
      (kept, path) => withoutValue(kept, path) as KubeObject,
      object,
    ),
  );
}
