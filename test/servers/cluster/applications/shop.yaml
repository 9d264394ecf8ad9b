# Manifests with the fields that applications commonly set, for damaging.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: storefront
  labels: { app.kubernetes.io/name: storefront, app.kubernetes.io/version: 2.4.1 }
  annotations: { example.com/owner: shop }
spec:
  replicas: 3
  minReadySeconds: 10
  revisionHistoryLimit: 4
  strategy: { type: RollingUpdate, rollingUpdate: { maxSurge: 25%, maxUnavailable: 0 } }
  selector: { matchLabels: { app: storefront } }
  template:
    metadata: { labels: { app: storefront, tier: web }, annotations: { prometheus.io/scrape: 'true' } }
    spec:
      serviceAccountName: keeper
      nodeSelector: { kubernetes.io/os: linux }
      securityContext: { runAsUser: 1000, fsGroup: 1000, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: web
          image: registry.example.com/storefront:2.4.1
          imagePullPolicy: IfNotPresent
          ports: [{ name: http, containerPort: 8080 }, { name: metrics, containerPort: 9090, protocol: TCP }]
          env:
            - { name: MODE, value: live }
            - { name: POD, valueFrom: { fieldRef: { fieldPath: metadata.name } } }
            - { name: TOKEN, valueFrom: { secretKeyRef: { name: storefront, key: token } } }
          envFrom: [{ configMapRef: { name: storefront } }]
          resources: { requests: { cpu: 100m, memory: 128Mi }, limits: { cpu: 500m, memory: 256Mi } }
          readinessProbe: { httpGet: { path: /ready, port: http, scheme: HTTP }, periodSeconds: 5 }
          livenessProbe: { tcpSocket: { port: 8080 }, initialDelaySeconds: 10, successThreshold: 1 }
          securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
          volumeMounts: [{ name: settings, mountPath: /etc/shop, subPath: shop }, { name: tmp, mountPath: /tmp }]
      volumes:
        - { name: settings, configMap: { name: storefront, defaultMode: 420, items: [{ key: a, path: shop }] } }
        - { name: tmp, emptyDir: { medium: Memory } }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: worker }
spec:
  strategy: { type: Recreate }
  selector: { matchExpressions: [{ key: app, operator: In, values: [worker] }] }
  template:
    metadata: { labels: { app: worker } }
    spec:
      dnsPolicy: ClusterFirst
      priorityClassName: low
      tolerations: [{ key: spot, operator: Equal, value: 'yes', effect: NoExecute, tolerationSeconds: 60 }]
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: topology.kubernetes.io/zone
          whenUnsatisfiable: ScheduleAnyway
          labelSelector: { matchLabels: { app: worker } }
      affinity:
        nodeAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            nodeSelectorTerms: [{ matchExpressions: [{ key: pool, operator: In, values: [batch] }] }]
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 50
              podAffinityTerm: { topologyKey: kubernetes.io/hostname, labelSelector: { matchLabels: { app: worker } } }
      containers:
        - name: worker
          image: worker:1
          lifecycle: { preStop: { exec: { command: [drain] } } }
          volumeMounts: [{ name: data, mountPath: /data }, { name: keys, mountPath: /keys }]
      volumes:
        - { name: data, persistentVolumeClaim: { claimName: data } }
        - { name: keys, secret: { secretName: keys } }
---
apiVersion: v1
kind: Service
metadata: { name: storefront }
spec:
  type: ClusterIP
  selector: { app: storefront }
  ports: [{ name: http, port: 80, targetPort: http }, { name: metrics, port: 9090, targetPort: 9090, protocol: TCP }]
---
apiVersion: v1
kind: Service
metadata: { name: edge }
spec:
  type: LoadBalancer
  loadBalancerClass: example.com/lb
  loadBalancerSourceRanges: [192.0.2.0/24]
  ports: [{ port: 443, appProtocol: https }]
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata: { name: storefront }
spec:
  ingressClassName: nginx
  tls: [{ hosts: [shop.example.com], secretName: shop-tls }]
  rules:
    - host: shop.example.com
      http:
        { paths: [{ path: /cart, pathType: Exact, backend: { service: { name: storefront, port: { name: http } } } }] }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: { name: storefront }
spec:
  podSelector: { matchLabels: { app: storefront } }
  policyTypes: [Ingress, Egress]
  ingress: [{ from: [{ namespaceSelector: { matchLabels: { team: edge } } }], ports: [{ port: http, protocol: TCP }] }]
  egress: [{ to: [{ ipBlock: { cidr: 10.0.0.0/8 } }], ports: [{ port: 5000, endPort: 5010 }] }]
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: { name: storefront }
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: storefront }
  minReplicas: 2
  maxReplicas: 8
  metrics: [{ type: Resource, resource: { name: cpu, target: { type: Utilization, averageUtilization: 70 } } }]
  behavior: { scaleUp: { policies: [{ type: Pods, value: 2, periodSeconds: 60 }] } }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: storefront }
spec: { minAvailable: 50%, selector: { matchLabels: { app: storefront } } }
---
apiVersion: batch/v1
kind: CronJob
metadata: { name: report }
spec:
  schedule: '*/15 6-18 * * mon-fri'
  timeZone: Europe/Paris
  concurrencyPolicy: Forbid
  startingDeadlineSeconds: 120
  jobTemplate:
    { spec: { template: { spec: { restartPolicy: Never, containers: [{ name: report, image: 'report:1' }] } } } }
---
apiVersion: batch/v1
kind: Job
metadata: { name: reindex }
spec:
  completionMode: Indexed
  completions: 4
  parallelism: 2
  backoffLimit: 3
  template: { spec: { restartPolicy: OnFailure, containers: [{ name: index, image: 'index:1', args: [all] }] } }
---
apiVersion: v1
kind: Secret
metadata: { name: shop-tls }
type: kubernetes.io/tls
data: { tls.crt: Y2VydA==, tls.key: a2V5 }
---
apiVersion: v1
kind: ConfigMap
metadata: { name: frozen }
immutable: true
data: { shop.ini: 'a=1' }
---
apiVersion: v1
kind: PersistentVolume
metadata: { name: archive }
spec:
  capacity: { storage: 5Gi }
  accessModes: [ReadWriteMany]
  persistentVolumeReclaimPolicy: Retain
  nfs: { server: files.example.com, path: /archive }
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata: { name: archive }
spec:
  storageClassName: files
  volumeName: archive
  accessModes: [ReadWriteMany]
  resources: { requests: { storage: 5Gi } }
---
apiVersion: storage.k8s.io/v1
kind: StorageClass
metadata: { name: files }
provisioner: example.com/files
parameters: { tier: cold }
reclaimPolicy: Retain
volumeBindingMode: WaitForFirstConsumer
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: { name: 'shop:reader' }
rules:
  - { apiGroups: [''], resources: [pods], verbs: [get, list] }
  - { nonResourceURLs: [/metrics], verbs: [get] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: { name: 'shop:reader' }
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: 'shop:reader' }
subjects: [{ kind: ServiceAccount, name: keeper, namespace: shop }]
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingWebhookConfiguration
metadata: { name: shop }
webhooks:
  - name: orders.shop.example.com
    admissionReviewVersions: [v1]
    sideEffects: None
    failurePolicy: Ignore
    timeoutSeconds: 5
    clientConfig: { service: { name: storefront, namespace: shop, path: /check } }
    rules: [{ apiGroups: [example.com], apiVersions: [v1], resources: [orders], operations: [CREATE] }]
