apiVersion: v1
kind: ServiceAccount
metadata: { name: productpage, namespace: bookinfo }
---
apiVersion: v1
kind: Service
metadata: { name: productpage, namespace: bookinfo }
spec:
  selector: { app: productpage }
  ports: [{ name: http, port: 9080 }]
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: productpage-v1
  namespace: bookinfo
  labels: { app: productpage }
spec:
  replicas: 1
  selector:
    matchLabels: { app: productpage, version: v1 }
  template:
    metadata:
      labels: { app: productpage, version: v1 }
    spec:
      serviceAccountName: productpage
      containers:
        - name: productpage
          image: docker.io/istio/examples-bookinfo-productpage-v1:1.20.3
          ports: [{ containerPort: 9080 }]
