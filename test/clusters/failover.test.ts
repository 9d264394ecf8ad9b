import { describe, expect, test } from 'vitest';
import { freeCapacity, ownPodTest } from '../../src/clusters/observe/capacity.js';
import { observedText } from '../../src/clusters/observe/file.js';
import { record } from '../../src/clusters/observe/record.js';
import { Interpreters } from '../../src/model/interpreters.js';
import { keyOf } from '../../src/model/kube/identity.js';
import { renderRevision } from '../../src/render/revisions.js';
import { writeFiles } from '../support/files.js';
import { cluster, configMap, deployment, object, placed, podTemplate, service } from '../support/objects.js';
import { refusal, tryRender } from '../support/render.js';
import { checked } from '../support/review.js';

const START = Date.parse('2030-01-01T00:00:00Z');
const web = deployment('default/web', {
  replicas: 4,
  container: { envFrom: [{ configMapRef: { name: 'settings' } }], resources: { requests: { cpu: '1' } } },
});
const DOWN = { failure: 'unreachable', message: '' };
const ordered = { clusterAffinities: ['west', 'east'].map((name) => ({ affinityName: name, clusterNames: [name] })) };

function up(available, more = {}) {
  const live = { ...web, status: { updatedReplicas: 4, availableReplicas: available } };
  return {
    nodes: { ready: 1, total: 1 },
    lacks: [],
    problems: [],
    workloads: new Map(available === undefined ? [] : [[keyOf(web), live]]),
    ...more,
  };
}

/** A fleet whose clock and sightings the test supplies. */
function fleetOf(placement = ordered, spec = {}, objects = [web, service('web')]) {
  const files = {
    'fleet.yaml': [
      cluster('east'),
      cluster('west'),
      configMap('settings'),
      ...placed(objects, placement, { propagateDeps: true, ...spec }),
    ],
  };
  const run = (more) => renderRevision(writeFiles({ ...files, ...more }), undefined);
  return {
    files,
    async look(seconds, sightings) {
      const { attempt, rendering } = await run();
      const evidence = {
        sightings: new Map(Object.entries({ east: up(), west: up(4), ...sightings })),
        peers: new Map(),
        accepted: [],
        now: START + seconds * 1000,
      };
      const recording = await record(attempt, Boolean(rendering), evidence, (next) =>
        run({ 'observed.yaml': observedText(next) }),
      );
      if (recording.changes.length > 0) files['observed.yaml'] = observedText(recording.spec);
      const result = await tryRender(files);
      return { ...result, ...recording, running: result.holding('Deployment').join(' ') };
    },
  };
}

describe('an outage', () => {
  test('moves workloads after five minutes, purges once they are replaced, and ends on recovery', async () => {
    const fleet = fleetOf();
    expect((await fleet.look(0)).changes).toEqual([]);
    const calm = { ...fleet.files };
    expect((await fleet.look(0, { west: DOWN })).running).toBe('west');
    expect(await fleet.look(299, { west: DOWN })).toMatchObject({ running: 'west', changes: [] });
    expect((await fleet.look(300, { west: DOWN })).running).toBe('east west');
    expect(await fleet.look(310, { west: DOWN, east: up(3) })).toMatchObject({ running: 'east west', changes: [] });
    const moved = await fleet.look(320, { west: DOWN, east: up(4) });
    expect([moved.running, moved.holding('Service'), moved.holding('ConfigMap')]).toEqual([
      'east',
      ['east', 'west'],
      ['east', 'west'],
    ]);
    const during = { ...fleet.files };
    const recovered = await fleet.look(330, { east: up(4) });
    expect([recovered.running, recovered.holding('Service')]).toEqual(['west', ['west']]);
    expect([(await checked(during, calm)).ok, (await checked(fleet.files, during)).ok]).toEqual([true, true]);
  });

  test.each([
    [
      'the grace period',
      {},
      {},
      [
        [899, 'east west'],
        [900, 'east'],
      ],
    ],
    ['Directly', {}, { failover: { cluster: { purgeMode: 'Directly' } } }, [[300, 'east']]],
    ['Immediately', {}, { failover: { cluster: { purgeMode: 'Immediately' } } }, [[300, 'east']]],
    [
      'a toleration',
      {
        clusterTolerations: [
          { key: 'cluster.karmada.io/unreachable', operator: 'Exists', effect: 'NoExecute', tolerationSeconds: 60 },
        ],
      },
      {},
      [
        [59, 'west'],
        [60, 'east west'],
      ],
    ],
    ['an endless toleration', { clusterTolerations: [{ operator: 'Exists' }] }, {}, [[99_999, 'west']]],
  ])('follows %s', async (_, placement, spec, steps) => {
    const fleet = fleetOf({ ...ordered, ...placement }, spec);
    await fleet.look(0, { west: DOWN });
    for (const [seconds, running] of steps) expect((await fleet.look(seconds, { west: DOWN })).running).toBe(running);
  });

  test.each([
    ['most clusters look unreachable', { west: DOWN, east: DOWN }],
    ['the only other has no credential', { west: DOWN, east: { failure: 'unconfigured', message: '' } }],
    ['the credential is refused', { west: { failure: 'credential', message: '' } }],
    ['a right is missing', { west: { problems: ['forbidden'] } }],
  ])('is not begun or advanced when %s', async (_, sightings) => {
    const fleet = fleetOf();
    expect((await fleet.look(0, sightings)).changes).toEqual([]);
    await fleet.look(0, { west: DOWN });
    expect(await fleet.look(9999, sightings)).toMatchObject({ running: 'west', changes: [] });
  });

  test('is also a cluster with no ready node', async () => {
    const [fleet, west] = [fleetOf(), up(0, { nodes: { ready: 0, total: 2 } })];
    await fleet.look(0, { west });
    expect((await fleet.look(900, { west })).running).toBe('east');
  });

  test('leaves a workload that fits nowhere else, and a Job, where they are', async () => {
    const job = object('batch/v1', 'Job', 'migrate', { spec: { template: podTemplate('migrate') } });
    const [pinned, withJob] = [fleetOf({ clusterAffinity: { clusterNames: ['west'] } }), fleetOf(ordered, {}, [job])];
    for (const fleet of [pinned, withJob]) await fleet.look(0, { west: DOWN });
    expect(await pinned.look(900, { west: DOWN })).toMatchObject({
      ok: true,
      running: 'west',
      warnings: expect.stringContaining('cannot move'),
    });
    expect((await withJob.look(900, { west: DOWN })).holding('Job')).toEqual(['west']);
  });
});

describe('an unhealthy application', () => {
  const failing = (application) =>
    fleetOf(ordered, { failover: { application: { decisionConditions: { tolerationSeconds: 10 }, ...application } } });

  test.each([
    ['Directly', 'east', 'east'],
    ['Immediately', 'east', 'east'],
    ['Gracefully', 'east west', 'east'],
    ['Graciously', 'east west', 'east'],
    ['Never', 'east west', 'east west'],
  ])('is evicted %s', async (purgeMode, atFirst, onceReplaced) => {
    const fleet = failing({ purgeMode });
    await fleet.look(0, { west: up(1) });
    expect((await fleet.look(9, { west: up(1) })).running).toBe('west');
    const evicted = await fleet.look(10, { west: up(1) });
    expect([evicted.running, evicted.holding('Service')]).toEqual([atFirst, ['east', 'west']]);
    expect((await fleet.look(20, { west: up(1), east: up(4) })).running).toBe(onceReplaced);
    expect((await fleet.look(30, { east: up(4) })).running).toBe('west');
  });

  test('is purged after its grace period, and let back in when its manifest changes', async () => {
    const fleet = failing({ gracePeriodSeconds: 50 });
    for (const seconds of [0, 10, 59]) expect((await fleet.look(seconds, { west: up(0) })).running).toContain('west');
    expect((await fleet.look(60, { west: up(0) })).running).toBe('east');
    expect(await fleet.look(999, { west: up(), east: up(4) })).toMatchObject({ running: 'east', changes: [] });
    fleet.files['fleet.yaml'] = JSON.parse(JSON.stringify(fleet.files['fleet.yaml']).replace('app:1', 'app:2'));
    expect((await fleet.look(1000, { west: up(), east: up(4) })).running).toBe('west');
  });

  test('is never evicted from everywhere, nor without the policy asking', async () => {
    const fleet = failing({ purgeMode: 'Directly' });
    for (const seconds of [0, 10, 20, 30, 40])
      expect((await fleet.look(seconds, { west: up(0), east: up(0) })).running).not.toBe('');
    expect((await fleetOf().look(0, { west: up(0) })).changes).toEqual([]);
  });
});

describe('capacity', () => {
  const dynamic = {
    replicaScheduling: { replicaSchedulingType: 'Divided', weightPreference: { dynamicWeight: 'AvailableReplicas' } },
  };
  const free = (east, west) => ({
    east: up(4, { free: { cpu: east, pods: '100' } }),
    west: up(4, { free: { cpu: west, pods: '100' } }),
  });

  test('is recorded at first, then only when replicas would move and still fit', async () => {
    const fleet = fleetOf(dynamic);
    expect((await fleet.look(0, free('30', '10'))).replicas()).toEqual({ east: 3, west: 1 });
    for (const figures of [free('29', '11'), free('60', '20')])
      expect((await fleet.look(1, figures)).changes).toEqual([]);
    expect((await fleet.look(2, free('10', '30'))).replicas()).toEqual({ east: 1, west: 3 });
    expect(await fleet.look(3, free('1', '1'))).toMatchObject({
      ok: true,
      changes: [],
      diagnostics: [{ severity: 'error' }],
    });
  });

  test("counts others' pods, and neither our own nor a cordoned node", () => {
    const node = (name, unschedulable) =>
      object('v1', 'Node', name, { spec: { unschedulable }, status: { allocatable: { cpu: '8', pods: '10' } } });
    const pod = (app) =>
      object('v1', 'Pod', `default/${app}`, {
        labels: { app, hash: '1' },
        spec: { nodeName: 'a', containers: [{ resources: { requests: { cpu: '500m' } } }] },
      });
    const others = [pod('web'), pod('other')].filter((one) => !ownPodTest([web], new Interpreters([]))(one));
    expect(freeCapacity([node('a'), node('b', true)], others)).toEqual({ cpu: '7500m', pods: '9' });
  });
});

test('a kind goes only where it is served', async () => {
  expect((await fleetOf({}).look(0, { west: up(4, { lacks: ['v1 Service'] }) })).holding('Service')).toEqual(['east']);
});

test('observed state of a newer format is refused', async () => {
  expect(await refusal({ ...fleetOf().files, 'observed.yaml': observedText({ format: 2, more: 1 }) })).toMatch(
    /^[^\n]*newer Fleetmoor\n[^\n]*\n$/,
  );
});
