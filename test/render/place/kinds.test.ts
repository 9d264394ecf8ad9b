import { describe, expect, test } from 'vitest';
import { readFiles } from '../../support/files.js';
import {
  autoscaler,
  cluster,
  configMap,
  deployment,
  object,
  placed,
  podTemplate,
  service,
} from '../../support/objects.js';
import { refusal, rendered } from '../../support/render.js';

const DIVIDED = { replicaScheduling: { replicaSchedulingType: 'Divided' } };
const BY_ROOM = { replicaScheduling: { replicaDivisionPreference: 'Aggregated' } };
const two = [cluster('east'), cluster('west')];
const withCpus = (name, cpu) =>
  cluster(name, { status: { resourceSummary: { allocatable: { cpu, memory: '64Gi', pods: 110 } } } });
const interpreter = (spec, name = 'caches') =>
  object('fleetmoor.dev/v1alpha1', 'ResourceInterpreter', name, {
    spec: { target: { group: 'example.com', kind: 'Cache' }, ...spec },
  });
const cache = object('example.com/v1', 'Cache', 'hot', { spec: { size: 5, config: { name: 'tuning' } } });

test('the shipped interpreters are valid declarations', async () => {
  const result = await rendered({
    ...readFiles('policies/kinds'),
    'fleet.yaml': [cluster('east'), ...placed([configMap('a')])],
  });
  expect(result.warnings).toBe('');
});

describe("a kind of one's own", () => {
  test('is divided, and brings what it names', async () => {
    const result = await rendered([
      ...two,
      interpreter({ replicas: '/spec/size', dependencies: [{ kind: 'ConfigMap', name: '/spec/config/name' }] }),
      configMap('tuning'),
      ...placed([cache], DIVIDED, { propagateDeps: true }),
    ]);
    expect(['east', 'west'].map((name) => result.get(name, 'Cache').spec.size)).toEqual([3, 2]);
    expect(result.holding('ConfigMap')).toEqual(['east', 'west']);
    expect(result.warnings).toBe('');
  });

  test('has one interpreter', async () => {
    expect(await refusal([...two, interpreter({}), interpreter({}, 'again')])).toContain(
      'Cache.example.com is already declared',
    );
  });
});

test('a Divided policy warns of what it copies whole, and not of what goes along', async () => {
  const roles = object('kubeflow.org/v1', 'PyTorchJob', 'train', {
    spec: { pytorchReplicaSpecs: { Worker: { template: podTemplate('a') } } },
  });
  const certificate = object('cert-manager.io/v1', 'Certificate', 'web', { spec: {} });
  const { warnings } = await rendered([
    ...two,
    ...placed([deployment('web'), service('web'), certificate, roles], DIVIDED),
    ...placed([cache], DIVIDED),
  ]);
  expect(warnings.match(/\w+(?= \S+ cannot be divided)/g)).toEqual(['PyTorchJob', 'Cache']);
});

test('a FlinkDeployment needs room for its managers, at the larger of their requests', async () => {
  const flink = (parallelism) =>
    object('flink.apache.org/v1beta1', 'FlinkDeployment', 'etl', {
      spec: {
        flinkConfiguration: { 'taskmanager.numberOfTaskSlots': '2' },
        job: { parallelism },
        jobManager: { resource: { cpu: 1, memory: '2048m' } },
        taskManager: { resource: { cpu: 2, memory: '2g' } },
      },
    });
  const fleetOf = (parallelism) => [withCpus('east', 8), ...placed([flink(parallelism)], BY_ROOM)];
  expect((await rendered(fleetOf(5))).get('east', 'FlinkDeployment').spec).toEqual(flink(5).spec);
  expect(await refusal(fleetOf(7))).toContain('room for 5 replicas, and the clusters have 4');
});

test('a Workflow brings its volumes and accounts, and a release only values of the kind that it names', async () => {
  const account = object('v1', 'ServiceAccount', 'runner');
  const workflow = object('argoproj.io/v1alpha1', 'Workflow', 'w', {
    spec: { executor: { serviceAccountName: 'runner' }, volumes: [{ name: 'a', configMap: { name: 'steps' } }] },
  });
  const release = object('helm.toolkit.fluxcd.io/v2', 'HelmRelease', 'r', {
    spec: { valuesFrom: [{ kind: 'Secret', name: 'values' }] },
  });
  const result = await rendered([
    cluster('east'),
    account,
    configMap('steps'),
    configMap('values'),
    object('v1', 'Secret', 'values'),
    ...placed([workflow, release], {}, { propagateDeps: true }),
  ]);
  expect(
    result
      .all('east')
      .map(({ kind, metadata }) => `${kind} ${metadata.name}`)
      .sort(),
  ).toEqual(['ConfigMap steps', 'HelmRelease r', 'Secret values', 'ServiceAccount runner', 'Workflow w']);
});

test('under an autoscaler, a workload without replicas goes to each cluster that has a weight, still without', async () => {
  const staticWeightList = [{ targetCluster: { clusterNames: ['east', 'west'] }, weight: 1 }];
  const result = await rendered([
    ...two,
    cluster('north'),
    ...placed([deployment('web'), autoscaler('web', 'web')], {
      replicaScheduling: { weightPreference: { staticWeightList } },
    }),
  ]);
  expect(result.replicas()).toStrictEqual({ east: undefined, west: undefined });
});

test('an export is taken with no warning for a default', async () => {
  const defaults = {
    preemption: 'Never',
    conflictResolution: 'Abort',
    schedulerName: 'default-scheduler',
    priority: 0,
    association: false,
  };
  expect((await rendered([...two, ...placed([configMap('a')], {}, defaults)])).warnings).toBe('');
});

test('a hook with only a generateName gets that name, and may run again', async () => {
  const hook = object('batch/v1', 'Job', 'migrate', {
    annotations: { 'argocd.argoproj.io/hook': 'PreSync', 'argocd.argoproj.io/hook-delete-policy': 'HookSucceeded' },
    spec: { template: podTemplate('a') },
  });
  const [, policy] = placed([hook]);
  const unnamed = (annotations) => ({ ...hook, metadata: { generateName: 'migrate-', annotations } });
  const { metadata } = (await rendered([...two, unnamed(hook.metadata.annotations), policy])).get(
    'east',
    'Job',
    'migrate',
  );
  expect(metadata.annotations['argocd.argoproj.io/hook-delete-policy']).toBe('HookSucceeded,BeforeHookCreation');
  expect(await refusal([...two, unnamed({}), policy])).toContain('Only a hook');
});
