import { stringAt } from '../../base/json.js';
import { Definitions } from './definitions.js';
import { groupKindOf, type KubeObject } from './identity.js';

/** Kubernetes' own cluster-scoped kinds, then those of common add-ons whose CRDs seldom live in the repo. */
const CLUSTER_SCOPED_BY_GROUP: Readonly<Record<string, string>> = {
  '': 'Namespace Node PersistentVolume ComponentStatus',
  'admissionregistration.k8s.io':
    'MutatingWebhookConfiguration ValidatingWebhookConfiguration ValidatingAdmissionPolicy ValidatingAdmissionPolicyBinding MutatingAdmissionPolicy MutatingAdmissionPolicyBinding',
  'apiextensions.k8s.io': 'CustomResourceDefinition',
  'apiregistration.k8s.io': 'APIService',
  'certificates.k8s.io': 'CertificateSigningRequest ClusterTrustBundle',
  'flowcontrol.apiserver.k8s.io': 'FlowSchema PriorityLevelConfiguration',
  'internal.apiserver.k8s.io': 'StorageVersion',
  'networking.k8s.io': 'IngressClass IPAddress ServiceCIDR',
  'node.k8s.io': 'RuntimeClass',
  policy: 'PodSecurityPolicy',
  'rbac.authorization.k8s.io': 'ClusterRole ClusterRoleBinding',
  'resource.k8s.io': 'DeviceClass DeviceTaintRule ResourceSlice',
  'scheduling.k8s.io': 'PriorityClass',
  'storage.k8s.io': 'CSIDriver CSINode StorageClass VolumeAttachment VolumeAttributesClass',
  'storagemigration.k8s.io': 'StorageVersionMigration',

  'apiextensions.crossplane.io': 'CompositeResourceDefinition Composition EnvironmentConfig',
  'argoproj.io': 'ClusterAnalysisTemplate ClusterWorkflowTemplate',
  'cert-manager.io': 'ClusterIssuer',
  'cilium.io': 'CiliumClusterwideNetworkPolicy CiliumClusterwideEnvoyConfig CiliumLoadBalancerIPPool',
  'external-secrets.io': 'ClusterSecretStore ClusterExternalSecret ClusterPushSecret',
  'gateway.networking.k8s.io': 'GatewayClass',
  'karpenter.k8s.aws': 'EC2NodeClass',
  'karpenter.sh': 'NodePool NodeClaim',
  'keda.sh': 'ClusterTriggerAuthentication',
  'kueue.x-k8s.io': 'ClusterQueue ResourceFlavor WorkloadPriorityClass AdmissionCheck',
  'kyverno.io': 'ClusterPolicy ClusterCleanupPolicy',
  'pkg.crossplane.io': 'Provider Configuration Function DeploymentRuntimeConfig',
  'policy.networking.k8s.io': 'AdminNetworkPolicy BaselineAdminNetworkPolicy ClusterNetworkPolicy',
  'security.openshift.io': 'SecurityContextConstraints',
  'snapshot.storage.k8s.io': 'VolumeSnapshotClass VolumeSnapshotContent',
  'templates.gatekeeper.sh': 'ConstraintTemplate',
  'trust.cert-manager.io': 'Bundle',
};

const CLUSTER_SCOPED = new Set(
  Object.entries(CLUSTER_SCOPED_BY_GROUP).flatMap(([group, kinds]) =>
    kinds.split(' ').map((kind) => (group ? `${kind}.${group}` : kind)),
  ),
);

/** Gatekeeper makes a cluster-scoped kind for each of a user's templates. */
const CLUSTER_SCOPED_GROUP = '.constraints.gatekeeper.sh';

export type Scope = 'Cluster' | 'Namespaced';

/** A kind's scope; undefined for one that is neither in the table nor defined in the repo. */
export type ScopeLookup = (object: Pick<KubeObject, 'apiVersion' | 'kind'>) => Scope | undefined;

export function scopeLookup(objects: Iterable<KubeObject>): ScopeLookup {
  const definitions = new Definitions(objects);
  return (object) => {
    const groupKind = groupKindOf(object);
    const known = CLUSTER_SCOPED.has(groupKind) || groupKind.endsWith(CLUSTER_SCOPED_GROUP);
    const defined = stringAt(definitions.of(object), ['spec', 'scope']);
    if (defined !== undefined) return defined === 'Cluster' ? 'Cluster' : 'Namespaced';
    return known ? 'Cluster' : undefined;
  };
}

/** Gives a namespaced object its namespace, and takes a stray one from a cluster-scoped object. */
export function withScope(object: KubeObject, scope: Scope | undefined): KubeObject {
  const { namespace, ...metadata } = object.metadata;
  if (scope === 'Cluster') return namespace === undefined ? object : { ...object, metadata };
  return namespace ? object : { ...object, metadata: { ...metadata, namespace: 'default' } };
}
