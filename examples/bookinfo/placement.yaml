# Istio finds a Service's pods in either cluster, but its name resolves only where the Service is.
apiVersion: policy.karmada.io/v1alpha1
kind: PropagationPolicy
metadata: { name: services, namespace: bookinfo }
spec:
  resourceSelectors:
    - { apiVersion: v1, kind: Service }
---
apiVersion: policy.karmada.io/v1alpha1
kind: PropagationPolicy
metadata: { name: front, namespace: bookinfo }
spec:
  resourceSelectors:
    - { apiVersion: apps/v1, kind: Deployment, name: productpage-v1 }
  propagateDeps: true
  placement:
    clusterAffinity: { clusterNames: [member1] }
---
apiVersion: policy.karmada.io/v1alpha1
kind: PropagationPolicy
metadata: { name: data, namespace: bookinfo }
spec:
  resourceSelectors:
    - { apiVersion: apps/v1, kind: Deployment, name: details-v1 }
    - { apiVersion: apps/v1, kind: Deployment, name: ratings-v1 }
  propagateDeps: true
  placement:
    clusterAffinity: { exclude: [member1] }
---
apiVersion: policy.karmada.io/v1alpha1
kind: PropagationPolicy
metadata: { name: reviews, namespace: bookinfo }
spec:
  resourceSelectors:
    - apiVersion: apps/v1
      kind: Deployment
      labelSelector:
        matchLabels: { app: reviews }
  propagateDeps: true
  placement: { preset: active-active }
