import { type Json, listAt, stringAt, valueAt } from '../../base/json.js';
import { type Difference, differences, repoPath } from '../../compare/differences.js';
import { normalize } from '../../compare/normalize.js';
import type { Definitions } from '../../model/kube/definitions.js';
import { groupKindOf, type KubeObject } from '../../model/kube/identity.js';

interface Change {
  /** Without list items, as in `spec.containers.image`. */
  readonly field: string;
  /** The old value is `live`, and the new one `repo`. */
  readonly difference: Difference;
  readonly before: KubeObject;
  readonly after: KubeObject;
}

type Rule = RegExp | ((change: Change) => boolean);

const RBAC = 'rbac.authorization.k8s.io';
const selector = /^spec\.selector/;

const specOf = (object: KubeObject, key: string): Json | undefined => valueAt(object, ['spec', key]);

function isShrunk({ live, repo }: Difference): boolean {
  return typeof live === 'string' && typeof repo === 'string' && parseInt(repo) < parseInt(live);
}

/** A change of type frees what the old type held. An address that the manifest leaves out is kept by the server. */
function ofService({ field, difference, before, after }: Change): boolean {
  const types = [before, after].map((one) => specOf(one, 'type'));
  if (field === 'spec.loadBalancerClass') return types.every((type) => type === 'LoadBalancer');
  return field === 'spec.clusterIP' && !types.includes('ExternalName') && difference.repo !== undefined;
}

/** While a Job is suspended and has not started, where it may run and what it asks for can still change. */
const WHILE_SUSPENDED =
  /^spec\.template\.(metadata|spec\.(nodeSelector|tolerations|schedulingGates|affinity\.nodeAffinity|(initC|c)ontainers\.resources))/;

function ofJob({ field, before, after }: Change): boolean {
  if (specOf(before, 'suspend') === true && WHILE_SUSPENDED.test(field)) return false;
  if (field === 'spec.completions')
    return (
      specOf(after, 'completionMode') !== 'Indexed' || specOf(after, 'completions') !== specOf(after, 'parallelism')
    );
  return /^spec\.(selector|template|completionMode|podFailurePolicy|backoffLimitPerIndex|managedBy|successPolicy)/.test(
    field,
  );
}

function ofPod({ field, difference: { live, repo }, before, after }: Change): boolean {
  if (field === 'spec.activeDeadlineSeconds') return live !== undefined && !(Number(repo) <= Number(live));
  if (field.startsWith('spec.tolerations')) {
    const identify = (pod: KubeObject): string[] =>
      listAt(pod, ['spec', 'tolerations']).map((one) =>
        ['key', 'operator', 'value', 'effect'].map((key) => stringAt(one, [key])).join(),
      );
    return identify(before).some((one) => !identify(after).includes(one));
  }
  return /^spec\.(?!(initC|c)ontainers\.image$|schedulingGates)/.test(field);
}

/** What a claim left open, the server or a controller has filled in. It is taken to be bound, so it may grow. */
function ofClaim({ field, difference }: Change): boolean {
  if (field === 'spec.resources.requests.storage') return isShrunk(difference);
  if (/^spec\.(volumeName|storageClassName)$/.test(field)) return difference.live !== undefined;
  return /^spec\.(?!volumeAttributesClassName)/.test(field);
}

function ofVolume({ field, difference }: Change): boolean {
  if (/^spec\.(nodeAffinity|csi\.controllerExpandSecretRef)/.test(field)) return difference.live !== undefined;
  return /^spec\.(?!capacity|accessModes|claimRef|persistentVolumeReclaimPolicy|storageClassName|mountOptions|volumeAttributesClassName)/.test(
    field,
  );
}

/** What an update may not change, by `Kind.group`. `test:cluster` holds this to a real server. */
const IMMUTABLE: Readonly<Record<string, Rule>> = {
  'Deployment.apps': selector,
  'DaemonSet.apps': selector,
  'ReplicaSet.apps': selector,
  'StatefulSet.apps': /^spec\.(selector|serviceName|volumeClaimTemplates|podManagementPolicy)/,
  'Job.batch': ofJob,
  Pod: ofPod,
  Service: ofService,
  Secret: /^type$/,
  PersistentVolumeClaim: ofClaim,
  PersistentVolume: ofVolume,
  ResourceQuota: /^spec\.scopes/,
  [`RoleBinding.${RBAC}`]: /^roleRef/,
  [`ClusterRoleBinding.${RBAC}`]: /^roleRef/,
  'StorageClass.storage.k8s.io': /^(provisioner|parameters|reclaimPolicy|volumeBindingMode)/,
  'VolumeAttributesClass.storage.k8s.io': /^(driverName|parameters)/,
  'CSIDriver.storage.k8s.io': /^spec\.(attachRequired|volumeLifecycleModes)/,
  'PriorityClass.scheduling.k8s.io': /^(value|preemptionPolicy)$/,
  'IngressClass.networking.k8s.io': /^spec\.controller$/,
  'EndpointSlice.discovery.k8s.io': /^addressType$/,
  'RuntimeClass.node.k8s.io': /^handler$/,
  'ResourceClaim.resource.k8s.io': /^spec/,
  'ResourceClaimTemplate.resource.k8s.io': /^spec/,
  'CustomResourceDefinition.apiextensions.k8s.io': /^spec\.(scope|group|names\.(kind|plural))$/,
};

/** A server keeps an account under the field's older name, and a Pod's default is not worked out again for a new image. */
function isKeptByServer(field: string, { repo, path }: Difference, after: KubeObject): boolean {
  if (field.endsWith('spec.serviceAccountName')) return repo === undefined;
  return after.kind === 'Pod' && field.endsWith('.imagePullPolicy') && !valueAt(after, repoPath(path) ?? []);
}

/** Each has the new value as `repo`. */
export function immutableChanges(before: KubeObject, after: KubeObject, definitions: Definitions): Difference[] {
  const groupKind = groupKindOf(after);
  const isFrozen = before.immutable === true && (groupKind === 'ConfigMap' || groupKind === 'Secret');
  const rule = isFrozen ? /^(data|binaryData|immutable|type)/ : IMMUTABLE[groupKind];
  if (!rule) return [];
  return differences(normalize(before, definitions), normalize(after, definitions)).filter((difference) => {
    const field = difference.path.filter((step) => typeof step === 'string').join('.');
    if (isKeptByServer(field, difference, after)) return false;
    return rule instanceof RegExp ? rule.test(field) : rule({ field, difference, before, after });
  });
}
