import { afterEach, expect, test } from 'vitest';
import { courseOfChange } from '../../../src/review/rollout/course.js';
import { app, calls, member, weights } from '../../support/mesh.js';
import { namespace, synced } from '../../support/objects.js';
import { parseAll } from '../../support/render.js';
import { renderingOf } from '../../support/review.js';
import { pushed, startMesh } from './mesh.js';

// Each step's folders are applied one cluster at a time, in the worst order, while every cluster calls. Without retries, so
// that none can hide a fault of the passes.

const URL = 'http://default.orders.global/';
const NAMES = ['west', 'east', 'north'];
const waves = [
  { name: 'first', clusters: { clusterNames: ['west'] } },
  { name: 'second', clusters: { clusterNames: ['north'] } },
  { name: 'rest' },
];
const base = [
  synced('argocd', { rollout: { waves }, mesh: { retries: false, strictMutualTLS: true, leastPrivilege: true } }),
  ...NAMES.map((name) => member(name)),
  namespace('shop'),
  ...app('web', NAMES),
  calls('web', 'orders'),
];
const inWest = [...base, ...app('orders', ['west'])];
let mesh;
afterEach(() => mesh?.stop());

async function apply(name, rendering) {
  const files = [...rendering.folders.get(`clusters/${name}`)].filter(([path]) => path !== 'kustomization.yaml');
  await mesh[name].sync(files.flatMap(([, text]) => parseAll(text)));
  await pushed();
  await mesh[name].tend({ drains: true });
  await pushed();
}

/** Who answered each cluster's calls, in order, and how many there were. */
async function underTraffic(change) {
  const pods = NAMES.map((name) => mesh[name].pod('web'));
  await Promise.all(pods.map((pod) => pod.ask('begin', { url: URL, pause: 20 })));
  await change();
  const logs = await Promise.all(pods.map((pod) => pod.ask('end', { url: URL })));
  const failed = logs.flat().filter(({ by }) => by === 'failed').length;
  console.log(`${failed} failed of ${logs.flat().length}`);
  return { failed, first: logs.map((log) => log[0].by), last: logs.map((log) => log.at(-1).by) };
}

async function staged(from, to) {
  const course = courseOfChange(await renderingOf(from), await renderingOf(to));
  return underTraffic(async () => {
    for (const { pass, clusters } of course.steps) for (const name of clusters) await apply(name, course.at(pass));
  });
}

test('a workload moves between clusters and no request fails, where the same move in one pass loses some', async () => {
  const inEast = [...base, ...app('orders', ['east'])];
  mesh = await startMesh(inWest);
  expect(await staged(inWest, inEast)).toEqual({
    failed: 0,
    first: Array(3).fill('west/orders'),
    last: Array(3).fill('east/orders'),
  });

  const back = await renderingOf(inWest);
  const { failed } = await underTraffic(async () => {
    for (const name of NAMES.toReversed()) await apply(name, back);
  });
  expect(failed).toBeGreaterThan(50);
});

test('weights move from one running copy to another', async () => {
  const [from, to] = ['west', 'east'].map((region) => [
    ...base,
    ...app('orders', ['west', 'east']),
    weights('orders', { [region]: 100 }),
  ]);
  mesh = await startMesh(from);
  expect(await staged(from, to)).toEqual({
    failed: 0,
    first: Array(3).fill('west/orders'),
    last: Array(3).fill('east/orders'),
  });
});
