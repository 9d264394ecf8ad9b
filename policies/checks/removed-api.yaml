apiVersion: fleetmoor.dev/v1alpha1
kind: CheckRule
metadata:
  name: removed-api
spec:
  message: Kubernetes 1.26 and later do not serve its apiVersion
  remedy: Move it to the kind's stable version.
  schema: { not: {} }
  resourceSelectors:
    - { apiVersion: extensions/v1beta1, kind: Ingress }
    - { apiVersion: extensions/v1beta1, kind: Deployment }
    - { apiVersion: extensions/v1beta1, kind: DaemonSet }
    - { apiVersion: extensions/v1beta1, kind: ReplicaSet }
    - { apiVersion: extensions/v1beta1, kind: NetworkPolicy }
    - { apiVersion: extensions/v1beta1, kind: PodSecurityPolicy }
    - { apiVersion: apps/v1beta1, kind: Deployment }
    - { apiVersion: apps/v1beta1, kind: StatefulSet }
    - { apiVersion: apps/v1beta2, kind: Deployment }
    - { apiVersion: apps/v1beta2, kind: StatefulSet }
    - { apiVersion: apps/v1beta2, kind: DaemonSet }
    - { apiVersion: apps/v1beta2, kind: ReplicaSet }
    - { apiVersion: batch/v1beta1, kind: CronJob }
    - { apiVersion: policy/v1beta1, kind: PodDisruptionBudget }
    - { apiVersion: policy/v1beta1, kind: PodSecurityPolicy }
    - { apiVersion: autoscaling/v2beta1, kind: HorizontalPodAutoscaler }
    - { apiVersion: autoscaling/v2beta2, kind: HorizontalPodAutoscaler }
    - { apiVersion: networking.k8s.io/v1beta1, kind: Ingress }
    - { apiVersion: networking.k8s.io/v1beta1, kind: IngressClass }
    - { apiVersion: rbac.authorization.k8s.io/v1beta1, kind: Role }
    - { apiVersion: rbac.authorization.k8s.io/v1beta1, kind: RoleBinding }
    - { apiVersion: rbac.authorization.k8s.io/v1beta1, kind: ClusterRole }
    - { apiVersion: rbac.authorization.k8s.io/v1beta1, kind: ClusterRoleBinding }
    - { apiVersion: apiextensions.k8s.io/v1beta1, kind: CustomResourceDefinition }
    - { apiVersion: apiregistration.k8s.io/v1beta1, kind: APIService }
    - { apiVersion: admissionregistration.k8s.io/v1beta1, kind: ValidatingWebhookConfiguration }
    - { apiVersion: admissionregistration.k8s.io/v1beta1, kind: MutatingWebhookConfiguration }
    - { apiVersion: scheduling.k8s.io/v1beta1, kind: PriorityClass }
    - { apiVersion: storage.k8s.io/v1beta1, kind: StorageClass }
    - { apiVersion: storage.k8s.io/v1beta1, kind: CSIDriver }
