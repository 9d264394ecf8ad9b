# West serves everyone. East takes over only when west is down.
apiVersion: fleetmoor.dev/v1alpha1
kind: Fleet
metadata: { name: failover }
spec:
  mesh: { strictMutualTLS: true, leastPrivilege: true }
  checks:
    resilience: [{ services: [orders, worker], survive: region }]
---
apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata: { name: west }
spec:
  region: us-west-2
  mesh:
    gateway: { address: 192.0.2.20 }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata: { name: east }
spec:
  region: us-east-2
  mesh:
    gateway: { address: 192.0.2.10 }
---
apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata: { name: europe }
spec:
  region: eu-north-1
  mesh:
    gateway: { address: 192.0.2.30 }
