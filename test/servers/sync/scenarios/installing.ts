import { expect, test } from 'vitest';
import { configMap, deployment, namespace, placed } from '../../../support/objects.js';
import { CLUSTERS } from '../rig.js';

export function installing(rig) {
  test('one apply starts the sync, and a new cluster then needs no step by hand', async () => {
    await rig.merge({
      ...rig.fleet(),
      'clusters.yaml': [CLUSTERS.edge],
      'shop.yaml': [namespace('shop'), ...placed([deployment('shop/web', { replicas: 2 }), configMap('shop/conf')])],
    });
    for (const path of ['push', 'pull/edge.yaml']) await rig.install(path);
    await rig.settle(rig.expected().filter((name) => name !== 'shop-east'));
    await rig.change({ 'clusters.yaml': Object.values(CLUSTERS) });
    await rig.guarded();
    await rig.eventually(async () => expect(await rig.field('shop/deployment/web', '.status.readyReplicas')).toBe('2'));
    await rig.eventually(async () =>
      expect(await rig.both('-n shop delete configmap conf --dry-run=server')).toContain('denied the request'),
    );
  });
}
