import { groupBy } from '../../base/collections.js';
import { objectAt } from '../../base/json.js';
import { groupKindOf, type KubeObject } from '../../model/kube/identity.js';
import type { PlacedObject } from '../../model/placed.js';
import type { IgnoreRule } from '../../model/schema/guard.js';

function isEmptySecret(object: KubeObject): boolean {
  const keys = ['data', 'stringData'].flatMap((field) => Object.keys(objectAt(object, [field])));
  return groupKindOf(object) === 'Secret' && keys.length === 0;
}

/** A chart ships a Secret empty so that its own pods or hooks can fill it in. The guard lets them. */
export function ownSecretRules(cluster: string, objects: readonly PlacedObject[]): IgnoreRule[] {
  const ofCharts = objects.filter(({ source }) => source.yielded?.chart);
  return [...groupBy(ofCharts, ({ source }) => source.yielded?.releases.get(cluster)?.key).values()].flatMap((all) => {
    const users = all
      .filter(({ object }) => groupKindOf(object) === 'ServiceAccount')
      .map(({ object: { metadata } }) => `system:serviceaccount:${metadata.namespace ?? ''}:${metadata.name}`)
      .sort();
    return (users.length > 0 ? all : [])
      .filter(({ object }) => isEmptySecret(object))
      .map(({ object: { metadata } }) => ({
        kind: 'Secret',
        namespace: metadata.namespace,
        name: metadata.name,
        paths: ['/data'],
        users,
      }));
  });
}
