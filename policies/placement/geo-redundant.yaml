# A full copy in every cluster of two regions, so that either region can be lost.
replicaScheduling:
  replicaSchedulingType: Duplicated
spreadConstraints:
  - spreadByField: region
    minGroups: 2
  - spreadByField: cluster
    minGroups: 2
