import { groupBy, memoize, sum } from '../../base/collections.js';
import { listAt, objectAt, stringAt, valueAt } from '../../base/json.js';
import { count } from '../../base/wording.js';
import type { Fleet } from '../../model/fleet.js';
import { scaleTargetOf } from '../../model/kube/autoscalers.js';
import { describe, groupKindOf, identityKey, labelsOf } from '../../model/kube/identity.js';
import type { ClusterObjects, PlacedObject } from '../../model/placed.js';
import type { LabelSelector } from '../../model/schema/common.js';
import { matchesLabels } from '../../model/selectors.js';
import { about, type FindingSink, type Observation } from '../finding.js';

// Objects that a server accepts, and that do nothing or harm beside what else their cluster gets.

type Held = ReadonlyMap<string, PlacedObject>;

function idleAutoscaler(placed: PlacedObject, here: Held): Observation[] {
  const target = scaleTargetOf(placed.object);
  if (!target || here.has(identityKey(target))) return [];
  const message = `it scales ${describe(target)}, which is not placed here`;
  const remedy = 'Give both the same clusters. If something else makes it, waive the rule.';
  return [about(placed, ['spec', 'scaleTargetRef'], 'autoscaler-without-workload', message, remedy)];
}

/** The pods that a budget covers, at their fewest. */
function podsUnder({ object }: PlacedObject, neighbours: readonly PlacedObject[], { interpreters }: Fleet): number {
  const selector = valueAt(object, ['spec', 'selector']) as LabelSelector | undefined;
  const least = new Map(
    neighbours.flatMap(({ object: one }) => {
      const target = scaleTargetOf(one);
      const minimum = valueAt(one, ['spec', 'minReplicas']) ?? valueAt(one, ['spec', 'minReplicaCount']) ?? 1;
      return target ? [[identityKey(target), minimum] as const] : [];
    }),
  );
  const isCovered = ({ object: one }: PlacedObject): boolean =>
    interpreters
      .podSpecsOf(one)
      .some((path) => selector && matchesLabels(selector, labelsOf(objectAt(one, path.slice(0, -1)))));
  return sum(
    neighbours.filter(isCovered).map(({ key, object: one }) => {
      const path = interpreters.of(one)?.count;
      return path ? Number(least.get(key) ?? valueAt(one, path) ?? 1) : NaN;
    }),
  );
}

function blockingBudget(placed: PlacedObject, neighbours: readonly PlacedObject[], fleet: Fleet): Observation[] {
  const wanted = valueAt(placed.object, ['spec', 'minAvailable']);
  if (typeof wanted !== 'number' && typeof wanted !== 'string') return [];
  const pods = podsUnder(placed, neighbours, fleet);
  const kept = typeof wanted === 'string' ? Math.ceil((pods * parseInt(wanted)) / 100) : wanted;
  if (!(pods > 0 && kept >= pods)) return [];
  const message = `it keeps ${count(kept, 'pod')}, and the cluster has ${pods}, so their nodes cannot be drained`;
  return [
    about(placed, ['spec', 'minAvailable'], 'budget-blocks-drain', message, 'Use maxUnavailable, or add replicas.'),
  ];
}

/** An install manifest that counts on `kubectl -n` leaves its account in `default`, and binds one elsewhere. */
function strayBinding(placed: PlacedObject, here: Held): Observation[] {
  return listAt(placed.object, ['subjects']).flatMap((subject, index) => {
    const [kind, name = '', namespace = placed.object.metadata.namespace] = ['kind', 'name', 'namespace'].map((key) =>
      stringAt(subject, [key]),
    );
    const accountIn = (home?: string): PlacedObject | undefined =>
      here.get(identityKey({ group: '', kind: 'ServiceAccount', namespace: home, name }));
    if (kind !== 'ServiceAccount' || name === 'default' || accountIn(namespace) || !accountIn('default')) return [];
    const message = `it binds ServiceAccount ${namespace ?? ''}/${name}, but the repo puts that account in default`;
    const remedy = 'Give the account, and what is installed with it, a metadata.namespace.';
    return about(placed, ['subjects', index], 'binding-without-account', message, remedy);
  });
}

export function checkCompanions(fleet: Fleet, objects: ClusterObjects, report: FindingSink): void {
  const kindOf = memoize(({ object }: PlacedObject) => groupKindOf(object));
  for (const [cluster, all] of objects) {
    const here = new Map(all.map((placed) => [placed.key, placed]));
    const byNamespace = groupBy(all, ({ object }) => object.metadata.namespace);
    const problemsOf = (placed: PlacedObject): Observation[] => {
      if (kindOf(placed) === 'PodDisruptionBudget.policy')
        return blockingBudget(placed, byNamespace.get(placed.object.metadata.namespace) ?? [], fleet);
      return kindOf(placed).endsWith('RoleBinding.rbac.authorization.k8s.io')
        ? strayBinding(placed, here)
        : idleAutoscaler(placed, here);
    };
    for (const placed of all)
      for (const observed of placed.generated ? [] : problemsOf(placed)) report(cluster, observed);
  }
}
