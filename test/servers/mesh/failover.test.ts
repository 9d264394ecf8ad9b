import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { readFiles } from '../../support/files.js';
import { deployment, only, placed } from '../../support/objects.js';
import { until } from '../../support/processes.js';
import { rendered } from '../../support/render.js';
import { countsFrom, startMesh } from './mesh.js';

// The example `failover`: west serves everyone, and east takes over. Counts are asserted, and times are printed.

const ORDERS = 'http://default.orders.global/';
const WITHOUT_ORDERS = { isStopped: (name) => name === 'orders' };
let mesh;

const workers = (names = ['west', 'east', 'europe']) => names.map((name) => mesh[name].pod('worker'));
const ask = (pods, command, options) => Promise.all(pods.map((pod) => pod.ask(command, { url: ORDERS, ...options })));
const failures = (logs) => logs.map((log) => log.filter(({ by }) => by === 'failed').length);
const seconds = (moments, since) => moments.map((at) => ((at - since) / 1000).toFixed(1)).join(', ');

/** When each stream was first answered by a cluster, after some moment. */
async function firstAnswers(pods, cluster, since) {
  const firsts = async () =>
    (await ask(pods, 'log')).map(
      (log) => log.find(({ by, at }) => at > since && by !== 'failed' && by.startsWith(cluster))?.at,
    );
  await until(
    async () => (await firsts()).every(Boolean),
    () => `${cluster} never answered`,
  );
  return firsts();
}

/** One at a time, as each idle connection to a silent region costs a caller one more timeout. */
async function settledInWest() {
  for (const pod of workers())
    await expect
      .poll(() => countsFrom(pod, ORDERS, 100, { atOnce: 1 }), { timeout: 120_000, interval: 1000 })
      .toEqual({ west: 100 });
}

beforeAll(async () => {
  mesh = await startMesh('examples/failover');
});
afterEach(async () => {
  mesh.cut();
  await mesh.apply('examples/failover');
  await settledInWest();
});
afterAll(() => mesh?.stop());

test('west serves all three regions, and Istio finds nothing to warn of', async () => {
  await settledInWest();
  const output = await rendered('examples/failover');
  for (const { name, istiod } of mesh.clusters) {
    expect(istiod.child.output).not.toContain('ACK ERROR');
    for (const one of output.all(name).filter(({ apiVersion }) => apiVersion.includes('istio.io')))
      expect(await istiod.objectionsTo(one), one.metadata.name).toEqual([]);
  }
  const sidecar = output.get('west', 'Sidecar', 'worker-calls');
  sidecar.spec.egress[0].hosts.push('shop/orders.shop.svc.cluster.local');
  expect(await mesh.west.istiod.objectionsTo(sidecar)).toEqual([expect.stringContaining('duplicated egress host')]);
});

test("a region's pods go: at most one request fails in each proxy, and traffic returns", async () => {
  const outage = Number(process.env.OUTAGE_SECONDS ?? 60);
  await ask(workers(), 'begin');
  await sleep(2000);
  await mesh.west.tend(WITHOUT_ORDERS);
  await sleep(outage * 1000);
  await mesh.west.tend();
  const back = Date.now();
  const returns = await firstAnswers(workers(), 'west', back);
  const logs = await ask(workers(), 'end');
  console.log(
    `Pods gone for ${outage} s: ${failures(logs)} failed of ${logs.map(({ length }) => length)}; back in west after ${seconds(returns, back)} s`,
  );
  for (const log of logs) expect(log.filter(({ by }) => by.startsWith('east')).length).toBeGreaterThan(100);
  expect(Math.max(...failures(logs))).toBeLessThanOrEqual(1);
});

test('a region goes silent: with one request in flight, calls fail over', async () => {
  const pods = workers(['east', 'europe']);
  await ask(pods, 'begin');
  await sleep(2000);
  mesh.cut('silent', 'west');
  const cut = Date.now();
  const moved = await firstAnswers(pods, 'east', cut);
  const early = await ask(pods, 'log');
  await sleep(45_000);
  const logs = await ask(pods, 'end');
  console.log(
    `Silent, callers giving up after 3 s: failed over after ${seconds(moved, cut)} s and ${failures(early)} failures; in 45 s more, ${failures(logs)} in all of ${logs.map(({ length }) => length)}`,
  );
  expect(Math.max(...failures(early))).toBeLessThanOrEqual(4);
});

test('every provider goes and comes back: calls succeed at once', async () => {
  const providers = [mesh.west, mesh.east];
  await ask(workers(), 'begin');
  await Promise.all(providers.map((cluster) => cluster.tend(WITHOUT_ORDERS)));
  await sleep(16_000);
  await Promise.all(providers.map((cluster) => cluster.tend()));
  const back = Date.now();
  const answered = await firstAnswers(workers(), '', back);
  await sleep(5000);
  const late = failures((await ask(workers(), 'end')).map((log) => log.filter(({ at }) => at > back)));
  console.log(
    `All providers gone for 16 s: calls succeeded ${seconds(answered, back)} s after their return, with ${late} more failures`,
  );
  expect(Math.max(...late)).toBeLessThanOrEqual(1);
});

test.each(['/busy', '/reset'])('a request that reached a server is not sent again: %s', async (path) => {
  const served = async () =>
    (await Promise.all([mesh.west, mesh.east].map((one) => one.pod('orders').ask('served')))).reduce(
      (all, one) => all + (one[path] ?? 0),
      0,
    );
  expect(await countsFrom(mesh.europe.pod('worker'), `http://default.orders.global${path}`, 20, { atOnce: 1 })).toEqual(
    { failed: 20 },
  );
  expect(await served()).toBe(20);
});

test('a pod with another account behind the Service gets no call', async () => {
  const impostor = deployment('shop/impostor', { labels: { app: 'orders', version: 'impostor' } });
  impostor.spec.selector.matchLabels = { version: 'impostor' };
  await mesh.apply({ ...readFiles('examples/failover'), 'impostor.yaml': placed([impostor], only('west')) });
  await mesh.west.tend(WITHOUT_ORDERS);
  await sleep(2000);
  for (const pod of workers()) expect(await countsFrom(pod, ORDERS, 50)).toEqual({ east: 50 });
  expect(await mesh.west.pod('orders').ask('served')).toEqual({});
});
