import { readFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { expect, test } from 'vitest';
import { rollout } from '../../../../src/deliver/rollout/rollout.js';
import { configMap, deployment, namespace, object, placed } from '../../../support/objects.js';
import { errorsOf } from '../../../support/repo.js';
import { fleetmoor } from '../../../support/tools.js';
import { CRASHING_IMAGE } from '../../kubelet.js';

/** A staged rollout, whose gate reads the clusters with the manual's role. */
export function staging(rig) {
  const waves = [{ name: 'canary', clusters: { clusterNames: ['east'] } }, { name: 'prod' }];
  const staged = () => {
    const [settings, ...rest] = rig.fleet()['fleet.yaml'];
    return { 'fleet.yaml': [{ ...settings, spec: { ...settings.spec, rollout: { waves } } }, ...rest] };
  };
  const secret = object('v1', 'Secret', 'shop/key', { stringData: { value: 'unread' } });
  const shop = (image, ...more) => ({
    'shop.yaml': [
      namespace('shop'),
      ...placed([
        deployment('shop/web', { replicas: 1, container: { image } }),
        configMap('shop/conf'),
        secret,
        ...more,
      ]),
    ],
  });
  const images = () =>
    Promise.all([rig.east, rig.edge].map((one) => one.must('-n shop get deployment web -o jsonpath={..image}')));
  let [kubeconfig, lateBy] = ['', 0];
  const run = (verb) =>
    rollout(
      rig.repo.work,
      { verb, reason: 'test' },
      { remote: 'origin', kubeconfig, timeout: 30 },
      () => Date.now() + lateBy,
    );
  const advanceUntil = (wanted) => rig.eventually(async () => expect(await run('advance')).toMatchObject(wanted));

  test('a good change goes through the waves, and not before the canary runs it', async () => {
    const configs = rig.clusters.map(async (one) => {
      await one.must('apply -f -', { input: readFileSync('examples/rollout-rbac.yaml', 'utf8') });
      return one.kubeconfigFor({ token: (await one.must('-n fleetmoor-gate create token fleetmoor-gate')).trim() });
    });
    kubeconfig = (await Promise.all(configs)).join(delimiter);
    await rig.change({
      ...staged(),
      ...shop(
        'app:1',
        object('policy/v1', 'PodDisruptionBudget', 'shop/old', { spec: { maxUnavailable: 1, selector: {} } }),
      ),
    });

    await rig.tool.pause('shop-east', true);
    await rig.merge(shop('app:2'));
    expect(await run('advance')).toMatchObject({ ok: true, changed: ['east'] });
    expect((await run('advance')).waitingFor).toEqual([
      'east: Deployment shop/web differs from its folder',
      'east: PodDisruptionBudget shop/old is not pruned yet',
    ]);

    // The held cluster is in order, and its guard holds it to its own commit.
    const drift = fleetmoor([
      'drift',
      rig.repo.work,
      '--cluster',
      'edge',
      '--exit-code',
      '--kubeconfig',
      rig.edge.kubeconfig,
    ]);
    expect(drift).toMatchObject({ status: 0, stderr: '' });
    const { stdout } = fleetmoor([
      'status',
      rig.repo.work,
      '--cluster',
      'edge',
      '--format',
      'json',
      '--kubeconfig',
      rig.edge.kubeconfig,
    ]);
    expect(JSON.parse(stdout)).toMatchObject({ ok: true, clusters: [{ workloads: { ready: 1, total: 1 } }] });
    await rig.guarded();
    expect((await rig.edge.kubectl('-n shop set image deployment/web main=app:2')).stderr).toContain(
      'denied the request',
    );

    await rig.tool.pause('shop-east', false);
    await advanceUntil({ changed: ['edge'] });
    expect((await images())[0]).toBe('app:2');
    await advanceUntil({ state: 'idle' });
    expect(await images()).toEqual(['app:2', 'app:2']);
  });

  test('a crashing change stops at the canary, though its old pod is ready, and an abort takes it back', async () => {
    await rig.merge(shop(CRASHING_IMAGE));
    await advanceUntil({ waitingFor: ['east: Deployment shop/web is not ready'] });
    expect(await rig.east.must('-n shop get deployment web -o jsonpath={.status.readyReplicas}')).toBe('1');
    lateBy = 31 * 60_000;
    expect(errorsOf(await run('advance'))).toEqual([expect.stringContaining('east: Deployment shop/web is not ready')]);
    await rig.provoke();
    expect(await images()).toEqual([CRASHING_IMAGE, 'app:2']);
    expect((await run('abort')).state).toBe('aborted');
    await rig.eventually(async () => expect(await images()).toEqual(['app:2', 'app:2']));
    await rig.change(rig.baseline());
  });
}
