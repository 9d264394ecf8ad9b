import { type JsonObject, objectAt, stringAt, valueAt } from '../../../base/json.js';
import type { Interpreters } from '../../../model/interpreters.js';
import {
  annotationsOf,
  groupKindOf,
  type KubeObject,
  type Labels,
  labelsOf,
  labelValue,
} from '../../../model/kube/identity.js';
import type { PlacedObject } from '../../../model/placed.js';
import { IGNORE, type Inventory } from './inventory.js';
import type { Member } from './topology.js';

export const ENV_KEY = 'admiral.io/env';
const INJECT = 'sidecar.istio.io/inject';
const REVISION = 'istio.io/rev';

/** A workload that has an identity, in one cluster. */
export interface Workload {
  readonly member: Member;
  readonly placed: PlacedObject;
  /** As in Admiral, only Deployments and Rollouts provide a host. Any other kind only calls. */
  readonly type: 'deployment' | 'rollout' | 'caller';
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

const PROVIDERS: Readonly<Record<string, Workload['type']>> = {
  'Deployment.apps': 'deployment',
  'Rollout.argoproj.io': 'rollout',
};

/** Each pod template, with the object that holds it: a Rollout may borrow a Deployment's. */
export function templatesIn(
  inventory: Inventory,
  interpreters: Interpreters,
): { placed: PlacedObject; holder: KubeObject; template: JsonObject }[] {
  const others = inventory.groupKinds.filter((groupKind) => !Object.hasOwn(PROVIDERS, groupKind));
  return [...Object.keys(PROVIDERS), ...others.sort()].flatMap((groupKind) =>
    inventory.all(groupKind).flatMap((placed) => {
      const { object } = placed;
      const borrowed = stringAt(object, ['spec', 'workloadRef', 'name']);
      const holder = inventory.get('apps', 'Deployment', object.metadata.namespace, borrowed)?.object ?? object;
      return interpreters
        .podSpecsOf(holder)
        .map((path) => ({ placed, holder, template: objectAt(holder, path.slice(0, -1)) }));
    }),
  );
}

/** All is read from the pod template, as Admiral does. */
export function workloadsIn(
  member: Member,
  inventory: Inventory,
  identityLabel: string,
  interpreters: Interpreters,
): Workload[] {
  return templatesIn(inventory, interpreters).flatMap(({ placed, holder, template }): Workload[] => {
    const { object } = placed;
    const namespace = object.metadata.namespace ?? '';
    const [podLabels, podAnnotations] = [labelsOf(template), annotationsOf(template)];
    const identity: unknown = labelValue(podLabels, identityLabel) || labelValue(podAnnotations, identityLabel);
    if (typeof identity !== 'string' || identity === '') return [];
    const around = inventory.get('', 'Namespace', undefined, namespace)?.object ?? {};
    if (podLabels['admiral-ignore'] === 'true' || [object, around].some((one) => annotationsOf(one)[IGNORE] === 'true'))
      return [];
    return [
      {
        member,
        placed,
        type: PROVIDERS[groupKindOf(object)] ?? 'caller',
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
        account: accountOf(template),
        hasSidecar: hasSidecar(template, around),
        hasReplicas: valueAt(object, ['spec', 'replicas']) !== 0 && !placed.evicted,
      },
    ];
  });
}

/** Who a workload is to Istio. */
export function principalOf({
  member,
  namespace,
  account,
}: Pick<Workload, 'member' | 'namespace' | 'account'>): string {
  return `${member.trustDomain}/ns/${namespace}/sa/${account}`;
}

export function accountOf(template: JsonObject): string {
  return (
    stringAt(template, ['spec', 'serviceAccountName']) || stringAt(template, ['spec', 'serviceAccount']) || 'default'
  );
}
