import { setTimeout as sleep } from 'node:timers/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { configMap, object, overriding, placed } from '../../../support/objects.js';
import { SUSPENDED } from '../fixtures.js';

/** The guard's pod as the first release had it. */
const OLDER = [
  ['containers/0/ports/0/containerPort', 8443],
  ['containers/0/args/14', '8443'],
  ['priorityClassName', 'system-cluster-critical'],
  ...['runAsUser', 'runAsGroup', 'fsGroup'].map((key) => [`securityContext/${key}`, 1000]),
].map(([path, value]) => ({
  path: `/spec/template/spec/${path}`,
  operator: path.includes('Context') ? 'add' : 'replace',
  value,
}));

/** Where the guard and the sync tool meet. */
export function guarding(rig) {
  const rolledOut = () =>
    rig.both('-n fleetmoor-system rollout status deployment/fleetmoor-guard --timeout=2m').catch(() => undefined);
  const ports = () =>
    rig.both('-n fleetmoor-system get pods -o jsonpath={.items[*].spec.containers[0].ports[0].containerPort}');
  const runsOn = (port) => rig.eventually(async () => expect([await rolledOut(), await ports()][1]).toBe(port));

  test("the guard answers throughout an upgrade from the first release's pod", async () => {
    const guard = object('apps/v1', 'Deployment', 'fleetmoor-system/fleetmoor-guard');
    await rig.change({ 'older.yaml': [overriding([guard], { plaintext: OLDER }, { name: 'older' })] });
    await runsOn('8443');
    let isUpgrading = true;
    const answers = rig.clusters.map(async ({ api }) => {
      const all = [];
      for (; isUpgrading; await sleep(100))
        all.push((await api('DELETE', '/api/v1/namespaces/shop/configmaps/conf?dryRun=All')).body.message);
      return all;
    });
    await rig
      .change({ 'older.yaml': null })
      .then(() => runsOn('10250'))
      .finally(() => (isUpgrading = false));
    for (const all of await Promise.all(answers)) {
      expect(all.length).toBeGreaterThan(10);
      expect(all.filter((message) => !/denied the request/.test(message))).toEqual([]);
    }
  });

  test("a person may apply a cluster's folder, but not a suspended file, nor take an object out of the tool's hands", async () => {
    await rig.change({ 'held.yaml': placed([configMap('shop/paused')]) });
    await rig.change({ 'held.yaml': placed([configMap('shop/paused')], {}, SUSPENDED) });
    await rig.guarded();
    const folder = join(rig.repo.checkout('--branch=output'), 'rendered/clusters/east');
    const { stderr } = await rig.east.kubectl(['apply', '--server-side', '--dry-run=server', '-k', folder]);
    expect(stderr.trim().split('\n')).toEqual([expect.stringMatching(/ConfigMap shop\/paused.*skip it for good/)]);
    const edits = rig.isArgo
      ? [
          'annotate configmap conf argocd.argoproj.io/tracking-id-',
          'annotate configmap conf argocd.argoproj.io/sync-options=Prune=false',
        ]
      : [
          'label configmap conf kustomize.toolkit.fluxcd.io/name-',
          'annotate configmap conf kustomize.toolkit.fluxcd.io/prune=disabled',
        ];
    for (const edit of edits) expect(await rig.both(`-n shop ${edit}`)).toContain('denied the request');
    await rig.change({ 'held.yaml': null });
  });
}
