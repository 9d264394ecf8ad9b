apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: notebook.kubeflow.org }
spec:
  target: { group: kubeflow.org, kind: Notebook }
  parts: [{}]
  podSpec: /spec/template/spec
---
# Every copy runs a head.
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: rayservice.ray.io }
spec:
  target: { group: ray.io, kind: RayService }
  replicas: '/spec/rayClusterConfig/workerGroupSpecs/*/replicas'
  parts: [{}]
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: flinkdeployment.flink.apache.org }
spec:
  target: { group: flink.apache.org, kind: FlinkDeployment }
  parts:
    - count: /spec/jobManager/replicas
      requests: { cpu: /spec/jobManager/resource/cpu, memory: /spec/jobManager/resource/memory }
    - count: /spec/taskManager/replicas
      orQuotient: { of: /spec/job/parallelism, by: /spec/flinkConfiguration/taskmanager.numberOfTaskSlots }
      requests: { cpu: /spec/taskManager/resource/cpu, memory: /spec/taskManager/resource/memory }
