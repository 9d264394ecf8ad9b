import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sum } from '../../../src/base/collections.js';
import {
  ACK,
  cluster,
  configMap,
  deployment,
  object,
  only,
  overriding,
  placed,
  podTemplate,
  service,
} from '../../support/objects.js';
import { refusal, rendered, tryRender } from '../../support/render.js';

const web = (replicas, pod) => deployment('web', { replicas, ...pod });
const dynamic = { weightPreference: { dynamicWeight: 'AvailableReplicas' } };
const aggregated = { replicaDivisionPreference: 'Aggregated' };
const withRoom = (rooms) => Object.entries(rooms).map(([name, pods]) => cluster(name, { pods }));
const closed = [{ key: 'closed', effect: 'NoSchedule' }];

describe('properties', () => {
  const rooms = fc
    .array(fc.nat(30), { minLength: 1, maxLength: 6 })
    .map((list) => withRoom(Object.fromEntries(list.map((pods, index) => [`c${index}`, pods]))));

  test('divided replicas add up and stay within room, or nothing is rendered', async () => {
    const holds = async (clusters, replicas, replicaScheduling) => {
      const result = await tryRender([...clusters, ...placed([web(replicas)], { replicaScheduling })]);
      const room = Object.fromEntries(
        clusters.map(({ metadata, status }) => [metadata.name, status.resourceSummary.allocatable.pods]),
      );
      const byRoom = Object.keys(replicaScheduling).length > 0;
      expect(result.ok).toBe(!byRoom || sum(Object.values(room)) >= replicas);
      if (result.ok) expect(sum(Object.values(result.replicas()))).toBe(replicas);
      if (byRoom)
        for (const [name, share] of Object.entries(result.replicas())) expect(share).toBeLessThanOrEqual(room[name]);
    };
    await fc.assert(fc.asyncProperty(rooms, fc.nat(70), fc.constantFrom({}, dynamic, aggregated), holds));
  });

  test('the order of files and documents changes nothing', async () => {
    const [app, conf] = [web(7, { container: { envFrom: [{ configMapRef: { name: 'conf' } }] } }), configMap('conf')];
    const append = (name) =>
      overriding([app], { argsOverrider: [{ containerName: 'main', operator: 'add', value: [name] }] }, { name });
    const rival = { ...placed([app], only('a'))[1], metadata: { name: 'zz-rival' } };
    const declarations = [
      ...withRoom({ a: 5, b: 5, c: 5 }),
      placed([app], { replicaScheduling: aggregated }, { propagateDeps: true })[1],
      rival,
      append('x'),
      append('y'),
    ];
    const expected = await rendered({ 'app.yaml': [app, conf], 'all.yaml': declarations });
    const holds = async (shuffled, resources) => {
      const files = Object.fromEntries(shuffled.map((one, index) => [`${index % 3}/${index}.yaml`, [one]]));
      expect([...(await rendered({ ...files, 'app.yaml': resources })).files]).toEqual([...expected.files]);
    };
    const inAnyOrder = (list) => fc.shuffledSubarray(list, { minLength: list.length });
    await fc.assert(fc.asyncProperty(inAnyOrder(declarations), inAnyOrder([app, conf]), holds), { numRuns: 25 });
  });
});

describe('affinity terms', () => {
  const overflow = [
    {
      affinityName: 'own',
      clusterNames: ['a'],
      overflowAffinities: [
        { affinityName: 'near', clusterNames: ['a', 'b', 'c'] },
        { affinityName: 'far', clusterNames: ['d'] },
      ],
    },
  ];

  test.each([
    [3, { a: 3 }],
    [7, { a: 4, b: 2, c: 1 }],
    [12, { a: 4, b: 4, c: 2, d: 2 }],
  ])('%i replicas overflow tier by tier, and a Service does not', async (replicas, expected) => {
    const result = await rendered([
      ...withRoom({ a: 4, b: 4, c: 2, d: 50 }),
      ...placed([web(replicas), service('web')], { clusterAffinities: overflow, replicaScheduling: dynamic }),
    ]);
    expect([result.replicas(), result.holding('Service')]).toEqual([expected, ['a']]);
  });

  test('a roomier overflow cluster replaces one that maxGroups would keep', async () => {
    const placement = {
      clusterAffinities: overflow,
      replicaScheduling: dynamic,
      spreadConstraints: [{ maxGroups: 2 }],
    };
    expect(
      (await rendered([...withRoom({ a: 4, b: 4, c: 2, d: 50 }), ...placed([web(20)], placement)])).replicas(),
    ).toEqual({ a: 4, d: 16 });
  });

  test("when no term fits, the error gives each cluster's reason", async () => {
    const clusters = [cluster('a', { taints: closed }), cluster('b', { pods: 1 }), cluster('c')];
    const clusterAffinities = [
      { affinityName: 'first', clusterNames: ['a'] },
      { affinityName: 'second', exclude: ['a'] },
    ];
    const errors = await refusal([...clusters, ...placed([web(2)], { clusterAffinities, replicaScheduling: dynamic })]);
    for (const words of [
      'a: the taint closed:NoSchedule is not tolerated',
      'b and c: not in clusterNames',
      'b: room for 1',
      'c: no status.resourceSummary',
    ]) {
      expect(errors).toContain(words);
    }
  });
});

describe('spread', () => {
  const clusters = [
    cluster('a', { provider: 'aws', region: 'us', zones: ['z1'], pods: 90, labels: { rack: 'r1' } }),
    cluster('b', { provider: 'aws', region: 'us', zones: ['z1'], pods: 80, labels: { rack: 'r1' } }),
    cluster('c', { provider: 'aws', region: 'us', zones: ['z2'], pods: 70, labels: { rack: 'r2' } }),
    cluster('d', { provider: 'gcp', region: 'eu', zones: ['z3'], pods: 20 }),
    cluster('e', { provider: 'gcp', region: 'ap', zones: ['z4'], pods: 10 }),
  ];
  const by = (field, minGroups, maxGroups) => ({ spreadByField: field, minGroups, maxGroups });

  test.each([
    ['no maxGroups is no bound', [by('cluster', 2)], 'abcde'],
    ['by zone', [by('zone', 2, 2), by('cluster', 2, 2)], 'ac'],
    ['by provider', [by('provider', 2), by('cluster', 2, 3)], 'abd'],
    ['by label', [{ spreadByLabel: 'rack', minGroups: 2 }, by('cluster', 1, 2)], 'ac'],
    ['by label alone', [{ spreadByLabel: 'rack', maxGroups: 1 }], 'ab'],
    ['the one provider that has two regions', [by('provider', 1, 1), by('region', 2), by('cluster')], 'de'],
    ['by provider and zone at once', [by('provider', 2), by('zone', 3), by('cluster', 1, 3)], 'acd'],
  ])('%s', async (_, spreadConstraints, expected) => {
    expect(
      (await rendered([...clusters, ...placed([web(2)], { spreadConstraints })])).holding('Deployment').join(''),
    ).toBe(expected);
  });

  test('too few groups is an error', async () => {
    expect(
      await refusal([...clusters, ...placed([web(2)], { spreadConstraints: [by('region', 4), by('cluster')] })]),
    ).toContain('minGroups 4, and the usable clusters give 3');
  });

  test('30 of 60 regions, which no listing of all sets would finish', async () => {
    const many = Array.from({ length: 60 }, (_, index) => cluster(`c${index}`, { region: `r${index}` }));
    expect(
      (
        await rendered([...many, ...placed([web(1)], { spreadConstraints: [by('region', 30), by('cluster', 30)] })])
      ).holding('Deployment'),
    ).toHaveLength(30);
  });
});

describe('presets', () => {
  const site = (name, region, role, taints) =>
    cluster(name, { region, taints, labels: { 'fleetmoor.dev/site': role } });
  const sites = (taints) => [
    site('a', 'us', 'primary', taints),
    site('b', 'us', 'primary', taints),
    site('c', 'eu', 'recovery'),
  ];

  test.each([
    [{ preset: 'active-active' }, [], { a: 3, b: 3, c: 3 }],
    [{ preset: 'active-active', replicaScheduling: {} }, [], { a: 1, b: 1, c: 1 }],
    [{ preset: 'geo-redundant' }, [], { a: 3, b: 3, c: 3 }],
    [{ preset: 'remote-disaster-recovery' }, [], { a: 3, b: 3 }],
    [{ preset: 'remote-disaster-recovery' }, closed, { c: 3 }],
    [{ preset: 'remote-disaster-recovery', ...only('b', 'c') }, [], { b: 3 }],
  ])('%j with the primaries tainted %j', async (placement, taints, expected) => {
    expect((await rendered([...sites(taints), ...placed([web(3)], placement)])).replicas()).toEqual(expected);
  });

  test.each([
    ['active-active', only('a')],
    ['geo-redundant', only('a', 'b')],
  ])('%s refuses a fleet that cannot keep its promise', async (preset, within) => {
    expect(await refusal([...sites([]), ...placed([web(3)], { preset, ...within })])).toContain('minGroups 2');
  });
});

describe('observed state', () => {
  test('a cluster that is not ready, or lacks the API, is left out', async () => {
    const clusters = [
      cluster('a', { status: { conditions: [{ type: 'Ready', status: 'Unknown' }] } }),
      cluster('b', {
        status: { apiEnablements: [{ groupVersion: 'v1', resources: [{ name: 'configmaps', kind: 'ConfigMap' }] }] },
      }),
      cluster('c'),
    ];
    const result = await rendered([...clusters, ...placed([web(1), configMap('conf')])]);
    expect([result.holding('Deployment'), result.holding('ConfigMap')]).toEqual([['c'], ['b', 'c']]);
  });

  test.each([
    ['a limit stands in for a request', { container: { resources: { limits: { cpu: 2 } } } }, 4],
    [
      'the largest init container and overhead count',
      { initContainers: [{ name: 'i', resources: { requests: { cpu: 3 } } }], overhead: { cpu: 1 } },
      2,
    ],
    ['a resource that the cluster lacks', { container: { resources: { requests: { 'example.com/gpu': 1 } } } }, 0],
  ])('%s', async (_, pod, room) => {
    const east = cluster('east', {
      status: { resourceSummary: { allocatable: { cpu: 9, pods: 99 }, allocating: { cpu: '500m' } } },
    });
    expect(await refusal([east, ...placed([web(50, pod)], { replicaScheduling: dynamic })])).toContain(
      `east: room for ${room}\n`,
    );
  });

  test('nodes counted by grade replace the total', async () => {
    const resourceModels = [1, 4].map((min, grade) => ({ grade, ranges: [{ name: 'cpu', min, max: 99 }] }));
    const resourceSummary = {
      allocatable: { cpu: 99, pods: 99 },
      allocatableModelings: [
        { grade: 0, count: 9 },
        { grade: 1, count: 3 },
      ],
    };
    const app = web(50, { container: { resources: { requests: { cpu: 2 } } } });
    expect(
      await refusal([
        cluster('a', { resourceModels, status: { resourceSummary } }),
        ...placed([app], { replicaScheduling: dynamic }),
      ]),
    ).toContain('a: room for 6');
  });
});

describe('kinds', () => {
  const two = withRoom({ a: 4, b: 6 });
  const gang = (objects) => [
    ...two,
    ...placed(objects, { replicaScheduling: { customSchedulingType: 'Gang' } }, { apiVersion: ACK }),
  ];
  const job = (parallelism) =>
    object('batch/v1', 'Job', 'job', { spec: { parallelism, completions: 20, template: podTemplate('job') } });

  test('a gang goes whole to one cluster that has room', async () => {
    const result = await rendered(gang([job(5), configMap('conf')]));
    expect([result.holding('Job'), result.holding('ConfigMap')]).toEqual([['b'], ['a', 'b']]);
    expect(result.get('b', 'Job').spec).toMatchObject({ parallelism: 5, completions: 20 });
    expect(await refusal(gang([job(7)]))).toContain('no one cluster has room');
  });

  test("a gang of several roles counts all its roles' pods", async () => {
    const role = (replicas) => ({ replicas, template: podTemplate('train') });
    const training = (workers) =>
      object('kubeflow.org/v1', 'PyTorchJob', 'train', {
        spec: { pytorchReplicaSpecs: { Master: role(1), Worker: role(workers) } },
      });
    expect((await rendered(gang([training(5)]))).holding('PyTorchJob')).toEqual(['b']);
    expect(await refusal(gang([training(6)]))).toContain('no one cluster has room');
  });

  test('a Rollout is divided and brings its dependencies; a Pod lands once', async () => {
    const rollout = {
      ...web(5, { volumes: [{ name: 'v', projected: { sources: [{ configMap: { name: 'conf' } }] } }] }),
      apiVersion: 'argoproj.io/v1alpha1',
      kind: 'Rollout',
    };
    const pod = object('v1', 'Pod', 'pod', { spec: podTemplate('pod').spec });
    const result = await rendered([
      ...two,
      configMap('conf'),
      ...placed([rollout, pod], { replicaScheduling: dynamic }, { propagateDeps: true }),
    ]);
    expect([result.replicas('Rollout'), result.holding('ConfigMap'), result.holding('Pod')]).toEqual([
      { a: 2, b: 3 },
      ['a', 'b'],
      ['b'],
    ]);
  });

  test("a RayService's share is its head and its workers", async () => {
    const ray = object('ray.io/v1', 'RayService', 'ray', {
      spec: { rayClusterConfig: { workerGroupSpecs: [{ replicas: 6 }, { replicas: 3 }] } },
    });
    const result = await rendered([...two, ...placed([ray], { replicaScheduling: dynamic })]);
    expect(result.get('a', 'RayService').spec.rayClusterConfig.workerGroupSpecs).toEqual([
      { replicas: 2 },
      { replicas: 1 },
    ]);
  });

  test('a dependency goes to the union of its users and its own policy, and only where replicas are', async () => {
    const [app, conf] = [web(1, { container: { envFrom: [{ configMapRef: { name: 'conf' } }] } }), configMap('conf')];
    const result = await rendered([
      ...two,
      cluster('c'),
      ...placed([app], { replicaScheduling: {} }, { propagateDeps: true }),
      ...placed([conf], only('c')),
    ]);
    expect(result.holding('ConfigMap')).toEqual(['a', 'c']);
  });

  test("ACK One's policies name clusters by id", async () => {
    expect(
      (
        await rendered([
          cluster('a'),
          cluster('b', { id: 'c81f' }),
          ...placed([web(1)], only('c81f'), { apiVersion: ACK }),
        ])
      ).holding('Deployment'),
    ).toEqual(['b']);
  });

  test.each(['3', -1, 1.5])('replicas: %j is refused at its line', async (replicas) => {
    expect(await refusal([...two, ...placed([web(replicas)])])).toContain('spec.replicas is not a count');
  });
});
