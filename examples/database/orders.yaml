apiVersion: v1
kind: Namespace
metadata:
  name: shop
  labels: { istio-injection: enabled }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ExternalService
metadata: { name: orders-db, namespace: shop }
spec:
  endpoints: [{ host: orders.db.internal, port: 5432 }]
  provider:
    cluster: data
    domain: services.example.com
    identity: data.example.com
    credentialName: data-gateway-tls
  consumer:
    clusters: { clusterNames: [apps] }
    identity: shop.example.com
    credentialName: shop-client-tls
  connection:
    PGHOST: orders.db.internal
    PGPORT: 5432
    DATABASE_URL: postgresql://orders@orders.db.internal/orders
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: orders, namespace: shop }
spec:
  replicas: 2
  selector:
    matchLabels: { app: orders }
  template:
    metadata:
      labels: { app: orders }
    spec:
      containers:
        - name: orders
          image: registry.example.com/orders:1.4.0
          envFrom: [{ configMapRef: { name: orders-db } }]
---
apiVersion: policy.karmada.io/v1alpha1
kind: PropagationPolicy
metadata: { name: orders, namespace: shop }
spec:
  resourceSelectors:
    - { apiVersion: apps/v1, kind: Deployment, name: orders }
  propagateDeps: true
  placement:
    clusterAffinity: { clusterNames: [apps] }
