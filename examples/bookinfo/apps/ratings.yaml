apiVersion: v1
kind: ServiceAccount
metadata: { name: ratings, namespace: bookinfo }
---
apiVersion: v1
kind: Service
metadata: { name: ratings, namespace: bookinfo }
spec:
  selector: { app: ratings }
  ports: [{ name: http, port: 9080 }]
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: ratings-v1
  namespace: bookinfo
  labels: { app: ratings }
spec:
  replicas: 1
  selector:
    matchLabels: { app: ratings, version: v1 }
  template:
    metadata:
      labels: { app: ratings, version: v1 }
    spec:
      serviceAccountName: ratings
      containers:
        - name: ratings
          image: docker.io/istio/examples-bookinfo-ratings-v1:1.20.3
          ports: [{ containerPort: 9080 }]
