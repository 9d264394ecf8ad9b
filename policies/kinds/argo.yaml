apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: rollout.argoproj.io }
spec:
  target: { group: argoproj.io, kind: Rollout }
  replicas: /spec/replicas
  podSpec: /spec/template/spec
  watched: true
---
# Its spec names volumes, an account and pull secrets as a pod does.
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: workflow.argoproj.io }
spec:
  target: { group: argoproj.io, kind: Workflow }
  replicas: /spec/parallelism
  podSpec: /spec
  watched: true
  dependencies:
    - { kind: ServiceAccount, name: /spec/executor/serviceAccountName }
    - { kind: PersistentVolumeClaim, name: '/spec/volumeClaimTemplates/*/metadata/name', optional: true }
