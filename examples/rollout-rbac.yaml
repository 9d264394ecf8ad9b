# What `fleetmoor rollout advance` reads in each cluster. It can change nothing, and cannot read Secrets.
apiVersion: v1
kind: Namespace
metadata: { name: fleetmoor-gate }
---
apiVersion: v1
kind: ServiceAccount
metadata: { name: fleetmoor-gate, namespace: fleetmoor-gate }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: { name: fleetmoor-gate }
rules:
  - apiGroups: ['']
    resources:
      [
        configmaps,
        endpoints,
        limitranges,
        namespaces,
        persistentvolumeclaims,
        persistentvolumes,
        pods,
        replicationcontrollers,
        resourcequotas,
        serviceaccounts,
        services,
      ]
    verbs: [get, list]
  # Add the group of each custom kind that you render.
  - apiGroups:
      [
        admissionregistration.k8s.io,
        apiextensions.k8s.io,
        apiregistration.k8s.io,
        apps,
        autoscaling,
        batch,
        networking.k8s.io,
        policy,
        rbac.authorization.k8s.io,
        scheduling.k8s.io,
        storage.k8s.io,
        networking.istio.io,
        security.istio.io,
      ]
    resources: ['*']
    verbs: [get, list]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: { name: fleetmoor-gate }
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: fleetmoor-gate }
subjects: [{ kind: ServiceAccount, name: fleetmoor-gate, namespace: fleetmoor-gate }]
