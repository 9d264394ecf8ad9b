# A full copy in the primary clusters. When none of them can be used, as when all are tainted,
# it moves to the recovery clusters.
replicaScheduling:
  replicaSchedulingType: Duplicated
clusterAffinities:
  - affinityName: primary
    labelSelector:
      matchExpressions:
        - { key: fleetmoor.dev/site, operator: In, values: [primary] }
  - affinityName: recovery
    labelSelector:
      matchExpressions:
        - { key: fleetmoor.dev/site, operator: In, values: [recovery] }
