# A full copy in every cluster that the policy takes, and an error if that is fewer than two.
replicaScheduling:
  replicaSchedulingType: Duplicated
spreadConstraints:
  - spreadByField: cluster
    minGroups: 2
