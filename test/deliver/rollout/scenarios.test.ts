import { chmodSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { observedText } from '../../../src/clusters/observe/file.js';
import { asHeld } from '../../../src/deliver/rollout/held.js';
import { formatRollout } from '../../../src/present/rollout.js';
import { renderRevision } from '../../../src/render/revisions.js';
import { readFiles, writeFiles } from '../../support/files.js';
import { calls, member } from '../../support/mesh.js';
import { cluster, configMap, deployment, object, only, placed } from '../../support/objects.js';
import { rendered } from '../../support/render.js';
import { claim, errorsOf, settings, waiver } from '../../support/repo.js';
import { CANARY, CRASHING, live, stagedRepo, staging, web } from '../../support/staged.js';
import { fleetmoor, git, GIT_ENV, lacksHelm } from '../../support/tools.js';
import { divided } from './model-fleet.js';

vi.mock('../../../src/clusters/look.js', () => ({
  lookAt: async (...given) => (await import('../../support/staged.js')).lookAt(...given),
}));

const GATED = staging({
  waves: [
    { ...CANARY, soak: '15m' },
    { name: 'prod', approval: true },
  ],
});
const MESH = {
  'clusters.yaml': [member('east'), member('west')],
  'web.yaml': [...divided('web', { east: 1, west: 1 }, 'app:1'), calls('web', 'orders')],
};
const orders = (replicas) => ({ 'orders.yaml': divided('orders', replicas, 'app:1') });
const observed = (clusters) => ({ 'observed.yaml': observedText({ format: 1, clusters }) });
const OUTAGE = { outage: { reason: 'unreachable', since: '2026-01-01T00:00:00Z', lastedSeconds: 900 } };
const targets = (repo, name, app = 'orders') =>
  repo
    .object(name, `admiral-sync/serviceentry-default.${app}.global-se.yaml`)
    .spec.endpoints.map(({ address }) => address.split('.')[0]);

async function expectPlainRender(repo, commit = 'HEAD') {
  const {
    'rollout.json': state,
    '.fleetmoor-output': marker,
    ...files
  } = readFiles(join(repo.checkout('--branch=output'), 'rendered'));
  expect([typeof state, typeof marker]).toEqual(['string', 'string']);
  expect(files).toEqual(Object.fromEntries((await rendered(repo.work, { ref: commit })).files));
}

async function failedCanary(repo) {
  const commit = await repo.merge(web(CRASHING));
  await repo.advance();
  repo.wait(30);
  return { commit, ...(await repo.run('advance')) };
}

test('1: an image goes to the canary, and to prod after the soak and an approval', async () => {
  const repo = await stagedRepo(GATED);
  const commit = await repo.merge(web('app:2'));
  expect(repo.published).toMatchObject({
    outcome: 'unchanged',
    rollout: { waiting: ['east', 'west'], queue: [commit], next: 'fleetmoor rollout advance' },
  });
  expect([await repo.advance(), await repo.advance(), repo.images()]).toEqual([
    'make canary',
    'rolling',
    ['app:2', 'app:1'],
  ]);
  const [shown, before] = [formatRollout(await repo.run('show')), repo.commits()];
  expect(shown).toMatch(
    /canary +\w{12} +make +east\n +prod +\w{12} +- +west[^]*the soak, until 2026-01-01T00:17:00Z\n +approval of the wave prod/,
  );
  expect(shown).toContain(`Next: fleetmoor rollout approve prod --commit ${commit.slice(0, 12)}`);
  repo.wait(15);
  expect([await repo.advance(), repo.commits()]).toEqual(['rolling', before]);
  expect(errorsOf(await repo.run('approve', { wave: 'prd', commit }))).toEqual([
    expect.stringContaining('no cluster is in a wave named prd'),
  ]);
  await repo.run('approve', { wave: 'prod', commit: commit.slice(0, 12) });
  expect(await repo.finish()).toEqual(['make prod', 'idle']);
  await expectPlainRender(repo);
});

test.each([
  ['has not synced', 'app:2', 'behind', 'differs from its folder'],
  ['crashes', CRASHING, undefined, 'is not ready'],
])('2: a canary that %s halts the rollout at its timeout', async (_, image, how, words) => {
  const repo = await stagedRepo();
  await repo.merge(web(image));
  await repo.advance();
  live.set('east', how);
  expect(await repo.advance()).toBe('rolling');
  repo.wait(30);
  for (const result of [await repo.run('advance'), await repo.run('advance')])
    expect([result.state, errorsOf(result)]).toEqual([
      'halted',
      [expect.stringContaining(`east: Deployment shop/web ${words}`)],
    ]);
  expect(repo.images()).toEqual([image, 'app:1']);
});

test('2: a fault from before is excused, unless the change touches that object', async () => {
  const repo = await stagedRepo({ 'old.yaml': placed([deployment('shop/old', { container: { image: CRASHING } })]) });
  await repo.merge(web('app:2'));
  expect(await repo.finish()).toEqual(['make canary', 'make prod', 'idle']);
  await repo.merge({ 'old.yaml': placed([deployment('shop/old', { replicas: 3, container: { image: CRASHING } })]) });
  expect([await repo.advance(), await repo.advance()]).toEqual(['make canary', 'rolling']);
});

test('3: two services change places: both start, callers switch, and then the old copies go', async () => {
  const both = (one, other) => ({
    ...orders({ [one]: 2 }),
    'mail.yaml': [...divided('mail', { [other]: 2 }, 'app:1'), calls('orders', 'mail')],
  });
  const repo = await stagedRepo({ ...MESH, ...both('west', 'east') });
  await repo.merge(both('east', 'west'));
  const pass = async (name) => {
    expect([await repo.advance(), await repo.advance()]).toEqual([`${name} canary`, `${name} prod`]);
    return [repo.replicas('orders'), repo.replicas('mail'), targets(repo, 'east'), targets(repo, 'west')];
  };
  const gatewayEntries = () => repo.files().match(/\w+(?=\/istio-system\/serviceentry-default.orders)/g);
  expect([await pass('make'), gatewayEntries()]).toEqual([[[2, 2], [2, 2], ['west'], ['orders']], ['east']]);
  expect([await pass('route'), gatewayEntries()]).toEqual([[[2, 2], [2, 2], ['orders'], ['east']], ['west']]);
  expect([await pass('prune'), gatewayEntries()]).toEqual([
    [[2, undefined], [undefined, 2], ['orders'], ['east']],
    null,
  ]);
  await expectPlainRender(repo);
});

test('4: replicas grow before they shrink', async () => {
  const repo = await stagedRepo({ ...MESH, ...orders({ east: 8, west: 2 }) });
  await repo.merge(orders({ east: 2, west: 8 }));
  expect([await repo.advance(), repo.replicas('orders')]).toEqual(['make prod', [8, 8]]);
  live.set('west', 'behind');
  expect(await repo.advance()).toBe('rolling');
  live.clear();
  expect([await repo.finish(), repo.replicas('orders')]).toEqual([
    ['prune canary', 'idle'],
    [2, 8],
  ]);
});

test('5: a workload that must not run twice does not move, but its removal and its return go as two rollouts', async () => {
  const alone = (name) => ({
    'db.yaml': placed([deployment('shop/db')], only(name), { failover: { cluster: { purgeMode: 'Directly' } } }),
  });
  const repo = await stagedRepo(alone('west'));
  await repo.merge(alone('east'));
  const refused = await repo.run('advance');
  expect([refused.state, errorsOf(refused)]).toEqual(['idle', [expect.stringContaining('is refused'), 'mixed-state']]);
  await repo.merge({ 'db.yaml': null });
  await repo.merge(alone('east'));
  expect([await repo.advance(), repo.images('db')]).toEqual(['make prod', [undefined, undefined]]);
  expect([await repo.finish(), repo.images('db')]).toEqual([
    ['make canary', 'idle'],
    ['app:1', undefined],
  ]);
});

test('6: merges during a rollout wait, and then go as one that needs its own approval', async () => {
  const repo = await stagedRepo(staging({ waves: [CANARY, { name: 'prod', approval: true }] }));
  const first = await repo.merge(web('app:2'));
  await repo.advance();
  const later = [await repo.merge(web('app:3')), await repo.merge(web('app:4')), await repo.merge(web('app:5'))];
  expect((await repo.run('approve', { wave: 'prod', commit: later[2] })).ok).toBe(false);
  expect((await repo.run('approve', { wave: 'prod', commit: first })).queue).toEqual(later.toReversed());
  expect([await repo.advance(), repo.images()]).toEqual(['make prod', ['app:2', 'app:2']]);
  expect([await repo.advance(), await repo.advance(), repo.images()]).toEqual([
    'make canary',
    'rolling',
    ['app:5', 'app:2'],
  ]);
});

test('7: after a failed canary, a merge for prod alone is gated there again, and a revert ends the rollout', async () => {
  const repo = await stagedRepo();
  await failedCanary(repo);
  const next = await repo.merge({ 'more.yaml': placed([configMap('shop/more')], only('west')) });
  expect(await repo.run('advance')).toMatchObject({
    ok: true,
    state: 'rolling',
    from: repo.first,
    to: next,
    step: { wave: 'canary' },
  });
  repo.wait(30);
  expect([(await repo.run('advance')).state, repo.object('west', 'shop/configmap-more.yaml')]).toEqual([
    'halted',
    undefined,
  ]);
  await repo.merge({ ...web('app:1'), 'more.yaml': null });
  expect(await repo.advance()).toBe('idle');
  await expectPlainRender(repo);
});

test('8: during a halt, an outage and an exception reach every cluster in one publish, with the old image', async () => {
  const homes = { clusterAffinities: ['west', 'north'].map((name) => ({ affinityName: name, clusterNames: [name] })) };
  const jobs = (image) => ({ 'jobs.yaml': placed([deployment('shop/jobs', { container: { image } })], homes) });
  const repo = await stagedRepo({
    ...staging({}, { guard: {} }),
    'clusters.yaml': ['east', 'west', 'north'].map((name) => cluster(name)),
    ...jobs('app:1'),
  });
  await repo.merge({ ...web('app:2'), ...jobs('app:2') });
  await repo.advance();
  await repo.run('halt');
  const older = repo.checkout();
  const exceptions = [{ kind: 'Deployment', name: 'web', until: '2099-01-01', reason: 'incident' }];
  await repo.merge({ ...staging({}, { guard: { exceptions } }), ...observed({ west: OUTAGE }) });
  expect(repo.published).toMatchObject({
    outcome: 'published',
    clusters: ['east', 'north', 'west'],
    rollout: { state: 'halted' },
  });
  for (const name of ['east', 'west', 'north'])
    expect(JSON.stringify(repo.object(name, 'fleetmoor-system/configmap-fleetmoor-guard.yaml'))).toContain('incident');
  expect(JSON.stringify(repo.object('north', 'shop/deployment-jobs.yaml'))).toContain('app:1');
  const tip = repo.tip();
  expect([fleetmoor(['publish', older], { env: GIT_ENV }).status, await repo.advance(), repo.tip()]).toEqual([
    0,
    'halted',
    tip,
  ]);
  expect(errorsOf(await repo.run('skip'))).toEqual([expect.stringContaining('has stopped the rollout')]);
});

test('8: an outage is published from a commit that does not render', async () => {
  const repo = await stagedRepo(web('app:1', { replicaScheduling: { replicaSchedulingType: 'Divided' } }));
  repo.push({ ...observed({ west: OUTAGE }), 'broken.yaml': 'kind: [' });
  expect([(await repo.publish()).outcome, repo.replicas()]).toEqual(['failover-only', [2, undefined]]);
});

test('9: failover that takes the bad canary away does not pass it', async () => {
  const failing = (image) =>
    web(
      image,
      {},
      { propagateDeps: true, failover: { application: { decisionConditions: {}, purgeMode: 'Directly' } } },
    );
  const repo = await stagedRepo(failing('app:1'));
  await repo.merge(failing(CRASHING));
  await repo.advance();
  const time = '2026-01-01T00:00:00Z';
  await repo.merge(
    observed({ east: { workloads: { 'Deployment.apps/shop/web': { unhealthySince: time, evictedAt: time } } } }),
  );
  const isHeldUp = async () =>
    expect([(await repo.run('advance')).waitingFor, repo.images()]).toEqual([
      ['east: Deployment shop/web is recorded as unhealthy or evicted'],
      [undefined, 'app:1'],
    ]);
  await isHeldUp();
  // Nor does a later commit go straight to prod, though the canary's folder lacks the workload in both.
  await repo.run('halt');
  await repo.merge(failing('app:3'));
  await repo.run('resume');
  await repo.advance();
  await isHeldUp();
});

test('10: an unreachable cluster is borne within maxUnreachable, but not as the only witness or as a destination', async () => {
  const names = ['east', 'west', ...Array.from({ length: 19 }, (_, index) => `c${index}`)];
  const waves = [
    { ...CANARY, maxUnreachable: 1 },
    { name: 'prod', maxUnreachable: '10%' },
  ];
  const repo = await stagedRepo({
    ...staging({ waves }),
    'clusters.yaml': names.map((name) => cluster(name)),
    ...orders({ c1: 2 }),
  });
  const waiting = async () => (await repo.run('advance')).waitingFor;
  await repo.merge(web('app:2'));
  await repo.advance();
  live.set('east', 'unreachable');
  expect(await waiting()).toEqual(['no cluster of this step can be seen to run it: east']);
  live.clear();
  for (const name of ['west', 'c2', 'c3']) live.set(name, 'unreachable');
  expect([await repo.advance(), repo.images(), await waiting()]).toEqual([
    'make prod',
    ['app:2', 'app:2'],
    ['c2, c3 and west are unreachable, and the wave prod allows 2'],
  ]);
  live.clear();
  live.set('west', 'unreachable');
  expect(await repo.advance()).toBe('idle');
  await repo.merge({ ...web('app:3'), ...orders({ west: 2 }) });
  expect([await repo.advance(), await repo.advance(), await waiting()]).toEqual([
    'make canary',
    'make prod',
    ['west is unreachable, and gains replicas'],
  ]);
});

test('11: a cluster that joins meanwhile gets its folder from the next rollout, and one that leaves goes in prune', async () => {
  const repo = await stagedRepo();
  const isListed = () => [
    repo.files().includes('clusters/north/'),
    repo.show('rendered/argocd/push/applicationset.yaml').includes('north'),
  ];
  await repo.merge(web('app:2'));
  await repo.advance();
  await repo.merge({ 'north.yaml': [cluster('north')] });
  expect([await repo.advance(), isListed()]).toEqual(['make prod', [false, false]]);
  expect([await repo.finish(), isListed()]).toEqual([
    ['make prod', 'idle'],
    [true, true],
  ]);
  await repo.merge({
    'north.yaml': null,
    ...web('app:3'),
    ...staging({}, { waivers: [waiver('removed-cluster', 'Cluster', 'north')] }),
  });
  expect([await repo.advance(), await repo.advance(), isListed()]).toEqual(['make canary', 'make prod', [true, true]]);
  await repo.finish();
  await expectPlainRender(repo);
});

test('12: a hotfix goes to every cluster and brings nothing else, and one that conflicts changes nothing', async () => {
  const repo = await stagedRepo({ ...GATED, 'conf.yaml': placed([configMap('shop/conf', { level: 'old' })]) });
  await repo.merge(web('app:2'));
  await repo.advance();
  const conflicting = await repo.merge(web('app:3'));
  const fix = await repo.merge({ 'conf.yaml': placed([configMap('shop/conf', { level: 'fixed' })]) });
  const tip = repo.tip();
  expect([errorsOf(await repo.run('hotfix', { commit: conflicting })), repo.tip()]).toEqual([
    [expect.stringMatching(/conflicts with the pinned commit \w+, in web.yaml/)],
    tip,
  ]);
  expect(errorsOf(await repo.run('hotfix', { commit: repo.commit({ 'unmerged.yaml': [] }) }, repo.work))).toEqual([
    expect.stringContaining('is not on the branch main'),
  ]);
  git(repo.work, 'reset', '--hard', fix);
  expect(await repo.run('hotfix', { commit: fix.slice(0, 8) })).toMatchObject({
    ok: true,
    changed: ['east', 'west'],
    hotfixes: [fix],
  });
  const levels = () => ['east', 'west'].map((name) => repo.object(name, 'shop/configmap-conf.yaml').data.level);
  expect([repo.images(), levels()]).toEqual([
    ['app:2', 'app:1'],
    ['fixed', 'fixed'],
  ]);
  await repo.run('skip');
  expect([repo.images(), levels()]).toEqual([
    ['app:2', 'app:2'],
    ['fixed', 'fixed'],
  ]);
  for (let step = 0; step < 3; step++) await repo.run('skip');
  expect(await repo.run('show')).toMatchObject({ state: 'idle', from: fix, hotfixes: [] });
  await expectPlainRender(repo);
});

test('13: an abort in route brings the callers back before the new copy goes, and later merges wait for resume', async () => {
  const repo = await stagedRepo({ ...MESH, ...orders({ west: 2 }) });
  await repo.merge(orders({ east: 2 }));
  for (const step of ['make canary', 'route canary', 'route prod']) expect(await repo.advance()).toBe(step);
  live.set('east', 'behind').set('west', 'behind');
  await repo.run('abort');
  expect([targets(repo, 'east'), targets(repo, 'west'), repo.replicas('orders'), await repo.advance()]).toEqual([
    ['west'],
    ['orders'],
    [2, 2],
    'aborting',
  ]);
  live.clear();
  expect(await repo.advance()).toBe('aborted');
  await expectPlainRender(repo, repo.first);
  await repo.merge(orders({ west: 3 }));
  expect([await repo.advance(), (await repo.run('resume')).state, await repo.advance()]).toEqual([
    'aborted',
    'idle',
    'make prod',
  ]);
});

test('13: an abort that would delete a claim halts, until a waiver is merged', async () => {
  const repo = await stagedRepo();
  await repo.merge({ 'data.yaml': placed([claim('shop/data')]) });
  await repo.advance();
  const result = await repo.run('abort');
  expect([result.state, errorsOf(result), repo.files()]).toEqual([
    'halted',
    ['deleted-volume'],
    expect.stringContaining('persistentvolumeclaim'),
  ]);
  await repo.merge(staging({}, { waivers: [waiver('deleted-volume', 'PersistentVolumeClaim', 'shop/data')] }));
  expect((await repo.run('abort')).state).toBe('aborted');
  await expectPlainRender(repo, repo.first);
});

test('13: onFailure abort goes back by itself, and tries again only what renders differently', async () => {
  const repo = await stagedRepo(staging({ onFailure: 'abort' }));
  expect([(await failedCanary(repo)).state, repo.images()]).toEqual(['aborted', ['app:1', 'app:1']]);
  await repo.merge({ 'README.md': 'words' });
  expect(await repo.run('advance')).toMatchObject({ ok: false, state: 'aborted', changed: [] });
  await repo.merge(web('app:3'));
  expect(await repo.advance()).toBe('make canary');
});

test('14: of runs that race, one takes a step, and one that is killed leaves nothing', async () => {
  const repo = await stagedRepo(staging({}, { guard: {} }));
  await repo.merge(web('app:2'));
  const killed = repo.checkout();
  chmodSync(
    join(writeFiles({ 'pre-push': '#!/bin/sh\nkill -9 $PPID\n' }, join(killed, '.git/hooks')), 'pre-push'),
    0o755,
  );
  const tip = repo.tip();
  expect([(await repo.run('advance', {}, killed)).ok, repo.tip()]).toEqual([false, tip]);

  repo.push(staging({}, { guard: { breakGlass: { groups: ['oncall'] } } }));
  const [one, other] = [repo.checkout(), repo.checkout()];
  const results = await Promise.all([repo.run('advance', {}, one), repo.run('advance', {}, other), repo.publish()]);
  expect([results.flatMap(errorsOf), repo.images()]).toEqual([[], ['app:2', 'app:1']]);
  for (const name of ['east', 'west'])
    expect(JSON.stringify(repo.object(name, 'fleetmoor-system/configmap-fleetmoor-guard.yaml'))).toContain('oncall');
  expect([git(repo.origin, 'merge-base', tip, 'output'), repo.commits(), (await repo.run('show')).step]).toEqual([
    tip,
    3,
    { pass: 'make', wave: 'canary' },
  ]);
});

test('15: a held cluster is judged by its own commit, and nobody renders over it', async () => {
  const repo = await stagedRepo();
  await repo.merge(web('app:2'));
  await repo.advance();
  const { rendering } = await asHeld(repo.work, 'origin', 'published')(await renderRevision(repo.work, undefined));
  expect(['east', 'west'].map((name) => /app:\d/.exec(JSON.stringify(rendering.objects.get(name)))[0])).toEqual([
    'app:2',
    'app:1',
  ]);
  const out = join(repo.checkout('--branch=output'), 'rendered');
  expect(fleetmoor(['render', repo.work, '--out', out])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('holds rollout.json'),
  });

  await repo.merge({ 'fleet.yaml': [settings()] });
  expect([repo.images(), repo.files(), repo.published.rollout]).toEqual([
    ['app:2', 'app:2'],
    expect.not.stringContaining('rollout.json'),
    undefined,
  ]);
  expect([(await repo.run('show')).state, errorsOf(await repo.run('advance'))]).toEqual([
    'off',
    ['the Fleet has no rollout'],
  ]);
});

test('15: status tries what it would record on the held commits too', async () => {
  const capacity = (pods) => observed({ east: { free: { pods } }, west: { free: { pods: '0' } } });
  const repo = await stagedRepo({
    ...web('app:1', { replicaScheduling: { weightPreference: { dynamicWeight: 'AvailableReplicas' } } }),
    ...capacity('9'),
  });
  await repo.merge(web('app:2'));
  const trial = async (pods) =>
    asHeld(repo.work, 'origin', 'written')(await renderRevision(writeFiles(capacity(pods), repo.work), undefined));
  const [roomy, full] = [await trial('5'), await trial('1')];
  expect(roomy.rendering.objects.get('east').map(({ object }) => object.spec?.replicas)).toContain(2);
  expect([full.rendering, errorsOf({ ...full, findings: [] })]).toEqual([
    undefined,
    [expect.stringMatching(/the pinned commit \w+ cannot be rendered.*cannot place/)],
  ]);
});

describe.skipIf(lacksHelm)('with a chart', () => {
  const chart = (image) => ({
    'chart/Chart.yaml': 'apiVersion: v2\nname: web\nversion: 1.0.0\n',
    'chart/templates/web.yaml': [deployment('shop/web', { container: { image } })],
  });
  const release = object('helm.toolkit.fluxcd.io/v2', 'HelmRelease', 'shop/web', {
    spec: { chart: { spec: { chart: './chart', sourceRef: { kind: 'GitRepository', name: 'fleet' } } } },
  });
  const expanding = (guard) => staging({}, { expand: ['HelmRelease'], guard });
  const chartRepo = () => stagedRepo({ ...expanding({}), ...chart('app:1'), 'web.yaml': placed([release]) });

  test('a held cluster keeps that of its own commit, also when an urgent input renders it anew', async () => {
    const repo = await chartRepo();
    await repo.merge(chart('app:2'));
    await repo.advance();
    await repo.merge(expanding({ breakGlass: { groups: ['oncall'] } }));
    expect([repo.published.clusters, repo.images()]).toEqual([
      ['east', 'west'],
      ['app:2', 'app:1'],
    ]);
  });

  test('a commit does not start under another Helm than its lock has', async () => {
    const lock = (tools) => ({ 'fleetmoor.lock': `format: 1\ntools: ${tools}\nkubernetesVersion: v1.30.0\n` });
    const repo = await chartRepo();
    repo.push({ ...chart('app:2'), ...lock('{helm: v2.17.0}') });
    for (const verb of ['advance', 'skip', 'skip-all'])
      expect(errorsOf(await repo.run(verb, { reason: 'hurry' }))).toContainEqual(
        expect.stringContaining('v2.17.0 in the lock'),
      );
    expect(repo.images()).toEqual(['app:1', 'app:1']);
    await repo.merge(lock('{}'));
    expect([await repo.advance(), repo.images()]).toEqual(['make canary', ['app:2', 'app:1']]);
  });
});

test('a commit that changes no folder still becomes the one that failover starts from', async () => {
  const repo = await stagedRepo(web('app:1', only('west')));
  const commit = await repo.merge(
    web('app:1', { clusterAffinities: ['west', 'east'].map((name) => ({ affinityName: name, clusterNames: [name] })) }),
  );
  expect(await repo.run('advance')).toMatchObject({ state: 'idle', from: commit, changed: [] });
  await repo.merge(observed({ west: OUTAGE }));
  expect(repo.images()).toEqual(['app:1', undefined]);
});

test('a folder that differs from its render, as after an upgrade, is mended wave by wave', async () => {
  const repo = await stagedRepo();
  repo.edit('output', (dir) =>
    ['east', 'west'].forEach((name) => rmSync(join(dir, `rendered/clusters/${name}/shop/deployment-web.yaml`))),
  );
  expect([await repo.advance(), repo.images(), await repo.finish()]).toEqual([
    'make canary',
    ['app:1', undefined],
    ['make prod', 'idle'],
  ]);
});

test.each([
  ['is cut off', (text) => text.slice(0, 40), 'it is not JSON'],
  ['lacks a field', (text) => text.replace('"from"', '"form"'), "must have required property 'from'"],
  [
    'has a cluster at no known place',
    (text) => text.replace(/"commit": "\w+/, `"commit": "${'1'.repeat(40)}`),
    'east is neither',
  ],
  ['is of a later format', (text) => text.replace('"format": 1', '"format": 2'), 'newer Fleetmoor'],
  ['pins a commit that is gone', (text) => text.replaceAll(/\b\w{40}\b/g, '1'.repeat(40)), 'cannot be fetched'],
])('a state that %s is an error, and nothing is written', async (_, damage, words) => {
  const repo = await stagedRepo(staging({}, { guard: {} }));
  repo.edit('output', (dir) =>
    writeFiles({ 'rendered/rollout.json': damage(readFiles(dir)['rendered/rollout.json']) }, dir),
  );
  repo.push({ ...web('app:2'), ...staging({}, { guard: { breakGlass: { groups: ['oncall'] } } }) });
  const tip = repo.tip();
  for (const result of [await repo.publish(), await repo.run('advance'), await repo.run('skip')])
    expect(errorsOf(result)).toEqual([expect.stringContaining(words)]);
  expect([repo.tip(), (await repo.run('skip-all')).ok]).toEqual([tip, words === 'cannot be fetched']);
});

test('a state that an editor has saved with a mark and CRLF is read alike', async () => {
  const repo = await stagedRepo();
  repo.edit('output', (dir) =>
    writeFiles(
      { 'rendered/rollout.json': `\uFEFF${readFiles(dir)['rendered/rollout.json'].replaceAll('\n', '\r\n')}` },
      dir,
    ),
  );
  expect(await repo.run('show')).toMatchObject({ ok: true, state: 'idle', from: repo.first });
});

test('skip --all gives everyone the newest commit, but not past the danger rules', async () => {
  const repo = await stagedRepo({ 'data.yaml': placed([claim('shop/data')]) });
  await repo.merge({ ...web('app:2'), 'data.yaml': null });
  expect([errorsOf(await repo.run('skip-all')), repo.images()]).toEqual([['deleted-volume'], ['app:1', 'app:1']]);
  await repo.merge({ 'data.yaml': placed([claim('shop/data')]) });
  expect((await repo.run('skip-all')).state).toBe('idle');
  await expectPlainRender(repo);
});

test('the commands work as they are typed', async () => {
  const repo = await stagedRepo(GATED);
  const commit = await repo.merge(web('app:2'));
  const run = (...args) =>
    fleetmoor(['rollout', ...args], { cwd: repo.work, env: { ...GIT_ENV, KUBECONFIG: join(repo.work, 'none') } });
  expect([run('skip').status, run('approve', 'prod').status]).toEqual([2, 2]);
  expect(run('advance')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Took the step make'),
    stderr: expect.stringContaining('will not be able to look'),
  });
  expect(run('advance')).toMatchObject({ status: 1, stderr: expect.stringContaining('--kubeconfig') });
  expect(run('approve', 'prod', repo.work, '--commit', 'HEAD').status).toBe(0);
  expect(JSON.parse(run('halt', '--reason', 'two\nlines', '--format', 'json').stdout)).toMatchObject({
    state: 'halted',
    to: commit,
    next: 'fleetmoor rollout resume',
  });
  expect(git(repo.origin, 'log', '-1', '--format=%s', 'output')).toBe('Halted: two lines');
});
