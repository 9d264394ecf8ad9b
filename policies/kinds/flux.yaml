apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: helmrelease.helm.toolkit.fluxcd.io }
spec:
  target: { group: helm.toolkit.fluxcd.io, kind: HelmRelease }
  dependencies:
    - { kind: ConfigMap, name: '/spec/valuesFrom/*/name' }
    - { kind: Secret, name: '/spec/valuesFrom/*/name' }
    - { kind: Secret, name: /spec/chart/spec/verify/secretRef/name }
    - { kind: Secret, name: /spec/kubeConfig/secretRef/name }
    - { kind: ConfigMap, name: /spec/kubeConfig/configMapRef/name }
    - { kind: ServiceAccount, name: /spec/serviceAccountName }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: kustomization.kustomize.toolkit.fluxcd.io }
spec:
  target: { group: kustomize.toolkit.fluxcd.io, kind: Kustomization }
  dependencies:
    - { kind: Secret, name: /spec/decryption/secretRef/name }
    - { kind: Secret, name: /spec/kubeConfig/secretRef/name }
    - { kind: ConfigMap, name: /spec/kubeConfig/configMapRef/name }
    - { kind: ConfigMap, name: '/spec/postBuild/substituteFrom/*/name' }
    - { kind: Secret, name: '/spec/postBuild/substituteFrom/*/name' }
    - { kind: ServiceAccount, name: /spec/serviceAccountName }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: gitrepository.source.toolkit.fluxcd.io }
spec:
  target: { group: source.toolkit.fluxcd.io, kind: GitRepository }
  dependencies:
    - { kind: Secret, name: /spec/secretRef/name }
    - { kind: Secret, name: /spec/verify/secretRef/name }
    - { kind: Secret, name: /spec/proxySecretRef/name }
    - { kind: ServiceAccount, name: /spec/serviceAccountName }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: ocirepository.source.toolkit.fluxcd.io }
spec:
  target: { group: source.toolkit.fluxcd.io, kind: OCIRepository }
  dependencies:
    - { kind: Secret, name: /spec/secretRef/name }
    - { kind: Secret, name: /spec/verify/secretRef/name }
    - { kind: Secret, name: /spec/certSecretRef/name }
    - { kind: Secret, name: /spec/proxySecretRef/name }
    - { kind: ServiceAccount, name: /spec/serviceAccountName }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: helmrepository.source.toolkit.fluxcd.io }
spec:
  target: { group: source.toolkit.fluxcd.io, kind: HelmRepository }
  dependencies:
    - { kind: Secret, name: /spec/secretRef/name }
    - { kind: Secret, name: /spec/certSecretRef/name }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: helmchart.source.toolkit.fluxcd.io }
spec:
  target: { group: source.toolkit.fluxcd.io, kind: HelmChart }
  dependencies:
    - { kind: Secret, name: /spec/verify/secretRef/name }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: ResourceInterpreter
metadata: { name: bucket.source.toolkit.fluxcd.io }
spec:
  target: { group: source.toolkit.fluxcd.io, kind: Bucket }
  dependencies:
    - { kind: Secret, name: /spec/secretRef/name }
    - { kind: Secret, name: /spec/certSecretRef/name }
    - { kind: Secret, name: /spec/proxySecretRef/name }
    - { kind: ServiceAccount, name: /spec/serviceAccountName }
