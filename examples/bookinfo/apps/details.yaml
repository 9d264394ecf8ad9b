apiVersion: v1
kind: ServiceAccount
metadata: { name: details, namespace: bookinfo }
---
apiVersion: v1
kind: Service
metadata: { name: details, namespace: bookinfo }
spec:
  selector: { app: details }
  ports: [{ name: http, port: 9080 }]
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: details-v1
  namespace: bookinfo
  labels: { app: details }
spec:
  replicas: 1
  selector:
    matchLabels: { app: details, version: v1 }
  template:
    metadata:
      labels: { app: details, version: v1 }
    spec:
      serviceAccountName: details
      containers:
        - name: details
          image: docker.io/istio/examples-bookinfo-details-v1:1.20.3
          ports: [{ containerPort: 9080 }]
