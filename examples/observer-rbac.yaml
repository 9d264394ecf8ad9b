# Read-only rights for the account that looks at a cluster. Apply it to each cluster, or place it with the fleet.
apiVersion: v1
kind: ServiceAccount
metadata: { name: fleetmoor-observer, namespace: kube-system }
---
# Enough for `join` and `status`.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: { name: fleetmoor-observer }
rules:
  - { apiGroups: [''], resources: [namespaces, nodes, pods, services], verbs: [get, list] }
  - { apiGroups: [apps, batch, apps.kruise.io], resources: ['*'], verbs: [get, list] }
  - { apiGroups: [argoproj.io], resources: [rollouts, workflows], verbs: [get, list] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: { name: fleetmoor-observer }
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: fleetmoor-observer }
subjects: [{ kind: ServiceAccount, name: fleetmoor-observer, namespace: kube-system }]
