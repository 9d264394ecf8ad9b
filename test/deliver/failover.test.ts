import { describe, expect, test } from 'vitest';
import { cluster, deployment, namespace, object, placed } from '../support/objects.js';
import { claim, errorsOf, fleetRepo, settings } from '../support/repo.js';
import { checked } from '../support/review.js';

const ordered = { clusterAffinities: ['west', 'east'].map((name) => ({ affinityName: name, clusterNames: [name] })) };
const pod = { replicas: 4, volumes: [{ name: 'data', persistentVolumeClaim: { claimName: 'data' } }] };
const quota = object('v1', 'ResourceQuota', 'shop/pods', { spec: { hard: { pods: '2' } } });
const calm = {
  'fleet.yaml': [settings(), cluster('east'), cluster('west'), namespace('shop')],
  'data.yaml': [namespace('data')],
  'app.yaml': [claim('shop/data'), ...placed([deployment('shop/web', pod)], ordered, { propagateDeps: true })],
  'quota.yaml': placed([quota], { clusterAffinity: { clusterNames: ['east'] } }),
};
const observed = (clusters) => ({
  'observed.yaml': [object('fleetmoor.dev/v1alpha1', 'ObservedState', 'observed', { spec: { format: 1, clusters } })],
});
const outage = { reason: 'unreachable', since: '2030-01-01T00:00:00Z', lastedSeconds: 300 };
const [begun, purged, over] = [{ west: { outage } }, { west: { outage: { ...outage, replaced: true } } }, {}].map(
  observed,
);
const invalid = { 'bad.yaml': placed([object('v1', 'ConfigMap', 'shop/bad', { dta: {} })]) };

describe('in its pull request', () => {
  test('each step of a failover passes, though it breaks a quota and takes a claim away again', async () => {
    const steps = [{}, begun, purged, over].map((state) => ({ ...calm, ...state }));
    const results = [
      await checked(steps[1], steps[0]),
      await checked(steps[2], steps[1]),
      await checked(steps[3], steps[2]),
    ];
    expect(results.map(errorsOf)).toEqual([[], [], []]);
    expect(results.map(({ ids }) => ids)).toEqual([['quota-exceeded'], ['quota-exceeded'], []]);
  });

  test('an error that the base has too does not hold it up, and holds up any other change', async () => {
    const base = { ...calm, ...invalid };
    expect(errorsOf(await checked({ ...base, ...purged }, base))).toEqual([]);
    expect(errorsOf(await checked({ ...base, ...purged }, { ...base, ...purged }))).toEqual(['unknown-field']);
  });

  test('no other change can hide behind it', async () => {
    const { 'data.yaml': data, 'app.yaml': app, ...rest } = calm;
    expect(errorsOf(await checked({ ...calm, ...invalid, ...purged }, calm))).toEqual(['unknown-field']);
    expect(errorsOf(await checked({ ...rest, 'app.yaml': app, ...purged }, calm))).toEqual(['deleted-namespace']);
    expect(errorsOf(await checked({ ...rest, 'data.yaml': data, ...purged }, calm))).toContain('emptied-cluster');
  });
});

describe('as it is published', () => {
  const running = (repo) => [...repo.files().matchAll(/(\w+)\/shop\/deployment-web/g)].map(([, name]) => name);
  const { 'quota.yaml': withQuota, ...plain } = calm;
  async function live(files = plain) {
    const repo = fleetRepo();
    repo.push(files);
    await repo.publish();
    return repo;
  }

  test('it passes every rule, and the recovery leaves the claim that was written to', async () => {
    const repo = await live({ ...plain, 'quota.yaml': withQuota });
    repo.push(purged);
    expect([errorsOf(await repo.publish('.', { allRules: true })), running(repo)]).toEqual([[], ['east']]);
    repo.push(over);
    expect((await repo.publish('.', { allRules: true })).removals).toMatchObject([
      { action: 'removed', kind: 'Deployment' },
      { action: 'orphaned', kind: 'PersistentVolumeClaim', clusters: ['east'] },
    ]);
  });

  test('a recovery may empty the standby cluster, and a lost record may not', async () => {
    const repo = await live({ ...plain, ...purged });
    repo.push({ 'observed.yaml': null });
    expect([errorsOf(await repo.publish()), running(repo)]).toEqual([['emptied-cluster'], ['east']]);
    repo.push(over);
    expect([errorsOf(await repo.publish()), running(repo)]).toEqual([[], ['west']]);
  });

  test.each([
    ['a danger', { 'data.yaml': null }],
    ['a finding', invalid],
    ['a file that does not parse', { 'data.yaml': '[' }],
  ])('behind %s, it goes out alone, step after step', async (_, fault) => {
    const repo = await live();
    repo.push(fault);
    expect((await repo.publish('.', { allRules: true })).outcome).toBe('refused');
    for (const [state, clusters] of [
      [begun, ['east', 'west']],
      [purged, ['east']],
      [over, ['west']],
    ]) {
      repo.push(state);
      expect(await repo.publish('.', { allRules: true })).toMatchObject({ ok: false, outcome: 'failover-only' });
      expect(running(repo)).toEqual(clusters);
      expect(repo.files()).toContain('east/_cluster/namespace-data.yaml');
      expect(repo.files()).not.toContain('configmap-bad');
    }
    expect((await repo.publish('.', { allRules: true })).outcome).toBe('refused');
  });
});
