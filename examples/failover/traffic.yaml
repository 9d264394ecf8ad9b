apiVersion: admiral.io/v1alpha1
kind: GlobalTrafficPolicy
metadata:
  name: orders
  namespace: shop
  labels: { identity: orders }
spec:
  policy:
    - lbType: 1
      dnsPrefix: default
      target:
        - { region: us-west-2, weight: 100 }
        - { region: us-east-2, weight: 0 }
---
apiVersion: admiral.io/v1alpha1
kind: Dependency
metadata: { name: worker, namespace: admiral }
spec:
  source: worker
  destinations: [orders]
