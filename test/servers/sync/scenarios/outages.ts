import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { configMap, placed } from '../../../support/objects.js';
import { ONCALL } from '../rig.js';

/** The rows of the table in the guard's manual. */
export function outages(rig) {
  const tryDelete = () => rig.both('-n shop delete configmap conf --dry-run=server');
  const pause = async (isPaused) => {
    for (const name of ['shop-east', 'shop-edge']) await rig.tool.pause(name, isPaused);
  };
  const enforcing = () => rig.eventually(async () => expect(await tryDelete()).toContain('denied the request'));
  const stale = async () => {
    for (const one of rig.clusters)
      await expect
        .poll(async () => (await one.kubectl('-n shop delete configmap conf --dry-run=server')).stderr)
        .toMatch(/denied the request.*out of date/);
  };

  test('a change by break-glass stays while the tool is paused, also as its objects are synced', async () => {
    const image = () => rig.field('shop/deployment/web', '.spec.template.spec.containers[0].image');
    await pause(true);
    expect(await rig.both('-n shop set image deployment/web main=hotfix:1', ONCALL)).toContain('updated');
    await rig.merge(rig.fleet({ ignore: [{ kind: 'ConfigMap', name: 'conf', paths: ['/data/other'] }] }));
    await rig.atRest(rig.expected().filter((name) => name.includes('.')));
    await rig.provoke();
    expect(await image()).toBe('hotfix:1');
    await pause(false);
    await rig.change(rig.fleet());
    expect(await image()).toBe('app:1');
  });

  test('with Git down or a commit broken, the guard serves the last good one and nothing is pruned', async () => {
    await rig.guarded();
    rig.remote.isDown = true;
    await stale();
    rig.remote.isDown = false;
    await rig.eventually(async () => expect(await tryDelete()).not.toContain('out of date'));
    rig.repo.edit('output', (dir) => {
      for (const { name } of rig.clusters) rmSync(join(dir, `rendered/clusters/${name}/shop/configmap-conf.yaml`));
    });
    await stale();
    await rig.provoke();
    expect(await rig.exists('shop/configmap/conf')).toBe(true);
    await rig.change({});
  });

  test('with the guard down, managed objects are locked and all else carries on', async () => {
    for (const kubelet of rig.kubelets) kubelet.isGuardDown = true;
    await rig.eventually(async () => expect(await tryDelete()).toContain('failed calling webhook'));
    expect(await rig.both('-n shop create configmap stray')).toContain('created');
    expect(await rig.both('-n shop annotate configmap conf seen=yes', ONCALL)).toContain('annotated');
    await rig.change({ 'during.yaml': placed([configMap('shop/during')]) });
    for (const one of rig.clusters) await one.must('-n shop delete pods -l app=web');
    await rig.eventually(async () => expect(await rig.field('shop/deployment/web', '.status.readyReplicas')).toBe('2'));
    for (const kubelet of rig.kubelets) kubelet.isGuardDown = false;
    await enforcing();
    await rig.change({ 'during.yaml': null });
  });

  test('it can be switched off while the tool is paused, and comes back with it', async () => {
    await pause(true);
    await rig.both('delete validatingwebhookconfiguration fleetmoor-guard');
    await rig.provoke();
    expect(await tryDelete()).toContain('deleted');
    await pause(false);
    await rig.settle();
    await enforcing();
  });
}
