apiVersion: apps/v1
kind: Deployment
metadata: { name: storefront, namespace: shop }
spec:
  replicas: 12
  selector:
    matchLabels: { app: storefront }
  template:
    metadata:
      labels: { app: storefront }
    spec:
      containers:
        - name: app
          image: registry.example.com/shop/storefront:1.8.0
          args: [--listen=:8080]
          ports: [{ name: http, containerPort: 8080 }]
          envFrom: [{ configMapRef: { name: site } }]
          volumeMounts: [{ name: features, mountPath: /etc/storefront }]
          resources:
            requests: { cpu: 500m, memory: 256Mi }
      volumes:
        - { name: features, configMap: { name: features } }
---
apiVersion: v1
kind: Service
metadata: { name: storefront, namespace: shop }
spec:
  selector: { app: storefront }
  ports: [{ name: http, port: 80, targetPort: http }]
---
apiVersion: v1
kind: ConfigMap
metadata: { name: features, namespace: shop }
data:
  features.yaml: |
    cookieBanner: false
    recommendations: true
