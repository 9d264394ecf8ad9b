# An application reaches a database behind another cluster's ingress gateway, with mutual TLS pinned both ways.
apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata: { name: apps }
spec:
  mesh: {}
---
apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata: { name: data }
spec:
  mesh: {}
