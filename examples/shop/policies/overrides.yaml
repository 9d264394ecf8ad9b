apiVersion: policy.karmada.io/v1alpha1
kind: OverridePolicy
metadata: { name: cookie-banner, namespace: shop }
spec:
  resourceSelectors:
    - { apiVersion: v1, kind: ConfigMap, name: features }
  overrideRules:
    - targetCluster: { clusterNames: [frankfurt] }
      overriders:
        fieldOverrider:
          - fieldPath: /data/features.yaml
            yaml: [{ subPath: /cookieBanner, operator: replace, value: true }]
---
apiVersion: policy.karmada.io/v1alpha1
kind: OverridePolicy
metadata: { name: stores, namespace: shop }
spec:
  resourceSelectors:
    - { apiVersion: apps/v1, kind: Deployment, name: storefront }
  overrideRules:
    - targetCluster:
        labelSelector:
          matchLabels: { tier: edge }
      overriders:
        argsOverrider: [{ containerName: app, operator: add, value: [--offline-cache] }]
        plaintext:
          - { path: /spec/template/spec/containers/0/resources/requests/cpu, operator: replace, value: 100m }
