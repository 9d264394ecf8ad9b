import type { JsonObject } from '../../base/json.js';
import { GUARD_NAME, GUARD_NAMESPACE, GUARD_TLS_SECRET } from '../../model/guard.js';
import type { KubeObject } from '../../model/kube/identity.js';
import type { OutputLocation } from '../../model/layout.js';

const RBAC = 'rbac.authorization.k8s.io';
const LABELS = { 'app.kubernetes.io/name': GUARD_NAME };
const METADATA = { name: GUARD_NAME, namespace: GUARD_NAMESPACE, labels: LABELS };
/** Besides 443, the one port on which the control planes of private GKE and EKS reach a pod by default. */
const PORT = 10_250;
const CREDENTIALS = '/var/run/fleetmoor/git';
const CERTIFICATE = '/var/run/fleetmoor/tls';

export interface GuardDeployment {
  readonly image: string;
  readonly git: OutputLocation;
  readonly certificate?: string;
}

function container(cluster: string, { image, git, certificate }: GuardDeployment): JsonObject {
  const probe = (path: string): JsonObject => ({
    httpGet: { path, port: 'https', scheme: 'HTTPS' },
    periodSeconds: 5,
    timeoutSeconds: 3,
  });
  const tls = certificate ? ['--tls-cert', `${CERTIFICATE}/tls.crt`, '--tls-key', `${CERTIFICATE}/tls.key`] : [];
  return {
    name: 'guard',
    image,
    args: [
      'guard',
      '--cluster',
      cluster,
      '--git',
      git.url,
      '--branch',
      git.branch,
      '--path',
      git.path,
      '--credentials',
      CREDENTIALS,
      '--drain',
      '5',
      ...tls,
      '--port',
      String(PORT),
    ],
    ports: [{ name: 'https', containerPort: PORT }],
    readinessProbe: probe('/readyz'),
    livenessProbe: { ...probe('/healthz'), failureThreshold: 12 },
    resources: { requests: { cpu: '100m', memory: '256Mi' }, limits: { memory: '512Mi' } },
    securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: ['ALL'] } },
    volumeMounts: [
      { name: 'tmp', mountPath: '/tmp' },
      { name: 'git', mountPath: CREDENTIALS, readOnly: true },
      ...(certificate ? [{ name: 'tls', mountPath: CERTIFICATE, readOnly: true }] : []),
    ],
  };
}

export function guardDeployment(cluster: string, deployment: GuardDeployment): KubeObject {
  const { git, certificate } = deployment;
  const pod = {
    serviceAccountName: GUARD_NAME,
    priorityClassName: GUARD_NAME,
    // OpenShift refuses a pod that picks its user. Elsewhere the image's own is used.
    securityContext: {
      runAsNonRoot: true,
      seccompProfile: { type: 'RuntimeDefault' },
    },
    topologySpreadConstraints: [
      {
        maxSkew: 1,
        topologyKey: 'kubernetes.io/hostname',
        whenUnsatisfiable: 'ScheduleAnyway',
        labelSelector: { matchLabels: LABELS },
      },
    ],
    containers: [container(cluster, deployment)],
    volumes: [
      { name: 'tmp', emptyDir: {} },
      {
        name: 'git',
        secret: { secretName: git.secretRef?.name ?? `${GUARD_NAME}-git`, optional: true, defaultMode: 0o444 },
      },
      ...(certificate ? [{ name: 'tls', secret: { secretName: certificate, defaultMode: 0o444 } }] : []),
    ],
  };
  // A sidecar would put the mesh between the API server and the guard.
  const template = { metadata: { labels: { ...LABELS, 'sidecar.istio.io/inject': 'false' } }, spec: pod };
  const spec = {
    replicas: 2,
    selector: { matchLabels: LABELS },
    strategy: { rollingUpdate: { maxUnavailable: 0, maxSurge: 1 } },
    template,
  };
  return { apiVersion: 'apps/v1', kind: 'Deployment', metadata: METADATA, spec };
}

function role(kind: 'Role' | 'ClusterRole', rules: JsonObject[]): KubeObject[] {
  const metadata = { ...METADATA, namespace: kind === 'Role' ? GUARD_NAMESPACE : undefined };
  const subjects = [{ kind: 'ServiceAccount', name: GUARD_NAME, namespace: GUARD_NAMESPACE }];
  return [
    { apiVersion: `${RBAC}/v1`, kind, metadata, rules },
    {
      apiVersion: `${RBAC}/v1`,
      kind: `${kind}Binding`,
      metadata,
      roleRef: { apiGroup: RBAC, kind, name: GUARD_NAME },
      subjects,
    },
  ];
}

/** What is the same in every cluster. With cert-manager's certificate, the guard needs no right to write but Events. */
export function guardSupport({ certificate }: GuardDeployment): KubeObject[] {
  const reporting = [
    { apiGroups: [''], resources: ['events'], verbs: ['create'] },
    { apiGroups: ['apiextensions.k8s.io'], resources: ['customresourcedefinitions'], verbs: ['get'] },
  ];
  const caBundle = {
    apiGroups: ['admissionregistration.k8s.io'],
    resources: ['validatingwebhookconfigurations'],
    resourceNames: [GUARD_NAME],
    verbs: ['get', 'patch'],
  };
  const secret = [
    // RBAC cannot limit create to a name.
    { apiGroups: [''], resources: ['secrets'], verbs: ['create'] },
    { apiGroups: [''], resources: ['secrets'], resourceNames: [GUARD_TLS_SECRET], verbs: ['get', 'update'] },
  ];
  return [
    { apiVersion: 'v1', kind: 'ServiceAccount', metadata: METADATA },
    // GKE keeps the system's classes for kube-system. This is the highest value that another class may have.
    {
      apiVersion: 'scheduling.k8s.io/v1',
      kind: 'PriorityClass',
      metadata: { name: GUARD_NAME, labels: LABELS },
      value: 1_000_000_000,
    },
    {
      apiVersion: 'v1',
      kind: 'Service',
      metadata: METADATA,
      // By name, so that old and new pods both answer while the port changes.
      spec: { selector: LABELS, ports: [{ name: 'https', port: 443, targetPort: 'https' }] },
    },
    {
      apiVersion: 'policy/v1',
      kind: 'PodDisruptionBudget',
      metadata: METADATA,
      spec: { maxUnavailable: 1, unhealthyPodEvictionPolicy: 'AlwaysAllow', selector: { matchLabels: LABELS } },
    },
    ...role('ClusterRole', certificate ? reporting : [...reporting, caBundle]),
    ...(certificate ? [] : role('Role', secret)),
  ];
}
