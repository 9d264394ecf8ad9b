import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { renderToDisk } from '../../../src/index.js';
import { writeFiles } from '../../support/files.js';
import { startGuard } from '../../support/guard.js';
import {
  autoscaler,
  cluster,
  configMap,
  deployment,
  namespace,
  object,
  placed,
  podTemplate,
  service,
  synced,
} from '../../support/objects.js';
import { freePort, until } from '../../support/processes.js';
import { rendered } from '../../support/render.js';
import { claim } from '../../support/repo.js';
import { fleetmoor } from '../../support/tools.js';
import { guardKubeconfig, pointedAt, startCluster, SYNC_TOOL } from '../api-server.js';
import { CRASHING_IMAGE, startKubelet } from '../kubelet.js';

// The guard and the live commands, under Kubernetes' own controllers.

const ONCALL = { as: 'pager', groups: ['oncall'] };
const workload = (kind, name, more) =>
  object('apps/v1', kind, `shop/${name}`, {
    spec: { selector: { matchLabels: { app: name } }, template: podTemplate(name), ...more },
  });
const scaler = (name, apiVersion, more) => {
  const { spec, ...rest } = autoscaler(`shop/${name}`, name);
  return { ...rest, apiVersion, spec: { ...spec, minReplicas: 2, ...more } };
};
const OBJECTS = [
  claim('shop/data-db-1'),
  workload('StatefulSet', 'db', {
    replicas: 2,
    volumeClaimTemplates: [{ metadata: { name: 'data' }, spec: claim('data').spec }],
    persistentVolumeClaimRetentionPolicy: { whenDeleted: 'Delete' },
  }),
  workload('DaemonSet', 'agent'),
  deployment('shop/web', { replicas: 1 }),
  deployment('shop/api', { replicas: 2 }),
  scaler('api', 'autoscaling/v2'),
  scaler('old', 'autoscaling/v1', { targetCPUUtilizationPercentage: 70 }),
  service('shop/web'),
  configMap('theirs/conf'),
  object('example.com/v1', 'Widget', 'shop/one'),
];
let east, dir, guard, kubelet;

const verdict = async (args, options) => {
  const { ok, stderr } = await east.kubectl(args, options);
  return ok ? 'allowed' : stderr;
};
const ask = (command, ...flags) =>
  JSON.parse(fleetmoor([command, dir, '--kubeconfig', east.kubeconfig, '--format=json', ...flags]).stdout);
const ready = () => ask('status').clusters[0].workloads.ready;

beforeAll(async () => {
  const failover = { application: { decisionConditions: { tolerationSeconds: 0 } } };
  const settings = synced('argocd', { guard: { image: 'fleetmoor:1', breakGlass: { groups: ['oncall'] } } });
  dir = writeFiles({
    'fleet.yaml': [
      settings,
      cluster('east'),
      namespace('shop'),
      ...placed(OBJECTS, {}, { failover, propagateDeps: true }),
    ],
  });
  await renderToDisk(dir);
  const port = await freePort();
  const all = pointedAt(port, (await rendered(dir)).all('east'));
  east = await startCluster();
  await east.defineKinds(all);
  for (const name of ['theirs', 'other']) await east.must(`create namespace ${name}`);
  await east.sync(all);
  guard = await startGuard(['--dir', join(dir, 'rendered')], { port, kubeconfig: await guardKubeconfig(east) });
  await until(async () => /denied the request/.test(await verdict('-n shop delete service web --dry-run=server')));
  await east.startControllers();
  kubelet = await startKubelet(east);
});
afterEach(() => expect(east.deniedControllers()).toEqual([]));
afterAll(() => (kubelet.isRunning = false));

test('every workload comes up, and a StatefulSet owns its rendered claim', async () => {
  await expect.poll(ready, { interval: 1000 }).toBe(4);
  expect(await east.must('-n shop get pvc data-db-1 -o jsonpath={.metadata.ownerReferences[0].name}')).toBe('db');
  expect(ask('drift').clusters[0].drift.map(({ name }) => name)).toEqual(['fleetmoor-guard']);
});

test('an autoscaled workload may be scaled, but not stopped; one that is stopped is drift, and not ready', async () => {
  expect(await verdict('-n shop scale deployment api --replicas=5')).toBe('allowed');
  expect(await verdict('-n shop scale deployment api --replicas=0')).toContain('denied the request');
  await east.must('-n shop scale deployment api --replicas=0', ONCALL);
  await expect.poll(() => east.must('-n shop get pods -l app=api -o name')).toBe('');
  expect([ready(), ask('drift').clusters[0].drift.map(({ name }) => name)]).toEqual([
    3,
    expect.arrayContaining(['api']),
  ]);
  expect(await verdict('-n shop scale deployment api --replicas=2')).toBe('allowed');
});

test('an autoscaler is judged alike at either version', async () => {
  const patch = (version, body, options) =>
    verdict(
      [
        '-n',
        'shop',
        'patch',
        `horizontalpodautoscalers.${version}.autoscaling`,
        'old',
        '--type=merge',
        '-p',
        JSON.stringify(body),
      ],
      options,
    );
  const cpu = (averageUtilization) => ({
    spec: {
      metrics: [{ type: 'Resource', resource: { name: 'cpu', target: { type: 'Utilization', averageUtilization } } }],
    },
  });
  const annotations = {
    'autoscaling.alpha.kubernetes.io/behavior':
      '{"ScaleUp":{"SelectPolicy":"Disabled","Policies":[{"Type":"Pods","Value":1,"PeriodSeconds":15}]}}',
  };
  expect(await patch('v1', { metadata: { annotations } })).toContain('spec.behavior');
  expect(await patch('v2', cpu(90))).toContain('denied the request');
  expect([await patch('v2', cpu(90), ONCALL), await patch('v2', cpu(70))]).toEqual(['allowed', 'allowed']);
});

test('what a newer mutating policy adds is denied with the rule that would allow it', async () => {
  const group = 'admissionregistration.k8s.io/v1';
  const spec = {
    matchConstraints: {
      resourceRules: [{ apiGroups: [''], apiVersions: ['v1'], operations: ['UPDATE'], resources: ['services'] }],
    },
    reinvocationPolicy: 'Never',
    mutations: [
      {
        patchType: 'ApplyConfiguration',
        applyConfiguration: { expression: 'Object{spec: Object.spec{trafficDistribution: "PreferSameZone"}}' },
      },
    ],
  };
  const input = [
    object(group, 'MutatingAdmissionPolicy', 'near', { spec }),
    object(group, 'MutatingAdmissionPolicyBinding', 'near', { spec: { policyName: 'near' } }),
  ];
  await east.must('apply -f -', { input });
  await expect
    .poll(() => verdict('-n shop annotate service web a=b --dry-run=server'))
    .toMatch(/guard.ignore: .*"paths":\["\/spec\/trafficDistribution"\]/);
  await east.must('delete -f -', { input });
});

test('a rollout whose new pods crash is not ready, and its old pods keep it from being evicted', async () => {
  await expect.poll(ready, { interval: 1000 }).toBe(4);
  for (const id of ['deployment/web', 'statefulset/db'])
    await east.must(`-n shop set image ${id} main=${CRASHING_IMAGE}`, { as: SYNC_TOOL });
  const crashing = async () =>
    (await east.must('-n shop get pods -o jsonpath={..image}')).split(CRASHING_IMAGE).length - 1;
  await expect.poll(crashing).toBe(2);
  await expect.poll(() => east.must('-n shop get statefulset db -o jsonpath={.status.updatedReplicas}')).toBe('1');
  const { clusters, changes } = ask('status', '--write');
  expect([clusters[0].workloads, changes.filter((change) => /unhealthy|evicted/.test(change))]).toEqual([
    { ready: 2, total: 4 },
    [],
  ]);
});

test('a Namespace or a definition that holds a managed object stays, and no other waits for the guard', async () => {
  expect(await verdict('delete namespace theirs')).toContain('holds ConfigMap theirs/conf');
  expect(await verdict('delete crd widgets.example.com')).toContain('holds Widget shop/one');
  await guard.child.stop();
  expect([
    await verdict('delete namespace other --wait=false'),
    await verdict('delete namespace theirs --wait=false', ONCALL),
  ]).toEqual(['allowed', 'allowed']);
});
