# Always trusted. Argo CD's UI writes as argocd-server, which is not.
syncTools:
  users:
    - system:serviceaccount:argocd:argocd-application-controller
    - system:serviceaccount:flux-system:kustomize-controller

# Trusted on a Push cluster: the account that `argocd cluster add` makes.
pushTools:
  users:
    - system:serviceaccount:kube-system:argocd-manager

# Kubernetes' own clean-up. Denying these leaves a namespace in Terminating, or a finished Job in place.
cleaners:
  - users:
      - system:kube-controller-manager
      - system:serviceaccount:kube-system:namespace-controller
      - system:serviceaccount:kube-system:generic-garbage-collector
  - kinds: [Job]
    users: [system:serviceaccount:kube-system:ttl-after-finished-controller]
  - kinds: [Pod]
    groups: [system:nodes]
    users:
      - system:serviceaccount:kube-system:node-controller
      - system:serviceaccount:kube-system:pod-garbage-collector
      - system:serviceaccount:kube-system:taint-eviction-controller
  - kinds: [PersistentVolume]
    users: [system:serviceaccount:kube-system:persistent-volume-binder]
  - kinds: [Secret]
    users: [system:serviceaccount:kube-system:legacy-service-account-token-cleaner]

# With the cleaners, these are left out of the webhook configuration, so that they never wait for the guard.
controlPlane:
  users:
    - system:apiserver
    - system:kube-scheduler
    - system:serviceaccount:kube-system:clusterrole-aggregation-controller
    - system:serviceaccount:kube-system:cronjob-controller
    - system:serviceaccount:kube-system:daemon-set-controller
    - system:serviceaccount:kube-system:deployment-controller
    - system:serviceaccount:kube-system:endpoint-controller
    - system:serviceaccount:kube-system:endpointslice-controller
    - system:serviceaccount:kube-system:endpointslicemirroring-controller
    - system:serviceaccount:kube-system:expand-controller
    - system:serviceaccount:kube-system:job-controller
    - system:serviceaccount:kube-system:pv-protection-controller
    - system:serviceaccount:kube-system:pvc-protection-controller
    - system:serviceaccount:kube-system:replicaset-controller
    - system:serviceaccount:kube-system:replication-controller
    - system:serviceaccount:kube-system:service-controller
    - system:serviceaccount:kube-system:statefulset-controller
    - system:serviceaccount:kube-system:storage-version-migrator-controller

# They may scale a workload whose replicas the repo leaves out, even if the autoscaler is not in the repo.
autoscalers:
  users:
    - system:kube-controller-manager
    - system:serviceaccount:kube-system:horizontal-pod-autoscaler
    - system:serviceaccount:keda:keda-operator

# For `drift`, which sees no caller: the account that each field manager stands for. A manager is named after its
# program, but for cert-manager's.
managers:
  kube-controller-manager: system:kube-controller-manager
  keda: system:serviceaccount:keda:keda-operator
  cainjector: system:serviceaccount:cert-manager:cert-manager-cainjector
  cert-manager-cainjector: system:serviceaccount:cert-manager:cert-manager-cainjector
  cert-manager-certificates-issuing: system:serviceaccount:cert-manager:cert-manager
  cert-manager-challenges: system:serviceaccount:cert-manager:cert-manager
  csi-resizer: system:serviceaccount:kube-system:csi-resizer
  argocd-server: system:serviceaccount:argocd:argocd-server
  pilot-discovery: system:serviceaccount:istio-system:istiod
  rollouts-controller: system:serviceaccount:argo-rollouts:argo-rollouts
  flagger: system:serviceaccount:flagger-system:flagger
  fleetmoor-guard: system:serviceaccount:fleetmoor-system:fleetmoor-guard
