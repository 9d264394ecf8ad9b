import type { Path } from '../base/json.js';
import type { Origin, YamlDocument } from '../base/origin.js';
import type { Interpreters } from './interpreters.js';
import type { KubeObject, Labels } from './kube/identity.js';
import type { ScopeLookup } from './kube/scope.js';
import type { ConnectionSpec, DependencySpec, OutlierSpec, TrafficPolicySpec } from './schema/admiral.js';
import type { CheckRuleSpec } from './schema/checks.js';
import type { ClusterSpec, ClusterStatus } from './schema/cluster.js';
import type { FleetSpec } from './schema/fleet.js';
import type { InterpreterSpec } from './schema/interpreter.js';
import type { ExternalServiceSpec, FederationSpec, FederationStatus } from './schema/mesh.js';
import type { ObservedSpec } from './schema/observed.js';
import type { OverrideSpec } from './schema/override.js';
import type { PropagationSpec } from './schema/propagation.js';
import type { QuotaSpec } from './schema/quota.js';

export interface SourceDocument extends YamlDocument {
  /** The clusters that its template, folder or release has it for. Absent: the document holds for all. */
  readonly clusters?: ReadonlySet<string>;
  /** It is in a Cluster's own folder, so no policy has a say. */
  readonly pinned?: boolean;
  /** The whole text of a SOPS-encrypted file, which is written out as it is. */
  readonly encryptedText?: string;
}

export interface Declaration<Spec, Status = unknown> extends Origin, Pick<YamlDocument, 'typedAt'> {
  readonly kind: string;
  readonly name: string;
  /** Absent for a cluster-scoped kind. */
  readonly namespace?: string;
  readonly labels: Labels;
  readonly annotations: Labels;
  /** Written in ACK One's API group, which differs from Karmada's in a few defaults. */
  readonly isAck: boolean;
  /** It was exported from a control plane that was deleting it. */
  readonly isLeaving?: boolean;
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
  interpreter: Declaration<InterpreterSpec>;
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

/** A field that a rule set or removed. */
export interface FieldChange {
  readonly field: Path;
  readonly by: Declaration<unknown>;
  /** The rule's place within that declaration. */
  readonly rule: Path;
}

/** A HelmRelease or a Kustomization, as one cluster has it. */
export interface Release {
  readonly key: string;
  readonly object: KubeObject;
  readonly source: Origin & { readonly object?: KubeObject };
  readonly changes: readonly FieldChange[];
  /** What it yields is marked alike. */
  readonly preserved?: boolean;
  readonly suspended?: boolean;
}

/** How a chart or a kustomization came to give an object. */
export interface Yield {
  /** By cluster. */
  readonly releases: ReadonlyMap<string, Release>;
  readonly chart?: {
    readonly name: string;
    readonly version: string;
    readonly hasHooks: boolean;
    readonly isInRepo: boolean;
  };
  /** A chart's template, or the manifest that kustomize started from. */
  readonly origin?: string;
  /** The name of a generated ConfigMap or Secret, less its hash. */
  readonly stem?: string;
  /** Helm or Flux would never delete it. */
  readonly isKept?: boolean;
  /** A Namespace that is made only where nothing else makes it. */
  readonly isFallback?: boolean;
}

/** A manifest to be placed. */
export interface Resource extends Omit<SourceDocument, 'value'> {
  readonly key: string;
  readonly object: KubeObject;
  /** Expansion uses it up: it is a release, or something that one reads. So it is overridden, and never written. */
  readonly consumed?: 'release' | 'input';
  readonly yielded?: Yield;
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
  readonly interpreters: Interpreters;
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

/** A repo's declarations, without its manifests. */
export type Declared = Omit<Fleet, 'resources' | 'scopeOf'>;
