# Twelve replicas as 5, 3, 3 and 1.
apiVersion: policy.karmada.io/v1alpha1
kind: PropagationPolicy
metadata: { name: storefront, namespace: shop }
spec:
  resourceSelectors:
    - { apiVersion: apps/v1, kind: Deployment, name: storefront }
    - { apiVersion: v1, kind: Service, name: storefront }
  propagateDeps: true
  placement:
    clusterTolerations: [{ key: edge, operator: Exists }]
    replicaScheduling:
      weightPreference:
        staticWeightList:
          - { targetCluster: { clusterNames: [virginia] }, weight: 5 }
          - { targetCluster: { labelSelector: { matchLabels: { tier: prod } } }, weight: 3 }
          - { targetCluster: { labelSelector: { matchLabels: { tier: edge } } }, weight: 1 }
---
# In proportion to the free room of each cluster.
apiVersion: policy.karmada.io/v1alpha1
kind: PropagationPolicy
metadata: { name: indexer, namespace: shop }
spec:
  resourceSelectors:
    - { apiVersion: apps/v1, kind: Deployment, name: indexer }
  propagateDeps: true
  placement:
    replicaScheduling:
      weightPreference: { dynamicWeight: AvailableReplicas }
---
apiVersion: policy.karmada.io/v1alpha1
kind: PropagationPolicy
metadata: { name: checkout, namespace: shop }
spec:
  resourceSelectors:
    - { apiVersion: apps/v1, kind: Deployment, name: checkout }
    - { apiVersion: autoscaling/v2, kind: HorizontalPodAutoscaler, name: checkout }
  propagateDeps: true
  placement: { preset: active-active }
---
# In virginia; taint that cluster, and it moves to oregon.
apiVersion: policy.karmada.io/v1alpha1
kind: PropagationPolicy
metadata: { name: ledger, namespace: shop }
spec:
  resourceSelectors:
    - { apiVersion: apps/v1, kind: Deployment, name: ledger }
  propagateDeps: true
  placement: { preset: remote-disaster-recovery }
