import { type Static, Type } from '@sinclair/typebox';
import {
  AckOnly,
  ClusterAffinity,
  Count,
  Flag,
  LabelKey,
  Maybe,
  OneOf,
  ResourceSelector,
  Struct,
  Text,
  Texts,
  Word,
} from './common.js';

const namedAffinity = { affinityName: Type.String({ ...LabelKey, maxLength: 32 }), ...ClusterAffinity.properties };

const AffinityTerm = Struct({
  ...namedAffinity,
  overflowAffinities: Maybe(
    Type.Array(Struct(namedAffinity)),
    'Clusters that take the replicas for which these have no room.',
  ),
});
export type AffinityTerm = Static<typeof AffinityTerm>;

const Toleration = Struct({
  key: Maybe(Text),
  operator: Maybe(OneOf('Equal', 'Exists')),
  value: Maybe(Text),
  effect: Maybe(OneOf('', 'NoSchedule', 'PreferNoSchedule', 'NoExecute')),
  tolerationSeconds: Maybe(Type.Integer()),
});
export type Toleration = Static<typeof Toleration>;

const SpreadConstraint = Struct({
  spreadByField: Maybe(OneOf('cluster', 'region', 'zone', 'provider')),
  spreadByLabel: Maybe(LabelKey),
  minGroups: Maybe(Count, 'Default: 1.'),
  maxGroups: Maybe(Count, 'Default: no upper bound.'),
});
export type SpreadConstraint = Static<typeof SpreadConstraint>;

const ReplicaScheduling = Struct({
  replicaSchedulingType: Maybe(OneOf('Duplicated', 'Divided'), 'Default: Divided.'),
  replicaDivisionPreference: Maybe(OneOf('Aggregated', 'Weighted'), 'Default: Weighted.'),
  weightPreference: Maybe(
    Struct({
      staticWeightList: Maybe(
        Type.Array(Struct({ targetCluster: ClusterAffinity, weight: Type.Integer({ minimum: 1 }) })),
      ),
      dynamicWeight: Maybe(OneOf('AvailableReplicas')),
    }),
  ),
  customSchedulingType: AckOnly(OneOf('Gang'), 'The whole job goes to one cluster that has room.'),
});

const WorkloadGroup = Struct({ groupByLabelKey: LabelKey });

const Placement = Struct({
  preset: Maybe(
    OneOf('active-active', 'remote-disaster-recovery', 'geo-redundant'),
    "A ready-made placement. It is Fleetmoor's own field; Karmada does not have it.",
  ),
  clusterAffinity: Maybe(ClusterAffinity),
  clusterAffinities: Maybe(Type.Array(AffinityTerm), 'Tried in order; the first that fits is used.'),
  clusterTolerations: Maybe(Type.Array(Toleration)),
  spreadConstraints: Maybe(Type.Array(SpreadConstraint)),
  replicaScheduling: Maybe(ReplicaScheduling, 'Absent: every cluster gets the full count.'),
  workloadAffinity: Maybe(Struct({ affinity: Maybe(WorkloadGroup), antiAffinity: Maybe(WorkloadGroup) })),
});
export type Placement = Static<typeof Placement>;

const StatePreservation = Struct({ rules: Type.Array(Struct({ aliasLabelName: Word, jsonPath: Word })) });

const Failover = Struct({
  application: Maybe(
    Struct({
      decisionConditions: Maybe(Struct({ tolerationSeconds: Maybe(Count) })),
      purgeMode: Maybe(OneOf('Directly', 'Gracefully', 'Never', 'Immediately', 'Graciously')),
      gracePeriodSeconds: Maybe(Type.Integer({ minimum: 1 })),
      statePreservation: Maybe(StatePreservation),
    }),
  ),
  cluster: Maybe(
    Struct({
      purgeMode: Maybe(OneOf('Directly', 'Gracefully', 'Immediately', 'Graciously')),
      statePreservation: Maybe(StatePreservation),
    }),
  ),
});

export const PropagationSpec = Struct({
  resourceSelectors: Maybe(Type.Array(ResourceSelector)),
  placement: Maybe(Placement),
  priority: Maybe(Type.Integer(), 'The higher wins among policies of one kind. Default: 0.'),
  propagateDeps: Maybe(Flag, "A workload's ConfigMaps, Secrets, claims and account follow it."),
  dependentOverrides: Maybe(Texts, 'Override policies that must exist.'),
  preserveResourcesOnDeletion: Maybe(Flag, 'The sync tool keeps the live objects when their files go.'),
  suspension: Maybe(
    Struct({ dispatching: Maybe(Flag), dispatchingOnClusters: Maybe(Struct({ clusterNames: Maybe(Texts) })) }),
    'The sync tool leaves the live objects as they are.',
  ),
  failover: Maybe(Failover),
  association: Maybe(Flag),
  preemption: Maybe(OneOf('Always', 'Never')),
  schedulerName: Maybe(Text),
  conflictResolution: Maybe(OneOf('Abort', 'Overwrite')),
  activationPreference: Maybe(OneOf('Lazy')),
  schedulePriority: Maybe(Struct({ priorityClassSource: OneOf('KubePriorityClass'), priorityClassName: Word })),
});
export type PropagationSpec = Static<typeof PropagationSpec>;
