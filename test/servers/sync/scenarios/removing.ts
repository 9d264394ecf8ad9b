import { expect, test } from 'vitest';
import { cluster, configMap, deployment, namespace, placed } from '../../../support/objects.js';
import { claim } from '../../../support/repo.js';
import { custom, definition, KEEP, SUSPENDED } from '../fixtures.js';
import { CLUSTERS } from '../rig.js';

const fates = ({ removals }) =>
  Object.fromEntries(removals.map(({ kind, name, action }) => [`${kind}/${name}`, action]));

export function removing(rig) {
  const gone = (id) => rig.eventually(async () => expect(await rig.exists(id)).toBe(false));

  test('a protected object outlives its file, and so do its Namespace and its definition', async () => {
    await rig.change({
      'vault.yaml': [
        namespace('vault'),
        ...placed([claim('vault/data'), custom('Key', 'vault/one')], {}, KEEP),
        ...placed([definition('Key'), configMap('vault/plain')]),
      ],
    });
    expect(fates(await rig.change({ 'vault.yaml': null }))).toEqual({
      'ConfigMap/plain': 'removed',
      'Namespace/vault': 'orphaned',
      'PersistentVolumeClaim/data': 'orphaned',
      'Key/one': 'orphaned',
      'CustomResourceDefinition/keys.example.com': 'orphaned',
    });
    await gone('vault/configmap/plain');
    for (const id of ['namespace/vault', 'vault/pvc/data', 'vault/key/one']) expect(await rig.exists(id)).toBe(true);
    expect((await rig.drift())[0].leftRunning).toContainEqual(expect.objectContaining({ name: 'data' }));
  });

  test('a Namespace goes with all that is in it, under the guard', async () => {
    await rig.change({ 'brief.yaml': [namespace('brief'), ...placed([deployment('brief/page')])] });
    await rig.change({ 'brief.yaml': null });
    await rig.eventually(async () =>
      expect(await rig.field('namespace/brief', '.metadata.name')).toContain('NotFound'),
    );
  });

  test('a suspended object is neither made nor changed, and is pruned whatever its file says', async () => {
    const held = (value, spec, ...more) => ({
      'held.yaml': placed([configMap('shop/held', { value }), ...more], {}, spec),
    });
    const value = () => rig.field('shop/configmap/held', '.data.value');
    await rig.change(held('one'));
    await rig.change(held('two', SUSPENDED, configMap('shop/unborn')));
    expect([await value(), await rig.exists('shop/configmap/unborn')]).toEqual(['one', false]);
    await rig.change(held('two'));
    expect(await value()).toBe('two');
    await rig.change(held('two', { ...SUSPENDED, ...KEEP }));
    expect(fates(await rig.change({ 'held.yaml': null }))).toEqual({ 'ConfigMap/held': 'removed' });
    await gone('shop/configmap/held');
  });

  test('a tainted cluster is pruned at once', async () => {
    const taints = [{ key: 'leaving', effect: 'NoExecute' }];
    const tainted = Object.values(CLUSTERS).map((one) => ({ ...one, spec: { ...one.spec, taints } }));
    await rig.change({ 'clusters.yaml': [...tainted, cluster('spare', { syncMode: 'Pull' })] });
    await gone('shop/deployment/web');
    await rig.change({ 'clusters.yaml': Object.values(CLUSTERS) });
  });
}
