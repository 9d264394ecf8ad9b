# Renders in four pods. The claim is ReadWriteMany, and holds a checkout of the fleet.
apiVersion: batch/v1
kind: Job
metadata:
  name: fleetmoor-render
spec:
  completionMode: Indexed
  completions: 4
  parallelism: 4
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext: { runAsNonRoot: true, fsGroup: 1000 }
      containers:
        - name: render
          image: registry.example.com/fleetmoor:1-cli # webhook/Dockerfile, with --target cli
          # Kubernetes counts from 0, and shards from 1.
          command: [sh, -c, 'node /app/dist/cli/main.js render /fleet --shard "$((JOB_COMPLETION_INDEX + 1))/4"']
          resources:
            requests: { cpu: '1', memory: 1Gi }
          volumeMounts:
            - { name: fleet, mountPath: /fleet }
      volumes:
        - name: fleet
          persistentVolumeClaim: { claimName: fleet }
