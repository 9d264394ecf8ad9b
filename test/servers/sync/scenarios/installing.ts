import { expect, test } from 'vitest';
import { CLUSTERS } from '../rig.js';

export function installing(rig) {
  test('one apply starts the sync, and a new cluster then needs no step by hand', async () => {
    await rig.merge({ ...rig.baseline(), 'clusters.yaml': [CLUSTERS.edge] });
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
