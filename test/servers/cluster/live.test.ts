import { readFileSync, rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { keyOf } from '../../../src/model/kube/identity.js';
import { readFiles, writeFiles } from '../../support/files.js';
import { calls, entryIn, member, workload } from '../../support/mesh.js';
import { configMap, namespace, object, placed, podTemplate, service, synced } from '../../support/objects.js';
import { stopAll } from '../../support/processes.js';
import { parseAll, rendered } from '../../support/render.js';
import { fleetmoor } from '../../support/tools.js';
import { startCluster } from '../api-server.js';

// Two real API servers. The test stands in for nodes, for the status of workloads and for the sync tool. Its steps build on each other.
const servers = {};
const applied = { east: [], west: [] };
let dir, KUBECONFIG;

const run = (args, kubeconfig = KUBECONFIG) =>
  fleetmoor(args.split(' '), { cwd: dir, env: { PATH: process.env.PATH, KUBECONFIG: kubeconfig } });
const json = (args, kubeconfig) => JSON.parse(run(`${args} --format json`, kubeconfig).stdout);
const setStatus = (name, what, status) =>
  servers[name].must([...`patch ${what} --subresource=status --type=merge -p`.split(' '), JSON.stringify({ status })]);

async function report(name, isHealthy) {
  const { metadata, spec } = JSON.parse(await servers[name].must('get deployment orders -n shop -o json'));
  const ready = isHealthy ? spec.replicas : 0;
  await setStatus(name, 'deployment orders -n shop', {
    observedGeneration: metadata.generation,
    replicas: spec.replicas,
    updatedReplicas: spec.replicas,
    readyReplicas: ready,
    availableReplicas: ready,
  });
}

async function sync(...names) {
  const result = await rendered(dir);
  for (const name of names) {
    const objects = result.all(name);
    await servers[name].defineKinds(objects);
    await servers[name].sync(objects);
    const gone = applied[name].filter((one) => !objects.some((kept) => keyOf(kept) === keyOf(one)));
    if (gone.length > 0) await servers[name].must('delete -f -', { input: gone });
    applied[name] = objects;
  }
  return result;
}

const endpoints = (result, name) =>
  entryIn(result, name)
    .endpoints.map(({ locality }) => locality.split('/')[0])
    .sort();

function declare(failover) {
  const placement = {
    replicaScheduling: { replicaSchedulingType: 'Divided', weightPreference: { dynamicWeight: 'AvailableReplicas' } },
    clusterTolerations: [{ key: 'cluster.karmada.io/unreachable', operator: 'Exists', tolerationSeconds: 0 }],
  };
  const orders = workload('orders', { replicas: 4, container: { resources: { requests: { cpu: '1' } } } });
  const secret = object('v1', 'Secret', 'shop/db', { stringData: { password: 'hunter2' } });
  writeFiles(
    {
      'app.yaml': [
        namespace('shop'),
        calls('*', 'orders'),
        ...placed([orders], placement, { propagateDeps: true, failover }),
        ...placed([service('shop/orders'), secret, configMap('shop/notes')]),
      ],
    },
    dir,
  );
}

beforeAll(async () => {
  const configs = [];
  for (const [name, cpu] of [
    ['east', '8'],
    ['west', '28'],
  ]) {
    const server = (servers[name] = await startCluster(name));
    const node = object('v1', 'Node', 'one', {
      labels: { 'topology.kubernetes.io/region': `us-${name}`, 'topology.kubernetes.io/zone': `us-${name}-a` },
      spec: { providerID: 'aws:///i-1' },
    });
    const gateway = service('istio-system/gateway', undefined, {
      labels: { istio: 'eastwestgateway' },
      spec: { type: 'LoadBalancer', ports: [{ name: 'tls', port: 15443 }] },
    });
    await server.sync([
      namespace('istio-system', { labels: { 'topology.istio.io/network': `net-${name}` } }),
      node,
      gateway,
      object('v1', 'ServiceAccount', 'default/default'),
    ]);
    await setStatus(name, 'node one', {
      allocatable: { cpu, pods: '110' },
      conditions: [{ type: 'Ready', status: 'True' }],
    });
    await setStatus(name, 'service gateway -n istio-system', {
      loadBalancer: { ingress: [{ hostname: `${name}.gw.example.com` }] },
    });
    await server.must('apply -f examples/observer-rbac.yaml');
    const token = (await server.must('create token fleetmoor-observer -n kube-system')).trim();
    const credential = JSON.stringify({
      apiVersion: 'client.authentication.k8s.io/v1',
      kind: 'ExecCredential',
      status: { token },
    });
    configs.push(
      server.kubeconfigFor(
        name === 'east'
          ? { token }
          : { exec: { apiVersion: 'client.authentication.k8s.io/v1', command: 'echo', args: [credential] } },
      ),
    );
  }
  const { spec } = podTemplate('other', { nodeName: 'one', container: { resources: { requests: { cpu: '4' } } } });
  await servers.west.sync([object('v1', 'Pod', 'default/other', { spec })]);
  KUBECONFIG = configs.join(delimiter);
  dir = writeFiles({ 'fleet.yaml': [synced('argocd')] });
});
afterAll(stopAll);

const asAdmin = () => [servers.east.kubeconfig, servers.west.kubeconfig].join(delimiter);

test('both join, with the read-only role, and neither twice', async () => {
  expect(run('join east')).toMatchObject({
    status: 0,
    stderr: '',
    stdout: expect.stringContaining('argocd cluster add east --name east'),
  });
  expect(run('join again --context east')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('already joined, as east'),
  });
  expect(run('join west --mode pull').stdout).toContain('rendered/argocd/pull/west.yaml');
  const text = readFileSync(join(dir, 'cluster-west.yaml'), 'utf8');
  for (const words of [
    await servers.west.must('get namespace kube-system -o jsonpath={.metadata.uid}'),
    'provider: aws',
    'region: us-west',
    '- us-west-a',
    'network: net-west',
    'address: west.gw.example.com',
    'syncMode: Pull',
  ])
    expect(text).toContain(words);
  expect(JSON.stringify(readFiles(dir))).not.toMatch(/token|eyJ/);
});

test('capacity divides the replicas, nothing has drifted, and an idle fleet records nothing', async () => {
  declare({ cluster: { purgeMode: 'Gracefully' } });
  expect(run('status --write').status).toBe(0);
  expect((await sync('east', 'west')).replicas()).toEqual({ east: 1, west: 3 });
  for (const name of ['east', 'west']) await report(name, true);
  const own = object('v1', 'Pod', 'shop/own', {
    labels: workload('orders').spec.template.metadata.labels,
    spec: { ...podTemplate('own', { container: { resources: { requests: { cpu: '20' } } } }).spec, nodeName: 'one' },
  });
  await servers.west.sync([object('v1', 'ServiceAccount', 'shop/default'), own]);
  expect(json('status --write')).toMatchObject({
    changes: [],
    clusters: [
      { state: 'ready', workloads: { ready: 1, total: 1 }, problems: [] },
      { mode: 'Pull', free: { cpu: '24' } },
    ],
  });
  expect(run('drift --exit-code', asAdmin())).toMatchObject({ status: 0, stdout: 'east: no drift\nwest: no drift\n' });
});

test("a kind is recorded as lacking only if no version of it is served, and never for a remote's Istio objects", async () => {
  const objects = [
    object('policy/v1beta1', 'PodDisruptionBudget', 'old'),
    object('example.com/v1', 'Widget', 'one'),
    object('telemetry.istio.io/v1', 'Telemetry', 'one'),
  ];
  const other = writeFiles({
    'fleet.yaml': [member('east'), member('west', 'west', { controlPlane: 'east' }), ...placed(objects)],
  });
  run(`status ${other} --write`);
  const [{ spec }] = parseAll(readFileSync(join(other, 'observed.yaml'), 'utf8'));
  expect([spec.clusters.east.lacks, spec.clusters.west.lacks]).toEqual([
    ['example.com/v1 Widget', 'telemetry.istio.io/v1 Telemetry'],
    ['example.com/v1 Widget'],
  ]);
});

test('drift shows what was changed, removed and left over, past the first page, and hides a Secret', async () => {
  const { east } = servers;
  await east.must('scale deployment orders -n shop --replicas=9');
  await east.must(['patch', 'secret', 'db', '-n', 'shop', '-p', '{"stringData":{"password":"swordfish"}}']);
  await east.must('delete configmap notes -n shop');
  const marks = { labels: { 'fleetmoor.dev/managed': 'true' }, annotations: { 'fleetmoor.dev/source': 'old.yaml' } };
  for (let index = 0; index < 510; index++)
    await east.api(
      'POST',
      '/api/v1/namespaces/shop/podtemplates',
      object('v1', 'PodTemplate', `old${index}`, { ...marks, template: podTemplate('old') }),
    );
  const { status, stdout } = run('drift --cluster east --exit-code', asAdmin());
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /changed {2}Deployment shop\/orders \(app.yaml\)\n {4}spec.replicas: 9 live, 1 in the repo\n.*Secret[^]*missing {2}ConfigMap shop\/notes/,
  );
  expect(stdout.match(/extra {4}PodTemplate/g)).toHaveLength(510);
  expect(stdout).not.toMatch(/hunter2|swordfish|aHVudGVy|c3dvcmRm/);
  await east.api('DELETE', '/api/v1/namespaces/shop/podtemplates');
  await sync('east');
  await report('east', true);
});

test('a bad credential, a missing right or the wrong cluster is a row, and no outage', async () => {
  const before = readFiles(dir);
  const west = (config) => json('status --write', [config, servers.east.kubeconfig].join(delimiter)).clusters;
  const mislabelled = join(
    writeFiles({ config: readFileSync(servers.east.kubeconfig, 'utf8').replaceAll('"east"', '"west"') }),
    'config',
  );
  for (const [config, words] of [
    [servers.west.kubeconfigFor({ token: 'expired' }), 'has expired'],
    [servers.west.kubeconfigFor({ token: (await servers.west.must('create token default')).trim() }), 'forbidden'],
    [servers.west.kubeconfigFor({ exec: { command: 'false' } }), 'no credential'],
    [mislabelled, 'another id'],
  ])
    expect(west(config)).toMatchObject([
      { state: 'ready' },
      { state: 'unknown', problems: [expect.stringContaining(words)] },
    ]);
  expect(readFiles(dir)).toEqual(before);
  expect(run('drift')).toMatchObject({ status: 1, stdout: expect.stringContaining('secrets is forbidden') });
});

test('replicas and endpoints leave a server that is stopped, and come back with it', async () => {
  await servers.west.halt();
  expect(run('status')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/west .* unreachable .*cannot connect/),
  });
  run('status --write');
  const moving = await sync('east');
  expect([moving.replicas(), endpoints(moving, 'east')]).toEqual([{ east: 4, west: 3 }, ['us-east']]);
  await report('east', true);
  run('status --write');
  expect((await sync('east')).replicas()).toEqual({ east: 4 });

  await servers.west.resume();
  expect(json('status --write').changes).toEqual(['west has recovered']);
  const back = await sync('east', 'west');
  expect([back.replicas(), endpoints(back, 'east')]).toEqual([{ east: 1, west: 3 }, ['us-east', 'us-west']]);
});

test.each([
  ['Directly', false, false],
  ['Immediately', false, false],
  ['Gracefully', true, false],
  ['Graciously', true, false],
  ['Never', true, true],
])('an application that is unhealthy in west is purged %s', async (purgeMode, atFirst, onceReplaced) => {
  declare({ application: { purgeMode, decisionConditions: { tolerationSeconds: 0 } } });
  rmSync(join(dir, 'observed.yaml'));
  await servers.west.kubectl('delete deployment orders -n shop');
  await report('east', true);
  run('status --write');
  await sync('east', 'west');
  await report('east', true);
  await report('west', false);
  for (const stays of [atFirst, onceReplaced]) {
    run('status --write');
    const result = await sync('east', 'west');
    expect([result.replicas().east, endpoints(result, 'east')]).toEqual([4, ['us-east']]);
    expect((await servers.west.kubectl('get deployment orders -n shop')).ok).toBe(stays);
    await report('east', true);
  }
});
