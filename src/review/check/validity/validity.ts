import { isBuiltIn } from '../../../model/kube/definitions.js';
import type { KubeObject } from '../../../model/kube/identity.js';
import type { SchemaProblem } from '../schema-errors.js';
import { Field, type Format } from './field.js';
import { checkLabelsAndAnnotations, dnsLabel, dnsName, labelKey } from './formats.js';
import { checkIngress, checkNetworkPolicy, checkService } from './network.js';
import { checkPodSpec, checkPodTemplate } from './pods.js';
import {
  checkBinding,
  checkConfigMap,
  checkDefinition,
  checkLimitRange,
  checkPriorityClass,
  checkQuota,
  checkRole,
  checkSecret,
  checkStorageClass,
  checkWebhooks,
} from './settings.js';
import { checkClaimSpec, checkPersistentVolume } from './volumes.js';
import {
  checkAutoscaler,
  checkBudget,
  checkCronJob,
  checkDaemonSet,
  checkDeployment,
  checkJob,
  checkPodSet,
  checkStatefulSet,
} from './workloads.js';

// The API server's rules beyond its schemas. Where releases differ the most lenient holds, as a false error costs more
// than a miss. `test:cluster` holds them to a real server.

interface KindRules {
  /** Absent: any that a path can hold. */
  readonly name?: Format;
  readonly check?: (object: Field) => void;
}

const shortName = (most: number): Format => ({
  pattern: { test: (name) => name.length <= most && dnsName.pattern.test(name) },
  help: dnsName.help.replace('253', String(most)),
});

function withSpec(check: (spec: Field) => void, name: Format = dnsName): KindRules {
  return {
    name,
    check(object) {
      if (object.at('spec').required().isSet) check(object.at('spec'));
    },
  };
}

const withOptionalSpec = (check: (spec: Field) => void): KindRules => ({
  name: dnsName,
  check: (object) => check(object.at('spec')),
});

/** By apiVersion and kind. */
const RULES: ReadonlyMap<string, KindRules> = new Map(
  Object.entries<KindRules>({
    'v1 Pod': withSpec(checkPodSpec),
    'v1 PodTemplate': { name: dnsName, check: (object) => checkPodTemplate(object.at('template')) },
    'v1 Service': withSpec(checkService, dnsLabel),
    'v1 ConfigMap': { name: dnsName, check: checkConfigMap },
    'v1 Secret': { name: dnsName, check: checkSecret },
    'v1 ServiceAccount': { name: dnsName },
    'v1 PersistentVolumeClaim': withSpec(checkClaimSpec),
    'v1 PersistentVolume': withSpec(checkPersistentVolume),
    'v1 ResourceQuota': withOptionalSpec(checkQuota),
    'v1 LimitRange': withOptionalSpec(checkLimitRange),
    'apps/v1 Deployment': withSpec(checkDeployment),
    'apps/v1 DaemonSet': withSpec(checkDaemonSet),
    'apps/v1 ReplicaSet': withSpec(checkPodSet),
    'apps/v1 StatefulSet': withSpec(checkStatefulSet, dnsLabel),
    'batch/v1 Job': withSpec(checkJob),
    'batch/v1 CronJob': withSpec(checkCronJob, shortName(52)),
    'autoscaling/v1 HorizontalPodAutoscaler': withSpec(checkAutoscaler),
    'autoscaling/v2 HorizontalPodAutoscaler': withSpec(checkAutoscaler),
    'policy/v1 PodDisruptionBudget': { check: (object) => checkBudget(object.at('spec')) },
    'networking.k8s.io/v1 Ingress': withSpec(checkIngress),
    'networking.k8s.io/v1 IngressClass': { name: dnsName },
    'networking.k8s.io/v1 NetworkPolicy': withOptionalSpec(checkNetworkPolicy),
    'rbac.authorization.k8s.io/v1 Role': { check: checkRole },
    'rbac.authorization.k8s.io/v1 ClusterRole': { check: checkRole },
    'rbac.authorization.k8s.io/v1 RoleBinding': { check: checkBinding },
    'rbac.authorization.k8s.io/v1 ClusterRoleBinding': { check: checkBinding },
    'storage.k8s.io/v1 StorageClass': { name: dnsName, check: checkStorageClass },
    'scheduling.k8s.io/v1 PriorityClass': { name: dnsName, check: checkPriorityClass },
    'admissionregistration.k8s.io/v1 ValidatingWebhookConfiguration': { name: dnsName, check: checkWebhooks },
    'admissionregistration.k8s.io/v1 MutatingWebhookConfiguration': { name: dnsName, check: checkWebhooks },
    'apiextensions.k8s.io/v1 CustomResourceDefinition': { check: checkDefinition },
  }),
);

/** A Job's name becomes a label of its pods, unless it brings its own selector. */
function nameRuleOf(object: KubeObject, root: Field, rules: KindRules | undefined): Format | undefined {
  if (!isBuiltIn(object)) return dnsName;
  return rules && object.kind === 'Job' && root.at('spec', 'manualSelector').value !== true
    ? shortName(63)
    : rules?.name;
}

/** Why an API server would refuse an object that matches its schema. */
export function refusalsOf(object: KubeObject): SchemaProblem[] {
  const problems: SchemaProblem[] = [];
  const root = new Field(object, problems);
  const [metadata, rules] = [root.at('metadata'), RULES.get(`${object.apiVersion} ${object.kind}`)];
  const nameRule = nameRuleOf(object, root, rules);
  if (nameRule) metadata.at('name').matches(nameRule);
  checkLabelsAndAnnotations(metadata);
  for (const finalizer of metadata.all('finalizers.*')) finalizer.matches(labelKey);
  rules?.check?.(root);
  return [...new Map(problems.toReversed().map((one) => [one.path.join(' '), one])).values()].reverse();
}
