apiVersion: v1
kind: Namespace
metadata:
  name: shop
---
apiVersion: policy.karmada.io/v1alpha1
kind: FederatedResourceQuota
metadata: { name: shop, namespace: shop }
spec:
  overall: { requests.cpu: 40 }
  staticAssignments:
    - { clusterName: virginia, hard: { requests.cpu: 20 } }
    - { clusterName: oregon, hard: { requests.cpu: 10 } }
    - { clusterName: frankfurt, hard: { requests.cpu: 10 } }
