import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { observedText } from '../../src/clusters/observe/file.js';
import { sharesRecord } from '../../src/review/shifts.js';
import { simulate } from '../../src/review/simulate/simulate.js';
import { TrafficModel } from '../../src/review/traffic/model.js';
import { writeFiles } from '../support/files.js';
import { app, calls, member, weights } from '../support/mesh.js';
import { cluster, deployment, fleet, namespace, object, overriding, placed } from '../support/objects.js';
import { checked, renderingOf } from '../support/review.js';
import { fleetmoor } from '../support/tools.js';

const HOST = 'default.orders.global';
const three = [member('west'), member('east'), member('europe')];
const orders = (where, ...more) => [...three, ...app('orders', where), calls('*', 'orders'), ...more];
const westThenEast = weights('orders', { west: 100, east: 0 });
const down = (...names) => names.map((name) => ({ scope: 'cluster', name }));

async function sharesIn(objects) {
  const model = new TrafficModel(await renderingOf(objects));
  return (client, ...lost) => sharesRecord(model.sharesOf(client, HOST, new Set(lost)));
}

describe('shares', () => {
  test('50/50 holds from everywhere, and the survivor takes all', async () => {
    const from = await sharesIn(orders(['west', 'east'], weights('orders', { west: 50, east: 50 })));
    for (const client of ['west', 'east', 'europe']) expect(from(client)).toEqual({ west: 50, east: 50 });
    expect(from('europe', 'west')).toEqual({ east: 100 });
  });

  test.each(['west', 'east', 'europe'])('west then east, from %s', async (client) => {
    const from = await sharesIn(orders(['west', 'east'], westThenEast));
    expect([from(client), from(client, 'west'), from(client, 'east'), from(client, 'west', 'east')]).toEqual([
      { west: 100 },
      { east: 100 },
      { west: 100 },
      {},
    ]);
  });

  test('without a policy a client stays in its region, and one outside spreads', async () => {
    const from = await sharesIn(orders(['west', 'east']));
    expect([from('east'), from('europe')]).toEqual([{ east: 100 }, { east: 50, west: 50 }]);
  });

  test("two clusters share their region's weight", async () => {
    const objects = (policy) => [member('west2', 'west'), ...orders(['west', 'west2', 'east'], policy)];
    expect((await sharesIn(objects(weights('orders', { west: 80, east: 20 }))))('europe')).toEqual({
      west: 40,
      west2: 40,
      east: 20,
    });
    // With one of two left, Envoy counts the region as 1.4 * 50% healthy.
    expect((await sharesIn(objects(westThenEast)))('europe', 'west2')).toEqual({ west: 70, east: 30 });
  });

  test('one provider takes all, or the call is lost', async () => {
    const from = await sharesIn(orders(['west']));
    expect([from('east'), from('east', 'west')]).toEqual([{ west: 100 }, {}]);
  });

  test("an override's 100/0 distribute never fails over", async () => {
    const rule = object('networking.istio.io/v1', 'DestinationRule', `admiral-sync/${HOST}-default-dr`);
    const plaintext = [
      {
        operator: 'replace',
        path: '/spec/trafficPolicy/loadBalancer/localityLbSetting',
        value: { distribute: [{ from: '*', to: { 'west/*': 100 } }] },
      },
    ];
    const from = await sharesIn(
      orders(['west', 'east'], weights('orders', { west: 50, east: 50 }), overriding([rule], { plaintext })),
    );
    expect([from('east'), from('east', 'west')]).toEqual([{ west: 100 }, {}]);
  });

  test('add up to 100 among live providers, or the call is reported lost', async () => {
    const names = ['west', 'west2', 'east', 'europe'];
    const policy = fc.option(
      fc.integer({ min: 0, max: 100 }).map((west) => weights('orders', { west, east: 100 - west })),
    );
    await fc.assert(
      fc.asyncProperty(
        fc.subarray(names, { minLength: 1 }),
        fc.subarray(names, { minLength: 1 }),
        policy,
        async (providers, lost, traffic) => {
          const rendering = await renderingOf([
            member('west2', 'west'),
            ...orders(providers, ...(traffic ? [traffic] : [])),
          ]);
          const { ok, atOnce } = simulate(rendering, down(...lost));
          for (const client of names.filter((name) => !lost.includes(name))) {
            const shares = [...new TrafficModel(rendering).sharesOf(client, HOST, new Set(lost))];
            const reported = atOnce.calls.find(({ clusters }) => clusters.includes(client))?.lost ?? 0;
            expect(shares.reduce((total, [, share]) => total + share, reported)).toBeCloseTo(100, 0);
            expect(shares.filter(([name]) => lost.includes(name) || !providers.includes(name))).toEqual([]);
            if (!traffic && providers.some((name) => !lost.includes(name))) expect(reported).toBe(0);
            if (reported > 0) expect(ok).toBe(false);
          }
        },
      ),
      { seed: 8, numRuns: 80 },
    );
  });
});

const chain = (where) => [
  ...three,
  namespace('shop'),
  ...app('web', ['europe']),
  ...app('orders', ['west', 'east']),
  ...app('stock', where),
  calls('web', 'orders'),
  calls('orders', 'stock'),
];

describe('simulate', () => {
  test('a lost call breaks its callers in turn, and the survivor takes the load', async () => {
    const { ok, atOnce, afterFailover } = simulate(await renderingOf(chain(['west'])), [
      { scope: 'region', name: 'west' },
    ]);
    expect([ok, atOnce.stopped]).toEqual([false, ['Deployment shop/stock']]);
    expect(atOnce.broken).toEqual([
      { service: 'orders', clusters: ['east'], failing: 100, chain: ['default.stock.global'] },
      { service: 'web', clusters: ['europe'], failing: 100, chain: [HOST, 'default.stock.global'] },
    ]);
    expect(atOnce.load).toEqual([{ service: 'orders', cluster: 'east', before: 50, after: 100 }]);
    expect(afterFailover.unfit).toMatchObject([{ subject: 'Deployment shop/stock' }]);
  });

  test('services that call each other settle', async () => {
    const objects = [...chain(['west']).slice(0, -1), calls('orders', 'stock', 'web')];
    expect(simulate(await renderingOf(objects), down('west')).atOnce.broken.map(({ failing }) => failing)).toEqual([
      100, 100,
    ]);
  });

  test('after failover replicas move, and may not fit', async () => {
    const divided = { replicaScheduling: { replicaSchedulingType: 'Divided' } };
    const rendering = await renderingOf([
      cluster('a', { pods: '3', zones: ['x', 'y'] }),
      cluster('b', { zones: ['x'] }),
      ...placed([deployment('web', { replicas: 4 })], divided),
    ]);
    expect(simulate(rendering, [{ scope: 'zone', name: 'x' }])).toMatchObject({
      ok: true,
      down: ['b'],
      afterFailover: {
        replicas: [
          { before: 2, after: 0, clusters: ['b'] },
          { before: 2, after: 4, clusters: ['a'] },
        ],
        unfit: [{ subject: 'Cluster a' }],
      },
    });
  });

  test.each([
    [['cluster=east'], 0, 'no call is lost'],
    [['cluster=europe'], 0, '1 workload stops, though'],
    [['cluster=east', '--down', 'region=west', '--format', 'markdown'], 1, '**Calls lost**'],
    [['region=wset'], 1, 'Did you mean "west"'],
    [['west'], 2, 'cluster=NAME'],
  ])('--down %j exits %i', (args, status, words) => {
    const result = fleetmoor(['simulate', writeFiles({ 'fleet.yaml': chain(['west']) }), '--down', ...args]);
    expect([result.status, result.stdout + result.stderr]).toEqual([status, expect.stringContaining(words)]);
  });
});

describe('a promise', () => {
  const promise = (...services) => fleet({ checks: { resilience: [{ services, survive: 'region' }] } });
  const broken = async (input) =>
    (await checked(input)).findings.filter(({ rule }) => rule === 'resilience').map(({ message }) => message);

  test('names the region and the call that break it', async () => {
    expect(await broken([promise('orders', 'stock'), ...chain(['west', 'east'])])).toEqual([]);
    expect(await broken([promise('orders'), ...chain(['west'])])).toEqual([
      'Identity orders: it does not survive the loss of the region west: its call to default.stock.global fails',
    ]);
    expect(await broken([promise('web'), ...chain(['west', 'east'])])).toEqual([
      expect.stringContaining('region europe'),
    ]);
  });

  test('does not hold up a failover', async () => {
    const outage = { reason: 'unreachable', since: '2030-01-01T00:00:00Z', lastedSeconds: 900 };
    expect(
      await broken({
        'fleet.yaml': [promise('orders'), ...chain(['west', 'east'])],
        'observed.yaml': observedText({ format: 1, clusters: { west: { outage } } }),
      }),
    ).toEqual([]);
  });

  test('for a misspelt service is an error', async () => {
    expect((await checked([promise('ordres'), ...chain(['west'])])).diagnostics).toMatchObject([
      { severity: 'error', remedy: 'Did you mean "orders"?' },
    ]);
  });
});
