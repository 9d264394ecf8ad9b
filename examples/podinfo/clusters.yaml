# podinfo on two clouds at 50/50, and one Prometheus that federates the other clusters' own.
apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata: { name: eks }
spec:
  provider: aws
  region: ap-south-1
  mesh:
    gateway: { address: eks.gw.example.com }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata: { name: aks }
spec:
  provider: azure
  region: westus
  mesh:
    gateway: { address: 192.0.2.40 }
