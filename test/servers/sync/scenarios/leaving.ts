import { expect, test } from 'vitest';
import { cluster } from '../../../support/objects.js';
import { fleetmoor } from '../../../support/tools.js';
import { firstReleaseObjects } from '../fixtures.js';
import { CLUSTERS } from '../rig.js';

/** No removal of a cluster, or of the tool's own objects, may delete a workload. */
export function leaving(rig) {
  const uids = () =>
    Promise.all(rig.clusters.map((one) => one.must('-n shop get deployment web -o jsonpath={.metadata.uid}')));
  const names = async () => Object.keys(await rig.states()).sort();
  const survives = (scenario) => async () => {
    const before = await uids();
    await scenario();
    await rig.settle();
    expect(await uids()).toEqual(before);
  };

  test(
    'the last Push cluster leaves, then the Pull cluster, and both return',
    survives(async () => {
      await rig.merge({ 'clusters.yaml': [CLUSTERS.edge] });
      await rig.eventually(async () => expect(await names()).not.toContain('shop-east'));
      await rig.atRest(rig.expected().filter((name) => name !== 'shop-east'));
      const tryDelete = async () => (await rig.east.kubectl('-n shop delete configmap conf --dry-run=server')).stderr;
      await rig.eventually(async () => expect(await tryDelete()).toMatch(/^Warning: The fleet has no cluster east/));
      await rig.east.must('-n fleetmoor-system delete pods --all');
      await rig.eventually(async () => expect(await tryDelete()).toMatch(/^Warning: The fleet has no cluster east/));
      await rig.merge({ 'clusters.yaml': [CLUSTERS.east, cluster('other', { syncMode: 'Pull' })] });
      await rig.atRest(['shop.hub', 'shop-east']);
      await rig.provoke();
      await rig.merge({ 'clusters.yaml': Object.values(CLUSTERS) });
    }),
  );

  test(
    "unjoin's commands remove the guard and the tool's objects",
    survives(async () => {
      const { stdout } = fleetmoor(['unjoin', 'edge', rig.repo.work]);
      await rig.merge({});
      for (const [, args] of stdout.matchAll(/^ {2}kubectl (.*)$/gm)) await rig.edge.must(args);
      await rig.provoke();
      expect([await names(), (await rig.edge.kubectl('get namespace fleetmoor-system')).ok]).toEqual([
        ['shop-east', 'shop.hub'],
        false,
      ]);
      await rig.merge({ 'clusters.yaml': Object.values(CLUSTERS) });
      await rig.install('pull/edge.yaml');
    }),
  );

  test(
    'the Fleet is renamed, and renamed back',
    survives(async () => {
      for (const name of ['store', 'shop']) {
        rig.name = name;
        await rig.merge(rig.fleet());
        await rig.eventually(async () => expect(await names()).toEqual(rig.expected().sort()));
        await rig.settle();
      }
    }),
  );

  test(
    "the tool's objects are deleted, the first release's take their place, and one apply upgrades those",
    survives(async () => {
      await rig.eventually(async () => {
        await rig.edge.must(`delete ${rig.tool.kinds} --all`);
        await rig.provoke();
        expect(await names()).toEqual([]);
      });
      await rig.edge.must('apply -f -', { input: firstReleaseObjects(rig.isArgo, rig.name, rig.remote.url) });
      await rig.atRest(['shop-east', 'shop-edge']);
      for (const path of ['push', 'pull/edge.yaml']) await rig.install(path);
    }),
  );
}
