apiVersion: fleetmoor.dev/v1alpha1
kind: Fleet
metadata:
  name: overlays
spec:
  expand: [Kustomization]
  git: { url: https://git.example.com/overlays.git }
  sync: flux
---
apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata: { name: staging }
spec: { path: clusters/staging }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata: { name: production }
spec: { path: clusters/production }
