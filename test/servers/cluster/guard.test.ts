import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { renderToDisk } from '../../../src/index.js';
import { scratch, writeFiles } from '../../support/files.js';
import { startGitServer } from '../../support/git-server.js';
import { startGuard } from '../../support/guard.js';
import {
  autoscaler,
  cluster,
  configMap,
  deployment,
  fleet,
  namespace,
  placed,
  service,
} from '../../support/objects.js';
import { freePort, until } from '../../support/processes.js';
import { rendered } from '../../support/render.js';
import { commitAll, git } from '../../support/tools.js';
import { guardKubeconfig, pointedAt, startCluster, SYNC_TOOL } from '../api-server.js';

const ONCALL = { as: 'pager', groups: ['oncall'] };
const controller = (name) => ({ as: `system:serviceaccount:kube-system:${name}` });
let east, remote, dir, port, guards, objects;

async function publish(image) {
  const guard = { image: 'registry.example.com/fleetmoor:1', breakGlass: { groups: ['oncall'] } };
  const apps = [
    deployment('shop/web', { replicas: 3, container: { image } }),
    deployment('shop/api', { replicas: 2 }),
    deployment('shop/free'),
    autoscaler('shop/api', 'api'),
    service('shop/web'),
    configMap('shop/conf'),
  ];
  dir = writeFiles(
    {
      'fleet.yaml': [fleet({ git: { url: remote.url }, guard }), cluster('east')],
      'shop.yaml': [namespace('shop'), ...placed(apps)],
    },
    dir,
  );
  await renderToDisk(dir);
  const commit = commitAll(dir);
  git(dir, 'push', remote.bare, 'main');
  objects = pointedAt(port, (await rendered(dir)).all('east'));
  return commit;
}

/** With the arguments of its rendered Deployment. */
async function runGuard(atPort) {
  const { args } = objects.find(({ kind, metadata }) => kind === 'Deployment' && metadata.name === 'fleetmoor-guard')
    .spec.template.spec.containers[0];
  return startGuard([...args.slice(1), '--credentials', dir], {
    port: atPort,
    kubeconfig: await guardKubeconfig(east),
  });
}

const verdict = async (args, options) => {
  const { ok, stderr } = await east.kubectl(`-n shop ${args}`, options);
  return ok ? 'allowed' : stderr;
};
const isEnforcing = async () => /denied the request/.test(await verdict('delete configmap conf --dry-run=server'));
const bundles = async () =>
  JSON.parse(await east.must('get validatingwebhookconfiguration fleetmoor-guard -o json')).webhooks.map(
    ({ clientConfig }) => clientConfig.caBundle,
  );

beforeAll(async () => {
  [east, remote, port] = await Promise.all([startCluster(), startGitServer(), freePort()]);
  await publish('app:1');
  // The first install: one sync, with the webhook configuration ahead of what it guards and no guard running.
  await east.sync(objects.toSorted((a, b) => Number(Boolean(b.webhooks)) - Number(Boolean(a.webhooks))));
  await east.must('-n shop create deployment stray --image=app:1');
  guards = await Promise.all([runGuard(port), runGuard()]);
  await until(isEnforcing);
  await east.startControllers();
});
afterEach(() => expect(east.deniedControllers()).toEqual([]));

describe('while it runs', () => {
  test('two replicas that start at once serve under the one caBundle, and a sync leaves that alone', async () => {
    const before = await bundles();
    expect(new Set(before).size).toBe(1);
    for (const guard of guards)
      expect((await guard.send('/healthz', { ca: atob(before[0]), rejectUnauthorized: true })).status).toBe(200);
    await east.sync(objects);
    expect(await bundles()).toEqual(before);
  });

  test('a deleted Secret comes back with the same authority', async () => {
    const before = await bundles();
    await east.must('-n fleetmoor-system delete secret fleetmoor-guard-tls');
    await expect
      .poll(async () => (await east.kubectl('-n fleetmoor-system get secret fleetmoor-guard-tls -o json')).stdout)
      .toContain(before[0]);
  });

  test.each([
    ['set image deployment/web main=app:2', 'image is "app:1" in the repo. Change shop.yaml'],
    ['patch configmap conf -p {"data":{"more":"x"}}', 'data.more is not in the repo'],
    ['scale deployment web --replicas=0', 'spec.replicas is 3'],
    ['scale deployment free --replicas=5', 'spec.replicas is 1 in the repo, by default'],
    ['delete service web', 'cannot be deleted'],
    ['delete namespace shop', 'cannot be deleted'],
    ['delete --raw /api/v1/namespaces/shop/configmaps', 'ConfigMap shop/conf'],
    ['label deployment web fleetmoor.dev/managed-', 'fleetmoor.dev/managed'],
    [
      'patch namespace shop --subresource=status -p {"metadata":{"labels":{"fleetmoor.dev/managed":null}}}',
      'fleetmoor.dev/managed',
    ],
    ['scale deployment fleetmoor-guard --replicas=0 -n fleetmoor-system', 'spec.replicas is 2'],
  ])('kubectl %s is denied', async (args, words) => {
    expect(await verdict(args)).toMatch(/denied the request/);
    expect(await verdict(args)).toContain(words);
  });

  test('kubectl edit is denied', async () => {
    expect(
      await verdict('edit deployment web', { env: { KUBE_EDITOR: 'sed -i.bak s/app:1/app:2/', TMPDIR: scratch() } }),
    ).toContain('denied the request');
  });

  test.each([
    ['rollout restart deployment web'],
    ['label deployment web team=retail'],
    ['scale deployment api --replicas=7'],
    ['scale deployment stray --replicas=7'],
  ])('kubectl %s is allowed', async (args) => {
    expect(await verdict(args)).toBe('allowed');
  });

  test('break-glass passes and is logged; anyone may then repair, and so does a sync', async () => {
    for (const args of ['set image deployment/web main=hotfix:1', 'scale deployment web --replicas=9'])
      expect(await verdict(args, ONCALL)).toBe('allowed');
    await expect.poll(() => guards[0].child.output).toMatch(/"user":"pager".*"spec.replicas".*"break-glass"/);
    expect(await verdict('set image deployment/web main=app:1')).toBe('allowed');
    await east.sync(objects);
    expect(await east.must('-n shop get deployment web -o jsonpath={.spec.replicas}')).toBe('3');
  });

  test('a denial leaves an Event, and a dry run does not', async () => {
    await verdict('patch configmap conf --dry-run=server -p {"data":{"rehearsed":"x"}}');
    await verdict('patch configmap conf -p {"data":{"meant":"x"}}');
    const events = () => east.must('-n shop get events --field-selector reason=DriftDenied');
    await expect.poll(events).toContain('data.meant');
    expect(await events()).not.toContain('rehearsed');
  });

  test('a pushed commit changes the verdict, and with Git gone the last one holds', async () => {
    const commit = await publish('app:2');
    const setting = (image) => verdict(`set image deployment/web main=${image} --dry-run=server`);
    await expect.poll(() => setting('app:2')).toBe('allowed');
    remote.isDown = true;
    await expect.poll(() => setting('app:3')).toMatch(new RegExp(`${commit.slice(0, 12)}.*"app:2".*out of date`));
    expect(await setting('app:2')).toBe('allowed');
    remote.isDown = false;
  });
});

describe('with the guard killed', () => {
  beforeAll(() => Promise.all(guards.map(({ child }) => child.stop())));

  test.each(['set image deployment/web main=app:9', 'scale deployment web --replicas=5', 'delete configmap conf'])(
    'kubectl %s fails closed',
    async (args) => {
      expect(await verdict(args)).toContain('failed calling webhook');
    },
  );

  test.each([
    ['set image deployment/stray app=app:2', undefined],
    ['scale deployment stray --replicas=2', undefined],
    ['create configmap other', undefined],
    ['set image deployment/web main=app:2', { as: SYNC_TOOL }],
    ['scale deployment web --replicas=8', ONCALL],
    ['scale deployment api --replicas=4', controller('horizontal-pod-autoscaler')],
    ['scale deployment free --replicas=4', controller('horizontal-pod-autoscaler')],
    ['annotate --overwrite deployment web deployment.kubernetes.io/revision=7', controller('deployment-controller')],
    [
      'patch service web --subresource=status -p {"status":{"conditions":[{"type":"A","status":"True","reason":"B","message":"","lastTransitionTime":"2027-01-01T00:00:00Z"}]}}',
      { as: 'load-balancer' },
    ],
    ['delete service web', controller('namespace-controller')],
    ['set image deployment/fleetmoor-guard guard=fixed:1 -n fleetmoor-system', undefined],
  ])('kubectl %s carries on', async (args, options) => {
    expect(await verdict(args, options)).toBe('allowed');
  });

  test('it takes over again when it is back', async () => {
    await runGuard(port);
    await expect.poll(isEnforcing).toBe(true);
  });
});
