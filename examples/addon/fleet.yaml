apiVersion: fleetmoor.dev/v1alpha1
kind: Fleet
metadata:
  name: addon
spec:
  expand: [HelmRelease]
  git: { url: https://git.example.com/addon.git }
  sync: argocd
---
apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata: { name: dublin }
spec: { region: eu-west-1 }
status: { kubernetesVersion: v1.34.0 }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata: { name: oregon }
spec: { region: us-west-2 }
status: { kubernetesVersion: v1.34.0 }
