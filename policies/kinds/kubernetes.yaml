apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: pod }
spec:
  target: { kind: Pod }
  parts: [{}]
  podSpec: /spec
  watched: true
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: deployment.apps }
spec:
  target: { group: apps, kind: Deployment }
  replicas: /spec/replicas
  podSpec: /spec/template/spec
  watched: true
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: statefulset.apps }
spec:
  target: { group: apps, kind: StatefulSet }
  replicas: /spec/replicas
  podSpec: /spec/template/spec
  watched: true
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: replicaset.apps }
spec:
  target: { group: apps, kind: ReplicaSet }
  replicas: /spec/replicas
  podSpec: /spec/template/spec
  watched: true
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: daemonset.apps }
spec:
  target: { group: apps, kind: DaemonSet }
  podSpec: /spec/template/spec
  watched: true
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: job.batch }
spec:
  target: { group: batch, kind: Job }
  replicas: /spec/parallelism
  podSpec: /spec/template/spec
  watched: true
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: cronjob.batch }
spec:
  target: { group: batch, kind: CronJob }
  podSpec: /spec/jobTemplate/spec/template/spec
  watched: true
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: ingress.networking.k8s.io }
spec:
  target: { group: networking.k8s.io, kind: Ingress }
  dependencies:
    - { kind: Secret, name: '/spec/tls/*/secretName' }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: serviceimport.multicluster.x-k8s.io }
spec:
  target: { group: multicluster.x-k8s.io, kind: ServiceImport }
  dependencies:
    - { kind: Service, name: /metadata/name, prefix: derived- }
    - group: discovery.k8s.io
      kind: EndpointSlice
      name: /metadata/name
      prefix: derived-
      label: kubernetes.io/service-name
