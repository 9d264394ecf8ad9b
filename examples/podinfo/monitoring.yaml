apiVersion: v1
kind: Namespace
metadata:
  name: monitoring
  labels: { istio-injection: enabled }
---
apiVersion: policy.karmada.io/v1alpha1
kind: PropagationPolicy
metadata: { name: prometheus, namespace: monitoring }
spec:
  resourceSelectors:
    - { apiVersion: apps/v1, kind: Deployment }
    - { apiVersion: v1, kind: Service }
  propagateDeps: true
---
apiVersion: v1
kind: Service
metadata:
  name: prometheus
  namespace: monitoring
spec:
  selector: { app: prometheus }
  ports: [{ name: http, port: 9090 }]
---
# Each cluster's Prometheus has an env of its own, and so a host of its own.
apiVersion: admiral.io/v1alpha1
kind: Dependency
metadata: { name: prometheus, namespace: admiral }
spec:
  source: prometheus
  destinations: [prometheus]
