import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { sharesRecord } from '../../../src/review/shifts.js';
import { TrafficModel } from '../../../src/review/traffic/model.js';
import { app, calls, istio, member, weights } from '../../support/mesh.js';
import { fleet, namespace, object, only, placed } from '../../support/objects.js';
import { renderingOf } from '../../support/review.js';
import { countedLike, missOf, startMesh } from './mesh.js';

// Holds the traffic model to the proxies. Two clusters share a region, and one gateway has a name and not an address.

const REGIONS = { a: 'west', b: 'west', c: 'east', d: 'europe' };
const NAMES = Object.keys(REGIONS);
const CALLER = { namespace: 'shop', account: 'web', labels: { app: 'web', identity: 'web' } };
const BASE = [
  fleet({ mesh: { strictMutualTLS: true, leastPrivilege: true } }),
  ...NAMES.map((name, index) =>
    member(name, REGIONS[name], index === 0 ? {} : { gateway: { address: `192.0.2.${index}` } }),
  ),
  namespace('shop'),
  ...app('web', NAMES),
];
let mesh;

beforeAll(async () => {
  mesh = await startMesh(BASE);
});
afterAll(() => mesh?.stop());

/** Gives the largest miss. */
async function compare(objects, host, outages, { port = '', ...options } = {}) {
  const model = new TrafficModel(await renderingOf(objects));
  const misses = [];
  for (const down of outages) {
    mesh.cut('refusing', ...down);
    for (const client of NAMES.filter((name) => !down.includes(name))) {
      const shares = sharesRecord(model.follow(client, host, CALLER, new Set(down)).shares);
      const counts = await countedLike(mesh[client].pod('web'), `http://${host}${port}/`, shares, options);
      const story = JSON.stringify({ client, down, shares, counts });
      misses.push(missOf(counts, shares));
      expect.soft(misses.at(-1), story).toBeLessThanOrEqual(2);
    }
  }
  mesh.cut();
  console.log(`${host}: ${misses.length} comparisons, the largest miss ${Math.max(...misses).toFixed(1)} points`);
}

const POLICIES = [undefined, [100, 0], [100, 0, 0], [50, 50], [80, 20], [50, 30, 20]];
const CASE = fc.record({
  homes: fc.subarray(NAMES, { minLength: 2 }),
  policy: fc.constantFrom(...POLICIES),
  regions: fc.shuffledSubarray(['west', 'east', 'europe'], { minLength: 3 }),
  down: fc.subarray(NAMES, { minLength: 1, maxLength: 2 }),
});
const cases = fc.sample(fc.noBias(CASE), {
  seed: Number(process.env.SEED ?? 17),
  numRuns: Number(process.env.RUNS ?? 8),
});

test.each(cases.map((one, index) => [JSON.stringify(one), one, index]))(
  '%s',
  async (_, { homes, policy, regions, down }, index) => {
    // Each has a host of its own, and so starts with nothing ejected.
    const name = `orders${index}`;
    const byRegion = policy && Object.fromEntries(policy.map((weight, place) => [regions[place], weight]));
    const objects = [...BASE, ...app(name, homes), calls('web', name), ...(policy ? [weights(name, byRegion)] : [])];
    await mesh.apply(objects);
    await compare(objects, `default.${name}.global`, [[], down]);
  },
);

test('TCP, by connections', async () => {
  const objects = [
    ...BASE,
    ...app('db', ['a', 'c'], { ports: [{ name: 'tcp-db', port: 5432 }] }),
    calls('web', 'db'),
    weights('db', { west: 80, east: 20 }),
  ];
  await mesh.apply(objects);
  await compare(objects, 'default.db.global', [[]], { port: ':5432', isReused: false });
});

test("a user's routes, a subset without endpoints, and a policy that denies in one cluster", async () => {
  const to = (name, weight, subset) => ({ destination: { host: `default.${name}.global`, subset }, weight });
  const deny = object('security.istio.io/v1', 'AuthorizationPolicy', 'shop/deny', {
    spec: {
      selector: { matchLabels: { app: 'new' } },
      action: 'DENY',
      rules: [{ from: [{ source: { namespaces: ['shop'] } }] }],
    },
  });
  const objects = [
    ...BASE,
    ...app('old', ['a']),
    ...app('new', ['c', 'd']),
    calls('web', 'old', 'new'),
    ...placed([deny], only('d')),
    ...placed(
      [
        istio('VirtualService', 'shop/split', {
          hosts: ['default.old.global'],
          http: [{ route: [to('old', 50), to('new', 40), to('new', 10, 'none')] }],
        }),
      ],
      only('a'),
    ),
  ];
  await mesh.apply(objects);
  await compare(objects, 'default.old.global', [[], ['a']]);
});
