import { describe, expect, test } from 'vitest';
import { formatSimulation } from '../../src/present/simulation.js';
import { sharesRecord } from '../../src/review/shifts.js';
import { simulate } from '../../src/review/simulate/simulate.js';
import { TrafficModel } from '../../src/review/traffic/model.js';
import { readFiles } from '../support/files.js';
import { app, calls, istio, member } from '../support/mesh.js';
import { fleet, object, only, overriding, placed } from '../support/objects.js';
import { checked, renderingOf } from '../support/review.js';

const HOST = 'default.orders.global';
const WEB = { namespace: 'shop', account: 'web', labels: { app: 'web', identity: 'web' } };
const BASE = [
  member('west'),
  member('east'),
  member('north'),
  ...app('orders', ['west']),
  ...app('mail', ['east']),
  ...app('web', ['north']),
  calls('web', 'orders', 'mail'),
];
const down = (name) => [{ scope: 'cluster', name }];
const to = (name, more) => ({
  destination: { host: `default.${name}.global`, subset: more?.subset },
  weight: more?.weight,
});
const routing = (...http) => placed([istio('VirtualService', 'shop/own', { hosts: [HOST], http })], only('north'));

async function followed(more, ...lost) {
  const { shares, ...rest } = new TrafficModel(await renderingOf([...BASE, ...more])).follow(
    'north',
    HOST,
    WEB,
    new Set(lost),
  );
  return { ...rest, shares: sharesRecord(shares) };
}

describe('routes', () => {
  test('weights divide a call', async () => {
    const split = routing({ route: [to('orders', { weight: 70 }), to('mail', { weight: 30 })] });
    expect([(await followed(split)).shares, (await followed(split, 'east')).shares]).toEqual([
      { west: 70, east: 30 },
      { west: 70 },
    ]);
  });

  test('of the routes that a request may take, the worst counts', async () => {
    const byPath = routing({ match: [{ uri: { prefix: '/mail' } }], route: [to('mail')] }, { route: [to('orders')] });
    expect([(await followed(byPath)).shares, (await followed(byPath, 'east')).shares]).toEqual([{ west: 100 }, {}]);
  });

  test("a route for other pods is not this caller's", async () => {
    const forOthers = routing(
      { match: [{ sourceLabels: { app: 'batch' } }], route: [to('mail')] },
      { route: [to('orders')] },
    );
    expect((await followed(forOthers, 'east')).shares).toEqual({ west: 100 });
  });

  test('a subset that no rule defines loses its share', async () => {
    expect(await followed(routing({ route: [to('orders', { subset: 'v9' })] }))).toMatchObject({
      shares: {},
      refusal: expect.stringContaining('subset v9'),
    });
  });
});

describe('the provider must let the call in', () => {
  const policy = (action, ...rules) =>
    placed(
      [object('security.istio.io/v1', 'AuthorizationPolicy', 'shop/own', { spec: { action, rules } })],
      only('west'),
    );
  const from = (source) => ({ from: [{ source }] });

  test.each([
    ['ALLOW', from({ principals: ['cluster.local/ns/shop/sa/web'] }), true],
    ['ALLOW', from({ principals: ['*/sa/batch'] }), false],
    ['ALLOW', from({ notNamespaces: ['shop'] }), false],
    ['DENY', from({ namespaces: ['sh*'] }), false],
    ['DENY', from({ serviceAccounts: ['batch'] }), true],
  ])('%s %j: %s', async (action, rule, isLetIn) => {
    expect((await followed(policy(action, rule))).shares).toEqual(isLetIn ? { west: 100 } : {});
    expect((await checked([...BASE, ...policy(action, rule)])).ids.includes('refused-call')).toBe(!isLetIn);
  });

  test('what least privilege renders does', async () => {
    expect(await followed([fleet({ mesh: { leastPrivilege: true, strictMutualTLS: true } })])).toMatchObject({
      shares: { west: 100 },
      unfollowed: [],
    });
  });

  test('a gateway that does not pass the host on does not', async () => {
    const plaintext = [{ operator: 'replace', path: '/spec/servers/0/hosts', value: ['*.local'] }];
    const narrowed = overriding([istio('Gateway', 'istio-system/cross-network-gateway')], { plaintext });
    expect(await followed([narrowed])).toMatchObject({ shares: {}, refusal: 'the gateway of west does not let it in' });
  });

  test('a rule about paths is named, and the verdict does not vouch for it', async () => {
    const result = simulate(
      await renderingOf([member('idle'), ...BASE, ...policy('DENY', { to: [{ operation: { paths: ['/admin'] } }] })]),
      down('idle'),
    );
    expect(result.unfollowed).toEqual([expect.stringContaining('AuthorizationPolicies in shop')]);
    expect(formatSimulation(result)).not.toContain('no call is lost');
  });
});

describe('calls without a global host', () => {
  const outage = async (example, name) => simulate(await renderingOf(readFiles(`examples/${example}`)), down(name));
  const lost = ({ atOnce }) => atOnce.calls.filter((one) => one.lost > 0).map(({ host }) => host.split('.')[0]);

  test("Bookinfo calls Services' own names", async () => {
    const result = await outage('bookinfo', 'member2');
    expect([result.ok, lost(result)]).toEqual([false, expect.arrayContaining(['details', 'reviews'])]);
  });

  test('a remote is orphaned by its primary', async () => {
    expect((await outage('bookinfo', 'member1')).afterFailover.unfit).toContainEqual({
      subject: 'Cluster member2',
      reason: expect.stringContaining('control plane is down'),
    });
  });

  test("an ExternalService goes down with its provider's cluster", async () => {
    expect(lost(await outage('database', 'data'))).toEqual(['svc-0-orders-db']);
  });
});
