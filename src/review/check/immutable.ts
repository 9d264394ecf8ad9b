import { type Difference, differences } from '../../compare/differences.js';
import { normalize } from '../../compare/normalize.js';
import type { Definitions } from '../../model/kube/definitions.js';
import { groupKindOf, type KubeObject } from '../../model/kube/identity.js';

const RBAC = 'rbac.authorization.k8s.io';
const selector = /^spec\.selector/;

/** The fields that an update may not change, by `Kind.group`. */
const IMMUTABLE: Readonly<Record<string, RegExp>> = {
  'Deployment.apps': selector,
  'DaemonSet.apps': selector,
  'ReplicaSet.apps': selector,
  'StatefulSet.apps': /^spec\.(selector|serviceName|volumeClaimTemplates|podManagementPolicy)/,
  'Job.batch': /^spec\.(selector|template|completionMode|podFailurePolicy|backoffLimitPerIndex)/,
  Pod: /^spec\.(?!(initC|c)ontainers\.image$|activeDeadlineSeconds|tolerations|schedulingGates)/,
  Service: /^spec\.(clusterIP|loadBalancerClass)/,
  Secret: /^type$/,
  PersistentVolumeClaim: /^spec\.(accessModes|storageClassName|volumeMode|selector|dataSource)/,
  [`RoleBinding.${RBAC}`]: /^roleRef/,
  [`ClusterRoleBinding.${RBAC}`]: /^roleRef/,
  'StorageClass.storage.k8s.io': /^(provisioner|parameters|reclaimPolicy|volumeBindingMode)/,
  'PriorityClass.scheduling.k8s.io': /^(value|preemptionPolicy)$/,
  'IngressClass.networking.k8s.io': /^spec\.controller$/,
  'RuntimeClass.node.k8s.io': /^handler$/,
  'CustomResourceDefinition.apiextensions.k8s.io': /^spec\.(scope|group|names\.(kind|plural))$/,
};

function isShrunk({ live, repo }: Difference): boolean {
  return typeof live === 'string' && typeof repo === 'string' && parseInt(repo) < parseInt(live);
}

/** Each has the new value as `repo`. */
export function immutableChanges(before: KubeObject, after: KubeObject, definitions: Definitions): Difference[] {
  const groupKind = groupKindOf(after);
  const isFrozen = before.immutable === true && (groupKind === 'ConfigMap' || groupKind === 'Secret');
  const fixed = isFrozen ? /^(data|binaryData|immutable|type)/ : IMMUTABLE[groupKind];
  if (!fixed) return [];
  return differences(normalize(before, definitions), normalize(after, definitions)).filter((difference) => {
    const field = difference.path.filter((step) => typeof step === 'string').join('.');
    return (
      fixed.test(field) ||
      (groupKind === 'PersistentVolumeClaim' && field === 'spec.resources.requests.storage' && isShrunk(difference))
    );
  });
}
