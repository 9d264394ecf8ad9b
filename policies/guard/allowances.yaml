# Fields that are not the repo's business. Status, finalizers and server metadata never are.
# A rule has the fields of the Fleet's guard.ignore, and also:
#   kinds    several kinds at once
#   except   paths that the rule does not cover after all
#   having   a field that the repo's object must have
#   when     undeclared: the repo gives the field no value
#            filled:     nor did the live object, until now
#            created:    as the object is made
allowances:
  # Added labels and annotations, but for those that stop a sync tool from repairing the object.
  - paths: [/metadata/labels, /metadata/annotations]
    when: undeclared
    except:
      - /metadata/*/kustomize.toolkit.fluxcd.io~1reconcile
      - /metadata/*/kustomize.toolkit.fluxcd.io~1ssa
      - /metadata/annotations/argocd.argoproj.io~1hook
      - /metadata/annotations/argocd.argoproj.io~1skip-reconcile
      - /metadata/annotations/helm.sh~1hook
  # Bookkeeping, even where an export has put it into the repo.
  - paths:
      - /metadata/annotations/kubectl.kubernetes.io~1last-applied-configuration
      - /metadata/annotations/deprecated.daemonset.template.generation
      - /metadata/annotations/deployment.kubernetes.io~1revision
      - /metadata/labels/kubernetes.io~1metadata.name
  # A rollout restart.
  - paths: [/spec/template/metadata/annotations/kubectl.kubernetes.io~1restartedAt]
  - { group: argoproj.io, kind: Rollout, paths: [/spec/restartAt] }

  # What the API server allocates or adds.
  - group: ''
    kind: Service
    when: filled
    paths:
      - /spec/clusterIP
      - /spec/clusterIPs
      - /spec/ipFamilies
      - /spec/ipFamilyPolicy
      - /spec/healthCheckNodePort
      - /spec/ports/*/nodePort
  - group: batch
    kind: Job
    when: filled
    paths:
      - /spec/selector
      - /spec/template/metadata/labels/*controller-uid
      - /spec/template/metadata/labels/*job-name
  - { group: '', kind: PersistentVolumeClaim, when: filled, paths: [/spec/storageClassName, /spec/dataSource*] }
  - { group: networking.k8s.io, kind: Ingress, when: created, paths: [/spec/ingressClassName] }
  - group: ''
    kind: Pod
    when: created
    paths:
      - /spec/nodeName
      - /spec/priority*
      - /spec/preemptionPolicy
      - /spec/serviceAccountName
      - /spec/imagePullSecrets
      - /spec/tolerations
      - /spec/volumes/kube-api-access-*
      - /spec/*ontainers/*/volumeMounts/~1var~1run~1secrets~1kubernetes.io~1serviceaccount

  # Kubernetes' controllers.
  - group: ''
    kinds: [PersistentVolumeClaim, PersistentVolume]
    users:
      - system:kube-controller-manager
      - system:serviceaccount:kube-system:persistent-volume-binder
      - system:serviceaccount:kube-system:expand-controller
    paths: [/spec/volumeName, /spec/claimRef, /spec/capacity]
  - group: rbac.authorization.k8s.io
    kind: ClusterRole
    having: /aggregationRule
    paths: [/rules]
  - group: ''
    kinds: [Secret, ServiceAccount]
    users: [system:kube-controller-manager]
    when: undeclared
    paths: [/data/token, /data/ca.crt, /data/namespace, /secrets]
  - users: [system:kube-controller-manager, system:serviceaccount:kube-system:generic-garbage-collector]
    paths: [/metadata/ownerReferences]

  # KEDA rewrites its own objects with their defaults.
  - group: keda.sh
    users: [system:serviceaccount:keda:keda-operator]
    when: filled

  # cert-manager, and Istio and the guard for their own webhooks.
  - users:
      - system:serviceaccount:fleetmoor-system:fleetmoor-guard
      - system:serviceaccount:cert-manager:cert-manager-cainjector
      - system:serviceaccount:istio-system:istiod*
    paths: [/spec/caBundle, /spec/conversion/webhook/clientConfig/caBundle, /webhooks/*/clientConfig/caBundle]
  - { users: [system:serviceaccount:istio-system:istiod*], paths: [/webhooks/*/failurePolicy] }

  # Argo Rollouts steers traffic through Services and routes, and scales down a Deployment that it replaces.
  - users: [system:serviceaccount:argo-rollouts:argo-rollouts]
    paths:
      - /spec/selector/rollouts-pod-template-hash
      - /spec/subsets/*/labels/rollouts-pod-template-hash
      - /spec/http
      - /spec/tls/*/route
      - /spec/tcp/*/route
      - /spec/rules/*/backendRefs/*/weight
      - /spec/paused
      - /spec/replicas

  # Flagger scales the Deployment that it copies, and takes over its Service.
  - users: &flagger
      - system:serviceaccount:flagger-system:flagger
      - system:serviceaccount:istio-system:flagger
      - system:serviceaccount:ingress-nginx:flagger
      - system:serviceaccount:linkerd:flagger
    group: apps
    paths: [/spec/replicas, /spec/template/spec/nodeSelector/flagger.app~1scale-to-zero]
  - { users: *flagger, group: '', kind: Service, paths: [/spec/selector, /spec/ports, /metadata/ownerReferences] }
