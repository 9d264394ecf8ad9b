import { type JsonObject, listAt, objectAt } from '../base/json.js';
import { BARE_POD_SPEC, CLAIM_SPEC, POD_TEMPLATE } from './pod-shape.js';
import { BASE64, QUANTITIES, QUANTITY, type Shape, TEXT_MAP, VERBATIM } from './shape.js';

// What the API server fills in and respells, for Kubernetes' own kinds.

const withSpec = (spec: Shape): Shape => ({ defaults: { spec: {} }, fields: { spec } });

function rolling(rollingUpdate: JsonObject): Shape {
  return {
    defaults: ({ type }) =>
      (type || 'RollingUpdate') === 'RollingUpdate' ? { type: 'RollingUpdate', rollingUpdate: {} } : {},
    fields: { rollingUpdate: { defaults: rollingUpdate } },
  };
}

function workload(defaults: JsonObject, fields: Record<string, Shape> = {}): Shape {
  return withSpec({ defaults, fields: { template: POD_TEMPLATE, ...fields } });
}

const JOB_FIELDS = {
  template: POD_TEMPLATE,
  podFailurePolicy: { fields: { rules: { fields: { onPodConditions: { defaults: { status: 'True' } } } } } },
};

const JOB: Shape = {
  fields: JOB_FIELDS,
  defaults: ({ parallelism, backoffLimitPerIndex, podFailurePolicy }) => ({
    parallelism: 1,
    completions: (parallelism ?? undefined) === undefined ? 1 : undefined,
    backoffLimit: backoffLimitPerIndex === undefined ? 6 : 2 ** 31 - 1,
    completionMode: 'NonIndexed',
    suspend: false,
    podReplacementPolicy: podFailurePolicy ? 'Failed' : 'TerminatingOrFailed',
  }),
};

function serviceDefaults(given: JsonObject): JsonObject {
  const { type, sessionAffinity } = given;
  const isReachable =
    type === 'NodePort' ||
    type === 'LoadBalancer' ||
    (type !== 'ExternalName' && listAt(given, ['externalIPs']).length > 0);
  return {
    type: 'ClusterIP',
    sessionAffinity: 'None',
    sessionAffinityConfig: sessionAffinity === 'ClientIP' ? { clientIP: { timeoutSeconds: 10_800 } } : undefined,
    internalTrafficPolicy: type === 'ExternalName' ? undefined : 'Cluster',
    externalTrafficPolicy: isReachable ? 'Cluster' : undefined,
    allocateLoadBalancerNodePorts: type === 'LoadBalancer' ? true : undefined,
  };
}

function withStringData({ stringData, ...rest }: JsonObject): JsonObject {
  const encoded = Object.entries(objectAt(stringData, [])).map(
    ([key, text]) => [key, Buffer.from(typeof text === 'string' ? text : '').toString('base64')] as const,
  );
  return { ...rest, data: { ...objectAt(rest, ['data']), ...Object.fromEntries(encoded) } };
}

function withDerivedLimits(given: JsonObject): JsonObject {
  if (given.type !== 'Container') return given;
  const limit = { ...objectAt(given, ['max']), ...objectAt(given, ['default']) };
  return {
    ...given,
    default: limit,
    defaultRequest: { ...objectAt(given, ['min']), ...limit, ...objectAt(given, ['defaultRequest']) },
  };
}

const RBAC = 'rbac.authorization.k8s.io';
const BINDING: Shape = {
  fields: {
    roleRef: { defaults: { apiGroup: RBAC } },
    subjects: { defaults: ({ kind }) => (kind === 'ServiceAccount' ? {} : { apiGroup: RBAC }) },
  },
};

const byPercent = { type: 'Percent', value: 100, periodSeconds: 15 };
const AUTOSCALER: Shape = {
  defaults: {
    minReplicas: 1,
    metrics: [{ type: 'Resource', resource: { name: 'cpu', target: { type: 'Utilization', averageUtilization: 80 } } }],
  },
  fields: {
    metrics: {
      fields: Object.fromEntries(
        ['object', 'external'].map((source) => [source, { fields: { target: { fields: { value: QUANTITY } } } }]),
      ),
    },
    behavior: {
      defaults: { scaleUp: {}, scaleDown: {} },
      fields: {
        scaleUp: {
          defaults: {
            stabilizationWindowSeconds: 0,
            selectPolicy: 'Max',
            policies: [{ type: 'Pods', value: 4, periodSeconds: 15 }, byPercent],
          },
        },
        scaleDown: { defaults: { selectPolicy: 'Max', policies: [byPercent] } },
      },
    },
  },
};

const RULES: Shape = { defaults: { scope: '*' } };
const SERVICE_REFERENCE: Shape = { defaults: { port: 443 } };
const MATCHING = { matchPolicy: 'Equivalent', namespaceSelector: {} };
const MATCH_RESOURCES: Shape = { defaults: MATCHING, fields: { resourceRules: RULES, excludeResourceRules: RULES } };
const CLIENT_CONFIG: Shape = { fields: { service: SERVICE_REFERENCE } };

function webhooks(more: JsonObject): Shape {
  const defaults = { ...MATCHING, failurePolicy: 'Fail', timeoutSeconds: 10, ...more };
  return { fields: { webhooks: { keys: ['name'], defaults, fields: { rules: RULES, clientConfig: CLIENT_CONFIG } } } };
}

const SCHEMA_FIELDS: Record<string, Shape> = { default: VERBATIM, example: VERBATIM, enum: VERBATIM };
const SCHEMA: Shape = {
  kept: [
    'minimum',
    'maximum',
    'minLength',
    'maxLength',
    'minItems',
    'maxItems',
    'minProperties',
    'maxProperties',
    'additionalProperties',
    'items',
    'not',
  ],
  fields: SCHEMA_FIELDS,
};
SCHEMA_FIELDS.properties = { each: SCHEMA };
for (const key of ['items', 'additionalProperties', 'not', 'allOf', 'anyOf', 'oneOf']) SCHEMA_FIELDS[key] = SCHEMA;

const DEFINITION: Shape = {
  defaults: { conversion: { strategy: 'None' } },
  fields: {
    names: {
      defaults: ({ kind }) =>
        typeof kind === 'string' ? { singular: kind.toLowerCase(), listKind: `${kind}List` } : {},
    },
    versions: {
      keys: ['name'],
      fields: { schema: { fields: { openAPIV3Schema: SCHEMA } }, subresources: { kept: ['status'] } },
    },
    conversion: { fields: { webhook: { fields: { clientConfig: CLIENT_CONFIG } } } },
  },
};

const POLICY_PORTS: Shape = { fields: { ports: { defaults: { protocol: 'TCP' } } } };
const CLAIM_TEMPLATE: Shape = { rewrite: ({ metadata, spec }) => ({ metadata, spec }), fields: { spec: CLAIM_SPEC } };

/** By `Kind.group`. */
export const KIND_SHAPES: ReadonlyMap<string, Shape> = new Map(
  Object.entries<Shape>({
    Pod: withSpec(BARE_POD_SPEC),
    PodTemplate: { fields: { template: POD_TEMPLATE } },
    ReplicationController: withSpec({
      defaults: (given) => ({ replicas: 1, selector: objectAt(given, ['template', 'metadata', 'labels']) }),
      fields: { template: POD_TEMPLATE, selector: TEXT_MAP },
    }),
    Service: withSpec({
      defaults: serviceDefaults,
      fields: {
        selector: TEXT_MAP,
        ports: { keys: ['port', 'protocol'], defaults: ({ port }) => ({ protocol: 'TCP', targetPort: port }) },
      },
    }),
    Endpoints: { fields: { subsets: POLICY_PORTS } },
    ConfigMap: { fields: { data: TEXT_MAP, binaryData: { each: BASE64 } } },
    Secret: { rewrite: withStringData, defaults: { type: 'Opaque' }, fields: { data: { each: BASE64 } } },
    ServiceAccount: { fields: { secrets: { keys: ['name'] }, imagePullSecrets: { keys: ['name'] } } },
    // Its spec holds finalizers alone.
    Namespace: { rewrite: () => ({}) },
    PersistentVolumeClaim: withSpec(CLAIM_SPEC),
    PersistentVolume: withSpec({ defaults: { persistentVolumeReclaimPolicy: 'Retain', volumeMode: 'Filesystem' } }),
    LimitRange: withSpec({
      fields: {
        limits: {
          rewrite: withDerivedLimits,
          fields: Object.fromEntries(
            ['min', 'max', 'default', 'defaultRequest', 'maxLimitRequestRatio'].map((key) => [key, QUANTITIES]),
          ),
        },
      },
    }),
    'Deployment.apps': workload(
      { replicas: 1, revisionHistoryLimit: 10, progressDeadlineSeconds: 600, strategy: {} },
      { strategy: rolling({ maxSurge: '25%', maxUnavailable: '25%' }) },
    ),
    'DaemonSet.apps': workload(
      { revisionHistoryLimit: 10, updateStrategy: {} },
      { updateStrategy: rolling({ maxSurge: 0, maxUnavailable: 1 }) },
    ),
    'ReplicaSet.apps': workload({ replicas: 1 }),
    'StatefulSet.apps': workload(
      {
        replicas: 1,
        revisionHistoryLimit: 10,
        podManagementPolicy: 'OrderedReady',
        updateStrategy: {},
        persistentVolumeClaimRetentionPolicy: {},
      },
      {
        updateStrategy: rolling({ maxUnavailable: 1 }),
        persistentVolumeClaimRetentionPolicy: { defaults: { whenDeleted: 'Retain', whenScaled: 'Retain' } },
        volumeClaimTemplates: CLAIM_TEMPLATE,
      },
    ),
    'Job.batch': withSpec(JOB),
    'CronJob.batch': withSpec({
      defaults: {
        concurrencyPolicy: 'Allow',
        suspend: false,
        successfulJobsHistoryLimit: 3,
        failedJobsHistoryLimit: 1,
      },
      fields: { jobTemplate: { fields: { spec: { fields: JOB_FIELDS } } } },
    }),
    'HorizontalPodAutoscaler.autoscaling': withSpec(AUTOSCALER),
    'PodDisruptionBudget.policy': withSpec({ kept: ['selector'] }),
    'NetworkPolicy.networking.k8s.io': withSpec({
      defaults: (given) => ({
        podSelector: {},
        policyTypes: ['Ingress', ...(listAt(given, ['egress']).length > 0 ? ['Egress'] : [])],
      }),
      fields: { ingress: POLICY_PORTS, egress: POLICY_PORTS },
    }),
    'IngressClass.networking.k8s.io': withSpec({ fields: { parameters: { defaults: { scope: 'Cluster' } } } }),
    'EndpointSlice.discovery.k8s.io': {
      ...POLICY_PORTS,
      fields: { ...POLICY_PORTS.fields, endpoints: { fields: { conditions: VERBATIM } } },
    },
    [`RoleBinding.${RBAC}`]: BINDING,
    [`ClusterRoleBinding.${RBAC}`]: BINDING,
    'StorageClass.storage.k8s.io': {
      defaults: { reclaimPolicy: 'Delete', volumeBindingMode: 'Immediate' },
      fields: { parameters: TEXT_MAP },
    },
    'CSIDriver.storage.k8s.io': withSpec({
      defaults: {
        attachRequired: true,
        fsGroupPolicy: 'ReadWriteOnceWithFSType',
        volumeLifecycleModes: ['Persistent'],
      },
    }),
    'PriorityClass.scheduling.k8s.io': { defaults: { preemptionPolicy: 'PreemptLowerPriority' } },
    'APIService.apiregistration.k8s.io': withSpec({ fields: { service: SERVICE_REFERENCE } }),
    'CustomResourceDefinition.apiextensions.k8s.io': withSpec(DEFINITION),
    'ValidatingWebhookConfiguration.admissionregistration.k8s.io': webhooks({}),
    'MutatingWebhookConfiguration.admissionregistration.k8s.io': webhooks({ reinvocationPolicy: 'Never' }),
    'ValidatingAdmissionPolicy.admissionregistration.k8s.io': withSpec({
      defaults: { failurePolicy: 'Fail' },
      fields: { matchConstraints: MATCH_RESOURCES },
    }),
    'ValidatingAdmissionPolicyBinding.admissionregistration.k8s.io': withSpec({
      fields: { matchResources: MATCH_RESOURCES },
    }),
  }),
);
