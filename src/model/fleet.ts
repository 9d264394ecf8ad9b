import type { Origin, YamlDocument } from '../base/origin.js';
import type { KubeObject, Labels } from './kube/identity.js';
import type { ScopeLookup } from './kube/scope.js';
import type { ConnectionSpec, DependencySpec, OutlierSpec, TrafficPolicySpec } from './schema/admiral.js';
import type { CheckRuleSpec } from './schema/checks.js';
import type { ClusterSpec, ClusterStatus } from './schema/cluster.js';
import type { FleetSpec } from './schema/fleet.js';
import type { ExternalServiceSpec, FederationSpec, FederationStatus } from './schema/mesh.js';
import type { ObservedSpec } from './schema/observed.js';
import type { OverrideSpec } from './schema/override.js';
import type { PropagationSpec } from './schema/propagation.js';
import type { QuotaSpec } from './schema/quota.js';

export interface SourceDocument extends YamlDocument {
  /** The clusters that a per-cluster template yielded this for. Absent: the document holds for all. */
  readonly clusters?: ReadonlySet<string>;
  /** The whole text of a SOPS-encrypted file, which is written out as it is. */
  readonly encryptedText?: string;
}

export interface Declaration<Spec, Status = unknown> extends Origin {
  readonly kind: string;
  readonly name: string;
  /** Absent for a cluster-scoped kind. */
  readonly namespace?: string;
  readonly labels: Labels;
  readonly annotations: Labels;
  /** Written in ACK One's API group, which differs from Karmada's in a few defaults. */
  readonly isAck: boolean;
  readonly spec: Spec;
  readonly status?: Status;
}

export type Cluster = Declaration<ClusterSpec, ClusterStatus>;
export type PropagationPolicy = Declaration<PropagationSpec>;
export type OverridePolicy = Declaration<OverrideSpec>;
export type FederatedQuota = Declaration<QuotaSpec>;
export type FleetSettings = Declaration<FleetSpec>;
export type TrafficPolicy = Declaration<TrafficPolicySpec>;
export type Dependency = Declaration<DependencySpec>;
export type OutlierPolicy = Declaration<OutlierSpec>;
export type ConnectionConfig = Declaration<ConnectionSpec>;
export type Federation = Declaration<FederationSpec, FederationStatus>;
export type ExternalService = Declaration<ExternalServiceSpec>;
export type CheckRule = Declaration<CheckRuleSpec>;

export type ObservedState = Declaration<ObservedSpec>;

export interface DeclarationsByRole {
  observed: ObservedState;
  rule: CheckRule;
  fleet: FleetSettings;
  cluster: Cluster;
  propagation: PropagationPolicy;
  override: OverridePolicy;
  quota: FederatedQuota;
  traffic: TrafficPolicy;
  dependency: Dependency;
  outlier: OutlierPolicy;
  connection: ConnectionConfig;
  federation: Federation;
  external: ExternalService;
}

/** A manifest to be placed. */
export interface Resource extends Omit<SourceDocument, 'value'> {
  readonly key: string;
  readonly object: KubeObject;
}

/** A repo's content, checked and sorted. */
export interface Fleet {
  readonly settings?: FleetSettings;
  /** Without a file, it is only supposed. */
  readonly observed?: { readonly spec: ObservedSpec; readonly file?: string };
  /** The same fleet without its observed state, if it has one. */
  readonly declared?: Fleet;
  readonly clusters: readonly Cluster[];
  readonly propagationPolicies: readonly PropagationPolicy[];
  readonly overridePolicies: readonly OverridePolicy[];
  readonly quotas: readonly FederatedQuota[];
  readonly checkRules: readonly CheckRule[];
  readonly mesh: {
    readonly trafficPolicies: readonly TrafficPolicy[];
    readonly dependencies: readonly Dependency[];
    readonly outlierPolicies: readonly OutlierPolicy[];
    readonly connectionConfigs: readonly ConnectionConfig[];
    readonly federations: readonly Federation[];
    readonly externalServices: readonly ExternalService[];
  };
  readonly resources: readonly Resource[];
  readonly scopeOf: ScopeLookup;
}
