import { getOrCreate, memoizeWeakly } from '../../base/collections.js';
import { objectAt, stringAt, valueAt } from '../../base/json.js';
import type { Interpreters } from '../../model/interpreters.js';
import { type KubeObject, type Labels, labelsOf } from '../../model/kube/identity.js';
import type { PlacedObject } from '../../model/placed.js';
import { matchesLabels } from '../../model/selectors.js';
import { accountOf } from '../../render/mesh/services/workloads.js';

/** The pods of one template. */
export interface Pods {
  /** Of their workload. */
  readonly key: string;
  readonly namespace: string;
  readonly account: string;
  readonly labels: Labels;
  readonly replicas: number;
}

/** Clusters share most objects, so each is read once. */
const podReader = memoizeWeakly((interpreters: Interpreters) =>
  memoizeWeakly(({ key, object }: PlacedObject): Pods[] => {
    const count = interpreters.of(object)?.count;
    return interpreters.podSpecsOf(object).map((path) => {
      const template = objectAt(object, path.slice(0, -1));
      const replicas = Number((count && valueAt(object, count)) ?? 1);
      return {
        key,
        namespace: object.metadata.namespace ?? '',
        account: accountOf(template),
        labels: labelsOf(template),
        replicas,
      };
    });
  }),
);

/** One cluster's Services, and the pods that the repo puts behind them. */
export class ClusterPods {
  /** By `name.namespace`. */
  readonly services = new Map<string, KubeObject>();
  private readonly byLabel = new Map<string, Pods[]>();

  constructor(objects: readonly PlacedObject[], interpreters: Interpreters) {
    const podsOf = podReader(interpreters);
    // A Rollout that borrows a Deployment's template runs its pods, while the Deployment stands at 0.
    const borrowers = new Map<string, number>();
    for (const { object } of objects) {
      const { name, namespace = '' } = object.metadata;
      if (object.kind === 'Service' && object.apiVersion === 'v1') this.services.set(`${name}.${namespace}`, object);
      const lender = object.kind === 'Rollout' ? stringAt(object, ['spec', 'workloadRef', 'name']) : undefined;
      if (lender)
        borrowers.set(`apps/Deployment/${namespace}/${lender}`, Number(valueAt(object, ['spec', 'replicas']) ?? 1));
    }
    for (const own of objects.flatMap((placed) => (placed.generated ? [] : podsOf(placed)))) {
      const pods = borrowers.has(own.key) ? { ...own, replicas: borrowers.get(own.key) ?? 1 } : own;
      for (const pair of Object.entries(pods.labels))
        getOrCreate(this.byLabel, `${pods.namespace} ${pair.join('=')}`, () => []).push(pods);
    }
  }

  /** Those without replicas too. Undefined if the cluster has no such Service. */
  behind(service: string): Pods[] | undefined {
    const object = this.services.get(service);
    if (!object) return undefined;
    // The Rollouts controller adds its own label to both sides.
    const { 'rollouts-pod-template-hash': hash, ...matchLabels } = objectAt(object, ['spec', 'selector']) as Labels;
    const [first] = Object.entries(matchLabels);
    const candidates = first && this.byLabel.get(`${object.metadata.namespace ?? ''} ${first.join('=')}`);
    return candidates?.filter(({ labels }) => matchesLabels({ matchLabels }, labels)) ?? [];
  }
}
