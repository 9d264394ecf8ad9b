apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: cloneset.apps.kruise.io }
spec:
  target: { group: apps.kruise.io, kind: CloneSet }
  replicas: /spec/replicas
  podSpec: /spec/template/spec
  watched: true
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: statefulset.apps.kruise.io }
spec:
  target: { group: apps.kruise.io, kind: StatefulSet }
  replicas: /spec/replicas
  podSpec: /spec/template/spec
  watched: true
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: daemonset.apps.kruise.io }
spec:
  target: { group: apps.kruise.io, kind: DaemonSet }
  podSpec: /spec/template/spec
  watched: true
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: broadcastjob.apps.kruise.io }
spec:
  target: { group: apps.kruise.io, kind: BroadcastJob }
  replicas: /spec/parallelism
  podSpec: /spec/template/spec
  watched: true
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: uniteddeployment.apps.kruise.io }
spec:
  target: { group: apps.kruise.io, kind: UnitedDeployment }
  replicas: /spec/replicas
  watched: true
