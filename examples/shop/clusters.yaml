apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata:
  name: virginia
  labels: { tier: prod, fleetmoor.dev/site: primary }
spec:
  provider: aws
  region: us-east-1
  values:
    database: { pool: 40 }
status:
  resourceSummary:
    allocatable: { cpu: 48, memory: 192Gi, pods: 330 }
    allocated: { cpu: 24, memory: 64Gi, pods: 90 }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata:
  name: oregon
  labels: { tier: prod, fleetmoor.dev/site: recovery }
spec:
  provider: aws
  region: us-west-2
status:
  resourceSummary:
    allocatable: { cpu: 24, memory: 96Gi, pods: 220 }
    allocated: { cpu: 12, memory: 32Gi, pods: 40 }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata:
  name: frankfurt
  labels: { tier: prod }
spec:
  provider: gcp
  region: europe-west3
  values:
    currency: EUR
status:
  resourceSummary:
    allocatable: { cpu: 16, memory: 64Gi, pods: 220 }
    allocated: { cpu: 4, memory: 16Gi, pods: 30 }
---
# Behind a firewall, so it syncs itself. Only what tolerates its taint runs there.
apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata:
  name: store-17
  labels: { tier: edge }
spec:
  region: store-17
  syncMode: Pull
  taints:
    - { key: edge, effect: NoSchedule }
