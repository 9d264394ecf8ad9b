apiVersion: kustomize.toolkit.fluxcd.io/v1
kind: Kustomization
metadata: { name: web, namespace: flux-system }
spec:
  path: ./web/production
  prune: true
  sourceRef: { kind: GitRepository, name: fleet }
