export const FLEETMOOR_API = 'fleetmoor.dev/v1alpha1';
export const KARMADA_CLUSTER_API = 'cluster.karmada.io/v1alpha1';
export const KARMADA_POLICY_API = 'policy.karmada.io/v1alpha1';
export const ACK_POLICY_API = 'policy.one.alibabacloud.com/v1alpha1';
export const ADMIRAL_API = 'admiral.io/v1alpha1';
export const DECKHOUSE_API = 'deckhouse.io/v1alpha1';

export type Role =
  | 'fleet'
  | 'cluster'
  | 'observed'
  | 'rule'
  | 'interpreter'
  | 'propagation'
  | 'override'
  | 'quota'
  | 'traffic'
  | 'dependency'
  | 'outlier'
  | 'connection'
  | 'federation'
  | 'external';

export interface DeclarationKind {
  readonly apiVersion: string;
  readonly kind: string;
  readonly namespaced: boolean;
  /** What it declares, which also picks its schema. */
  readonly role: Role;
}

export const DECLARATION_KINDS: readonly DeclarationKind[] = [
  { apiVersion: FLEETMOOR_API, kind: 'Fleet', namespaced: false, role: 'fleet' },
  { apiVersion: FLEETMOOR_API, kind: 'Cluster', namespaced: false, role: 'cluster' },
  { apiVersion: KARMADA_CLUSTER_API, kind: 'Cluster', namespaced: false, role: 'cluster' },
  { apiVersion: KARMADA_POLICY_API, kind: 'FederatedResourceQuota', namespaced: true, role: 'quota' },
  { apiVersion: FLEETMOOR_API, kind: 'ExternalService', namespaced: true, role: 'external' },
  { apiVersion: FLEETMOOR_API, kind: 'CheckRule', namespaced: false, role: 'rule' },
  { apiVersion: FLEETMOOR_API, kind: 'ResourceInterpreter', namespaced: false, role: 'interpreter' },
  { apiVersion: FLEETMOOR_API, kind: 'ObservedState', namespaced: false, role: 'observed' },
  { apiVersion: ADMIRAL_API, kind: 'GlobalTrafficPolicy', namespaced: true, role: 'traffic' },
  { apiVersion: ADMIRAL_API, kind: 'Dependency', namespaced: true, role: 'dependency' },
  { apiVersion: ADMIRAL_API, kind: 'OutlierDetection', namespaced: true, role: 'outlier' },
  { apiVersion: ADMIRAL_API, kind: 'ClientConnectionConfig', namespaced: true, role: 'connection' },
  { apiVersion: DECKHOUSE_API, kind: 'IstioFederation', namespaced: false, role: 'federation' },
  ...[KARMADA_POLICY_API, ACK_POLICY_API].flatMap((apiVersion): DeclarationKind[] => [
    { apiVersion, kind: 'PropagationPolicy', namespaced: true, role: 'propagation' },
    { apiVersion, kind: 'ClusterPropagationPolicy', namespaced: false, role: 'propagation' },
    { apiVersion, kind: 'OverridePolicy', namespaced: true, role: 'override' },
    { apiVersion, kind: 'ClusterOverridePolicy', namespaced: false, role: 'override' },
  ]),
];

/** Below `schemas/`, in the layout that kubeconform and the CRD catalogues use. */
export function schemaFileOf({ apiVersion, kind }: DeclarationKind): string {
  return `${apiVersion.replace('/', `/${kind.toLowerCase()}_`)}.json`;
}

/** Where the build puts the kind's compiled schema. */
export function validatorFileOf(kind: DeclarationKind): string {
  return `dist/validators/${schemaFileOf(kind).replace(/\.json$/, '.cjs')}`;
}
