apiVersion: helm.toolkit.fluxcd.io/v2
kind: HelmRelease
metadata: { name: shipper, namespace: logs }
spec:
  chart:
    spec:
      chart: ./charts/shipper
      sourceRef: { kind: GitRepository, name: fleet }
  install: { createNamespace: true }
  values:
    endpoint: https://logs.us.example.com
---
apiVersion: policy.karmada.io/v1alpha1
kind: PropagationPolicy
metadata: { name: shipper, namespace: logs }
spec:
  resourceSelectors: [{ apiVersion: '*', kind: '*' }]
---
# Europe's logs stay in Europe.
apiVersion: policy.karmada.io/v1alpha1
kind: OverridePolicy
metadata: { name: europe, namespace: logs }
spec:
  resourceSelectors: [{ apiVersion: helm.toolkit.fluxcd.io/v2, kind: HelmRelease }]
  overrideRules:
    - targetCluster:
        fieldSelector: { matchExpressions: [{ key: region, operator: In, values: [eu-west-1] }] }
      overriders:
        plaintext:
          - { path: /spec/values/endpoint, operator: replace, value: https://logs.eu.example.com }
