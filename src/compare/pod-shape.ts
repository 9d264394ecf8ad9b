import { type JsonObject, objectAt, stringAt } from '../base/json.js';
import { BASE64, QUANTITIES, QUANTITY, type Shape, TEXT_MAP } from './shape.js';

const BY_NAME: Shape = { keys: ['name'] };
const FILES: Shape = { defaults: { defaultMode: 420 } };

const PROBE: Shape = {
  defaults: { timeoutSeconds: 1, periodSeconds: 10, successThreshold: 1, failureThreshold: 3 },
  fields: { grpc: { defaults: { service: '' } } },
};

function pullPolicy(image: string): string {
  const [name = '', digest] = image.split('@');
  const tag = /:([^:/]+)$/.exec(name)?.[1] ?? (digest ? '' : 'latest');
  return tag === 'latest' ? 'Always' : 'IfNotPresent';
}

const CONTAINER: Shape = {
  ...BY_NAME,
  // Init containers run in their order, and kubectl and many tools take the first container for the main one.
  ordered: true,
  defaults: (given) => ({
    imagePullPolicy: pullPolicy(stringAt(given, ['image']) ?? ''),
    terminationMessagePath: '/dev/termination-log',
    terminationMessagePolicy: 'File',
  }),
  fields: {
    // A variable can refer only to those before it.
    env: { ...BY_NAME, ordered: true },
    ports: { keys: ['containerPort', 'protocol'], defaults: { protocol: 'TCP' } },
    volumeMounts: { keys: ['mountPath'] },
    volumeDevices: { keys: ['devicePath'] },
    livenessProbe: PROBE,
    readinessProbe: PROBE,
    startupProbe: PROBE,
  },
};

export const CLAIM_SPEC: Shape = { defaults: { volumeMode: 'Filesystem' }, kept: ['storageClassName'] };

const VOLUME: Shape = {
  ...BY_NAME,
  defaults: (given) =>
    Object.keys(given).every((key) => key === 'name' || given[key] === null) ? { emptyDir: {} } : {},
  fields: {
    secret: FILES,
    configMap: FILES,
    downwardAPI: FILES,
    projected: FILES,
    image: { defaults: (given) => ({ pullPolicy: pullPolicy(stringAt(given, ['reference']) ?? '') }) },
    ephemeral: { fields: { volumeClaimTemplate: { fields: { spec: CLAIM_SPEC } } } },
  },
};

const POD_DEFAULTS = {
  dnsPolicy: 'ClusterFirst',
  restartPolicy: 'Always',
  schedulerName: 'default-scheduler',
  terminationGracePeriodSeconds: 30,
};

const POD_SPEC: Shape = {
  rewrite: ({ serviceAccount, ...rest }) => ({
    ...rest,
    serviceAccountName: rest.serviceAccountName || serviceAccount,
  }),
  defaults: POD_DEFAULTS,
  fields: {
    containers: CONTAINER,
    initContainers: CONTAINER,
    ephemeralContainers: CONTAINER,
    volumes: VOLUME,
    imagePullSecrets: BY_NAME,
    hostAliases: { keys: ['ip'] },
    topologySpreadConstraints: { keys: ['topologyKey', 'whenUnsatisfiable'] },
  },
};

export const POD_TEMPLATE: Shape = { fields: { spec: POD_SPEC } };

function withRequestsFromLimits(given: JsonObject): JsonObject {
  return { ...given, requests: { ...objectAt(given, ['limits']), ...objectAt(given, ['requests']) } };
}

const inBarePod = (container: Shape): Shape => ({
  ...container,
  fields: { ...container.fields, resources: { rewrite: withRequestsFromLimits } },
});

/** A Pod gets a few defaults that a template does not. */
export const BARE_POD_SPEC: Shape = {
  ...POD_SPEC,
  defaults: { ...POD_DEFAULTS, enableServiceLinks: true },
  fields: {
    ...POD_SPEC.fields,
    containers: inBarePod(CONTAINER),
    initContainers: inBarePod(CONTAINER),
  },
};

const named = (shape: Shape, names: string): [string, Shape][] => names.split(' ').map((name) => [name, shape]);

/** Fields that have one shape wherever they stand in Kubernetes' own kinds. */
export const SHAPE_BY_NAME: ReadonlyMap<string, Shape> = new Map([
  ...named(TEXT_MAP, 'labels annotations matchLabels nodeSelector volumeAttributes'),
  ...named(QUANTITIES, 'requests limits hard overhead capacity podFixed'),
  ...named(QUANTITY, 'sizeLimit divisor averageValue tolerance'),
  ['caBundle', BASE64],
  ['httpGet', { defaults: { path: '/', scheme: 'HTTP' } }],
  ['fieldRef', { defaults: { apiVersion: 'v1' } }],
  ['resourceFieldRef', { defaults: { divisor: '0' } }],
  ['fileKeyRef', { defaults: { optional: false } }],
  ['serviceAccountToken', { defaults: { expirationSeconds: 3600 } }],
  ['iscsi', { defaults: { iscsiInterface: 'default' } }],
  ['rbd', { defaults: { pool: 'rbd', user: 'admin', keyring: '/etc/ceph/keyring' } }],
  ['azureDisk', { defaults: { cachingMode: 'ReadWrite', kind: 'Shared', fsType: 'ext4' } }],
]);

/** Pointers in Kubernetes' Go types: for these, 0, false, "" and {} are stored and mean something. */
export const ALWAYS_KEPT: ReadonlySet<string> = new Set(
  `activeDeadlineSeconds allocateLoadBalancerNodePorts allowPrivilegeEscalation allowVolumeExpansion attachRequired
  automountServiceAccountToken backoffLimit backoffLimitPerIndex completions defaultMode enableServiceLinks
  failedJobsHistoryLimit fsGroup hostUsers immutable maxFailedIndexes maxSurge maxUnavailable minAvailable minReplicas
  mode optional parallelism privileged readOnlyRootFilesystem replicas revisionHistoryLimit runAsGroup runAsNonRoot
  runAsUser setHostnameAsFQDN shareProcessNamespace stabilizationWindowSeconds startingDeadlineSeconds
  successfulJobsHistoryLimit suspend terminationGracePeriodSeconds tolerationSeconds ttlSecondsAfterFinished
  emptyDir podSelector namespaceSelector labelSelector`.split(/\s+/),
);
