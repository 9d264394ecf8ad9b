apiVersion: v1
kind: Namespace
metadata:
  name: books
  labels: { istio-injection: enabled }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: ledger, namespace: books }
spec:
  replicas: 2
  selector:
    matchLabels: { app: ledger }
  template:
    metadata:
      labels: { app: ledger }
    spec:
      containers:
        - name: ledger
          image: registry.example.com/ledger:3.2.0
          ports: [{ containerPort: 8080 }]
---
# In sales, this is ledger.books.svc.books.example.com.
apiVersion: v1
kind: Service
metadata:
  name: ledger
  namespace: books
  labels: { federation.istio.deckhouse.io/public-service: '' }
spec:
  selector: { app: ledger }
  ports: [{ name: http, port: 8080 }]
---
apiVersion: policy.karmada.io/v1alpha1
kind: PropagationPolicy
metadata: { name: ledger, namespace: books }
spec:
  resourceSelectors:
    - { apiVersion: apps/v1, kind: Deployment, name: ledger }
    - { apiVersion: v1, kind: Service, name: ledger }
  propagateDeps: true
  placement:
    clusterAffinity: { clusterNames: [books] }
