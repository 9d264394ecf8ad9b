# Fields that are not the repo's business. Status, finalizers and server metadata never are.
# A rule has the fields of the Fleet's guard.ignore, and also:
#   kinds    several kinds at once
#   except   paths that the rule does not cover after all
#   never    values that it does not let a field take
#   having   a field that the repo's object must have
#   when     undeclared: the repo gives the field no value
#            filled:     nor did the live object, until now
#            created:    as the object is made
# An account is named with its namespace, as anyone who has a namespace can make an account of any name there.
allowances:
  # Added labels and annotations, but for those that change how a sync tool repairs or prunes the object.
  - paths: [/metadata/labels, /metadata/annotations]
    when: undeclared
    except:
      - /metadata/*/kustomize.toolkit.fluxcd.io~1reconcile
      - /metadata/*/kustomize.toolkit.fluxcd.io~1ssa
      - /metadata/*/kustomize.toolkit.fluxcd.io~1prune
      - /metadata/*/kustomize.toolkit.fluxcd.io~1force
      - /metadata/annotations/argocd.argoproj.io~1hook*
      - /metadata/annotations/argocd.argoproj.io~1skip-reconcile
      - /metadata/annotations/argocd.argoproj.io~1sync-options
      - /metadata/annotations/argocd.argoproj.io~1compare-options
      - /metadata/annotations/argocd.argoproj.io~1ignore-resource-updates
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

  # Kubernetes 1.37: what the API server allocates or adds. It never makes a Service headless.
  - group: ''
    kind: Service
    when: filled
    never: [None, [None]]
    paths:
      - /spec/clusterIP
      - /spec/clusterIPs
      - /spec/ipFamilies
      - /spec/ipFamilyPolicy
      - /spec/healthCheckNodePort
      - /spec/ports/*/nodePort
  - { group: '', kind: Service, when: filled, having: /spec/clusterIP, paths: [/spec/clusterIPs] }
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

  # Its controllers.
  - group: ''
    kinds: [PersistentVolumeClaim, PersistentVolume]
    users:
      - system:kube-controller-manager
      - system:serviceaccount:kube-system:persistent-volume-binder
      - system:serviceaccount:kube-system:expand-controller
    paths: [/spec/volumeName, /spec/claimRef, /spec/capacity]
  # A CSI resizer. Each driver names its account differently, and only the cluster's owners have accounts in kube-system.
  - group: ''
    kind: PersistentVolume
    users: ['system:serviceaccount:kube-system:*']
    paths: [/spec/capacity, /spec/volumeAttributesClassName]
  - group: rbac.authorization.k8s.io
    kind: ClusterRole
    having: /aggregationRule
    paths: [/rules]
  - group: ''
    kinds: [Secret, ServiceAccount]
    users: [system:kube-controller-manager]
    when: undeclared
    paths: [/data/token, /data/ca.crt, /data/namespace, /secrets]
  # They own the claims, Pods and ReplicaSets that their selectors or names match.
  - users:
      - system:kube-controller-manager
      - system:serviceaccount:kube-system:generic-garbage-collector
      - system:serviceaccount:kube-system:statefulset-controller
      - system:serviceaccount:kube-system:replicaset-controller
      - system:serviceaccount:kube-system:replication-controller
    paths: [/metadata/ownerReferences]

  # KEDA 2.20, controllers/keda and pkg/certificates: it writes its own kinds back with their defaults, and makes its
  # own certificate.
  - { users: &keda [system:serviceaccount:keda:keda-operator], group: keda.sh, when: filled }
  - { users: *keda, group: '', kind: Secret, name: kedaorg-certs, when: undeclared, paths: [/data] }
  - { users: *keda, kind: APIService, name: '*.external.metrics.k8s.io', paths: [/spec/caBundle] }
  - { users: *keda, kind: ValidatingWebhookConfiguration, name: keda-*, paths: [/webhooks/*/clientConfig/caBundle] }

  # cert-manager 1.21, pkg/controller/cainjector, certificates/issuing and pkg/issuer/acme/http.
  - users: [system:serviceaccount:cert-manager:cert-manager-cainjector]
    paths: [/spec/caBundle, /spec/conversion/webhook/clientConfig/caBundle, /webhooks/*/clientConfig/caBundle]
  - users: &cert-manager [system:serviceaccount:cert-manager:cert-manager]
    group: ''
    kind: Secret
    when: undeclared
    paths: [/data]
  - { users: *cert-manager, group: networking.k8s.io, kind: Ingress, paths: [/spec/rules] }

  # istiod of 1.31, pkg/webhooks. A revision's account has its name at the end.
  - users: [system:serviceaccount:istio-system:istiod*]
    paths: [/webhooks/*/clientConfig/caBundle, /webhooks/*/failurePolicy]

  - { users: [system:serviceaccount:fleetmoor-system:fleetmoor-guard], paths: [/webhooks/*/clientConfig/caBundle] }

  # Argo CD 3.2, util/settings: its manifests declare this Secret with no data, and its server fills that in.
  - users: [system:serviceaccount:argocd:argocd-server]
    group: ''
    kind: Secret
    namespace: argocd
    name: argocd-secret
    when: undeclared
    paths: [/data]

  # Argo Rollouts 1.10, rollout/ and rollout/trafficrouting. For NGINX, Ambassador and SMI it writes only objects of its own.
  - users: &rollouts [system:serviceaccount:argo-rollouts:argo-rollouts]
    group: ''
    kind: Service
    paths: [/spec/selector/rollouts-pod-template-hash]
  - { users: *rollouts, group: argoproj.io, kind: Rollout, when: undeclared, paths: [/spec/replicas] }
  - { users: *rollouts, group: apps, kind: Deployment, paths: [/spec/replicas] }
  - users: *rollouts
    group: networking.istio.io
    kinds: [VirtualService, DestinationRule]
    paths: [/spec/http, /spec/tls/*/route, /spec/tcp/*/route, /spec/subsets]
  - users: *rollouts
    group: networking.k8s.io
    kind: Ingress
    paths:
      - /metadata/annotations/alb.ingress.kubernetes.io~1actions.*
      - /metadata/annotations/alb.ingress.kubernetes.io~1conditions.*
      - /spec/rules
  - { users: *rollouts, group: traefik.*, kind: TraefikService, paths: [/spec/weighted/services/*/weight] }
  - { users: *rollouts, group: apisix.apache.org, kind: ApisixRoute, paths: [/spec/http/*/backends/*/weight] }
  - users: *rollouts
    group: appmesh.k8s.aws
    paths:
      - /spec/routes/*/*/action/weightedTargets/*/weight
      - /spec/podSelector/matchLabels/rollouts-pod-template-hash
  # Through its Gateway API plugin, whose source was not read.
  - { users: *rollouts, group: gateway.networking.k8s.io, paths: [/spec/rules/*/backendRefs/*/weight] }

  # Flagger 1.44, pkg/canary and pkg/router, in each namespace that its manual and its kustomizations install it in.
  - users: &flagger
      - system:serviceaccount:apisix:flagger
      - system:serviceaccount:appmesh-system:flagger
      - system:serviceaccount:flagger:flagger
      - system:serviceaccount:flagger-system:flagger
      - system:serviceaccount:gloo-system:flagger
      - system:serviceaccount:ingress-nginx:flagger
      - system:serviceaccount:istio-system:flagger
      - system:serviceaccount:kong-mesh-system:flagger
      - system:serviceaccount:kuma-system:flagger
      - system:serviceaccount:linkerd:flagger
      - system:serviceaccount:projectcontour:flagger
      - system:serviceaccount:traefik:flagger
    group: apps
    paths: [/spec/replicas, /spec/template/spec/nodeSelector/flagger.app~1scale-to-zero]
  - users: *flagger
    group: ''
    kind: Service
    paths: [/spec/selector, /spec/ports, /metadata/annotations/kustomize.toolkit.fluxcd.io~1reconcile]
  - { users: *flagger, group: serving.knative.dev, kind: Service, paths: [/spec/traffic] }
  # It takes over a route that has its target's name, labels and all.
  - users: *flagger
    kinds:
      [
        VirtualService,
        DestinationRule,
        HTTPRoute,
        HTTPProxy,
        TraefikService,
        RouteTable,
        TrafficSplit,
        TrafficRoute,
        VirtualRouter,
        VirtualNode,
      ]
    paths: [/spec, /metadata/labels, /metadata/annotations]

# How the sync tools know what is theirs. The repo never has these, and without them an object would outlive its file.
tracking:
  - /metadata/annotations/argocd.argoproj.io~1tracking-id
  - /metadata/annotations/argocd.argoproj.io~1installation-id
  - /metadata/labels/kustomize.toolkit.fluxcd.io~1name
  - /metadata/labels/kustomize.toolkit.fluxcd.io~1namespace
