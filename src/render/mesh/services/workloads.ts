import { type JsonObject, objectAt, stringAt, valueAt } from '../../../base/json.js';
import { annotationsOf, type Labels, labelsOf, labelValue } from '../../../model/kube/identity.js';
import type { PlacedObject } from '../../../model/placed.js';
import { IGNORE, type Inventory } from './inventory.js';
import type { Member } from './topology.js';

export const ENV_KEY = 'admiral.io/env';
const INJECT = 'sidecar.istio.io/inject';
const REVISION = 'istio.io/rev';

/** A Deployment or Rollout that has an identity, in one cluster. */
export interface Workload {
  readonly member: Member;
  readonly placed: PlacedObject;
  readonly type: 'deployment' | 'rollout';
  readonly namespace: string;
  readonly identity: string;
  readonly env: string;
  readonly podLabels: Labels;
  readonly podAnnotations: Labels;
  readonly selector: Labels;
  readonly account: string;
  readonly hasSidecar: boolean;
  readonly hasReplicas: boolean;
}

function hasSidecar(template: JsonObject, namespace: JsonObject): boolean {
  const [labels, around] = [labelsOf(template), labelsOf(namespace)];
  const asked = labels[INJECT] ?? annotationsOf(template)[INJECT];
  if (asked !== undefined) return asked === 'true';
  if (around['istio-injection'] !== undefined) return around['istio-injection'] === 'enabled';
  return around[REVISION] !== undefined || labels[REVISION] !== undefined;
}

function envOf(template: JsonObject, namespace: string): string {
  const labels = labelsOf(template);
  return (
    annotationsOf(template)[ENV_KEY] || labels[ENV_KEY] || labels.env || /-([^-]+)$/.exec(namespace)?.[1] || 'default'
  );
}

/** All is read from the pod template, as Admiral does. */
export function workloadsIn(member: Member, inventory: Inventory, identityLabel: string): Workload[] {
  return [...inventory.all('Deployment.apps'), ...inventory.all('Rollout.argoproj.io')].flatMap(
    (placed): Workload[] => {
      const { object } = placed;
      const namespace = object.metadata.namespace ?? '';
      // A Rollout may borrow a Deployment's template.
      const holder =
        inventory.get('apps', 'Deployment', namespace, stringAt(object, ['spec', 'workloadRef', 'name']))?.object ??
        object;
      const template = objectAt(holder, ['spec', 'template']);
      const [podLabels, podAnnotations] = [labelsOf(template), annotationsOf(template)];
      const identity: unknown = labelValue(podLabels, identityLabel) || labelValue(podAnnotations, identityLabel);
      if (typeof identity !== 'string' || identity === '') return [];
      const around = inventory.get('', 'Namespace', undefined, namespace)?.object ?? {};
      if (
        podLabels['admiral-ignore'] === 'true' ||
        [object, around].some((one) => annotationsOf(one)[IGNORE] === 'true')
      )
        return [];
      return [
        {
          member,
          placed,
          type: object.kind === 'Rollout' ? 'rollout' : 'deployment',
          namespace,
          identity,
          env: envOf(template, namespace),
          podLabels,
          podAnnotations,
          selector: objectAt(valueAt(object, ['spec', 'selector']) ? object : holder, [
            'spec',
            'selector',
            'matchLabels',
          ]) as Labels,
          account:
            stringAt(template, ['spec', 'serviceAccountName']) ||
            stringAt(template, ['spec', 'serviceAccount']) ||
            'default',
          hasSidecar: hasSidecar(template, around),
          hasReplicas: valueAt(object, ['spec', 'replicas']) !== 0 && !placed.evicted,
        },
      ];
    },
  );
}
