# One rule in parts, by release. `test:cluster` holds it to Kubernetes' source.
apiVersion: fleetmoor.dev/v1alpha1
kind: CheckRule
metadata: { name: removed-api }
spec:
  fromKubernetes: '1.16'
  message: Kubernetes 1.16 and later do not serve its apiVersion
  remedy: Move it to the kind's stable version.
  schema: { not: {} }
  resourceSelectors:
    - { apiVersion: apps/v1beta1, kind: '*' }
    - { apiVersion: apps/v1beta2, kind: '*' }
    - { apiVersion: extensions/v1beta1, kind: DaemonSet }
    - { apiVersion: extensions/v1beta1, kind: Deployment }
    - { apiVersion: extensions/v1beta1, kind: NetworkPolicy }
    - { apiVersion: extensions/v1beta1, kind: PodSecurityPolicy }
    - { apiVersion: extensions/v1beta1, kind: ReplicaSet }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: CheckRule
metadata: { name: removed-api }
spec:
  fromKubernetes: '1.22'
  message: Kubernetes 1.22 and later do not serve its apiVersion
  remedy: Move it to the kind's stable version.
  schema: { not: {} }
  resourceSelectors:
    - { apiVersion: admissionregistration.k8s.io/v1beta1, kind: MutatingWebhookConfiguration }
    - { apiVersion: admissionregistration.k8s.io/v1beta1, kind: ValidatingWebhookConfiguration }
    - { apiVersion: apiextensions.k8s.io/v1beta1, kind: '*' }
    - { apiVersion: apiregistration.k8s.io/v1beta1, kind: '*' }
    - { apiVersion: certificates.k8s.io/v1beta1, kind: CertificateSigningRequest }
    - { apiVersion: coordination.k8s.io/v1beta1, kind: Lease }
    - { apiVersion: extensions/v1beta1, kind: Ingress }
    - { apiVersion: networking.k8s.io/v1beta1, kind: Ingress }
    - { apiVersion: networking.k8s.io/v1beta1, kind: IngressClass }
    - { apiVersion: rbac.authorization.k8s.io/v1beta1, kind: '*' }
    - { apiVersion: scheduling.k8s.io/v1beta1, kind: PriorityClass }
    - { apiVersion: storage.k8s.io/v1beta1, kind: CSIDriver }
    - { apiVersion: storage.k8s.io/v1beta1, kind: CSINode }
    - { apiVersion: storage.k8s.io/v1beta1, kind: StorageClass }
    - { apiVersion: storage.k8s.io/v1beta1, kind: VolumeAttachment }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: CheckRule
metadata: { name: removed-api }
spec:
  fromKubernetes: '1.24'
  message: Kubernetes 1.24 and later do not serve its apiVersion
  remedy: Move it to the kind's stable version.
  schema: { not: {} }
  resourceSelectors:
    - { apiVersion: storage.k8s.io/v1alpha1, kind: CSIStorageCapacity }
    - { apiVersion: storage.k8s.io/v1alpha1, kind: VolumeAttachment }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: CheckRule
metadata: { name: removed-api }
spec:
  fromKubernetes: '1.25'
  message: Kubernetes 1.25 and later do not serve its apiVersion
  remedy: Move it to the kind's stable version.
  schema: { not: {} }
  resourceSelectors:
    - { apiVersion: autoscaling/v2beta1, kind: '*' }
    - { apiVersion: batch/v1beta1, kind: '*' }
    - { apiVersion: discovery.k8s.io/v1beta1, kind: '*' }
    - { apiVersion: events.k8s.io/v1beta1, kind: '*' }
    - { apiVersion: node.k8s.io/v1beta1, kind: '*' }
    - { apiVersion: policy/v1beta1, kind: '*' }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: CheckRule
metadata: { name: removed-api }
spec:
  fromKubernetes: '1.26'
  message: Kubernetes 1.26 and later do not serve its apiVersion
  remedy: Move it to the kind's stable version.
  schema: { not: {} }
  resourceSelectors:
    - { apiVersion: autoscaling/v2beta2, kind: '*' }
    - { apiVersion: flowcontrol.apiserver.k8s.io/v1beta1, kind: '*' }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: CheckRule
metadata: { name: removed-api }
spec:
  fromKubernetes: '1.27'
  message: Kubernetes 1.27 and later do not serve its apiVersion
  remedy: Move it to the kind's stable version.
  schema: { not: {} }
  resourceSelectors:
    - { apiVersion: storage.k8s.io/v1beta1, kind: CSIStorageCapacity }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: CheckRule
metadata: { name: removed-api }
spec:
  fromKubernetes: '1.29'
  message: Kubernetes 1.29 and later do not serve its apiVersion
  remedy: Move it to the kind's stable version.
  schema: { not: {} }
  resourceSelectors:
    - { apiVersion: flowcontrol.apiserver.k8s.io/v1beta2, kind: '*' }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: CheckRule
metadata: { name: removed-api }
spec:
  fromKubernetes: '1.32'
  message: Kubernetes 1.32 and later do not serve its apiVersion
  remedy: Move it to the kind's stable version.
  schema: { not: {} }
  resourceSelectors:
    - { apiVersion: admissionregistration.k8s.io/v1alpha1, kind: ValidatingAdmissionPolicy }
    - { apiVersion: admissionregistration.k8s.io/v1alpha1, kind: ValidatingAdmissionPolicyBinding }
    - { apiVersion: flowcontrol.apiserver.k8s.io/v1beta3, kind: '*' }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: CheckRule
metadata: { name: removed-api }
spec:
  fromKubernetes: '1.34'
  message: Kubernetes 1.34 and later do not serve its apiVersion
  remedy: Move it to the kind's stable version.
  schema: { not: {} }
  resourceSelectors:
    - { apiVersion: admissionregistration.k8s.io/v1beta1, kind: ValidatingAdmissionPolicy }
    - { apiVersion: admissionregistration.k8s.io/v1beta1, kind: ValidatingAdmissionPolicyBinding }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: CheckRule
metadata: { name: removed-api }
spec:
  fromKubernetes: '1.35'
  message: Kubernetes 1.35 and later do not serve its apiVersion
  remedy: Move it to the kind's stable version.
  schema: { not: {} }
  resourceSelectors:
    - { apiVersion: storage.k8s.io/v1alpha1, kind: VolumeAttributesClass }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: CheckRule
metadata: { name: removed-api }
spec:
  fromKubernetes: '1.37'
  message: Kubernetes 1.37 and later do not serve its apiVersion
  remedy: Move it to the kind's stable version.
  schema: { not: {} }
  resourceSelectors:
    - { apiVersion: certificates.k8s.io/v1alpha1, kind: ClusterTrustBundle }
    - { apiVersion: networking.k8s.io/v1beta1, kind: IPAddress }
    - { apiVersion: networking.k8s.io/v1beta1, kind: ServiceCIDR }
    - { apiVersion: storage.k8s.io/v1beta1, kind: VolumeAttributesClass }
