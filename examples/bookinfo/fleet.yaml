# Bookinfo over two clusters: the front page in member1, its data services in member2, reviews in both.
apiVersion: fleetmoor.dev/v1alpha1
kind: Fleet
metadata:
  name: bookinfo
spec:
  git:
    url: https://git.example.com/bookinfo.git
  sync: argocd
---
apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata:
  name: member1
spec:
  region: eu-west-1
  mesh:
    gateway: { address: member1.gw.example.com }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata:
  name: member2
spec:
  region: eu-central-1
  syncMode: Pull
  # An Istio remote: member1's control plane serves it.
  mesh:
    controlPlane: member1
    gateway: { address: member2.gw.example.com }
