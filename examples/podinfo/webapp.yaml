apiVersion: v1
kind: Namespace
metadata:
  name: webapp
  labels: { istio-injection: enabled }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: backend, namespace: webapp }
spec:
  replicas: 2
  selector:
    matchLabels: { app: backend }
  template:
    metadata:
      labels: { app: backend, identity: backend }
    spec:
      containers:
        - name: backend
          image: ghcr.io/stefanprodan/podinfo:6.7.1
          ports: [{ containerPort: 9898 }]
---
apiVersion: v1
kind: Service
metadata:
  name: backend
  namespace: webapp
spec:
  selector: { app: backend }
  ports: [{ name: http, port: 9898 }]
---
apiVersion: policy.karmada.io/v1alpha1
kind: PropagationPolicy
metadata: { name: backend, namespace: webapp }
spec:
  resourceSelectors:
    - { apiVersion: apps/v1, kind: Deployment, name: backend }
    - { apiVersion: v1, kind: Service, name: backend }
  propagateDeps: true
  placement:
    preset: active-active
---
apiVersion: admiral.io/v1alpha1
kind: GlobalTrafficPolicy
metadata:
  name: backend
  namespace: webapp
  labels: { identity: backend }
spec:
  policy:
    - lbType: 1
      dnsPrefix: default
      target:
        - { region: ap-south-1, weight: 50 }
        - { region: westus, weight: 50 }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: frontend, namespace: webapp }
spec:
  replicas: 2
  selector:
    matchLabels: { app: frontend }
  template:
    metadata:
      labels: { app: frontend, identity: frontend }
    spec:
      containers:
        - name: frontend
          image: ghcr.io/stefanprodan/podinfo:6.7.1
          ports: [{ containerPort: 9898 }]
          env: [{ name: PODINFO_BACKEND_URL, value: http://default.backend.global/echo }]
---
apiVersion: v1
kind: Service
metadata:
  name: frontend
  namespace: webapp
spec:
  selector: { app: frontend }
  ports: [{ name: http, port: 9898 }]
---
apiVersion: policy.karmada.io/v1alpha1
kind: PropagationPolicy
metadata: { name: frontend, namespace: webapp }
spec:
  resourceSelectors:
    - { apiVersion: apps/v1, kind: Deployment, name: frontend }
    - { apiVersion: v1, kind: Service, name: frontend }
  propagateDeps: true
  placement:
    preset: active-active
---
apiVersion: admiral.io/v1alpha1
kind: Dependency
metadata: { name: frontend, namespace: admiral }
spec:
  source: frontend
  destinations: [backend]
