import { expect, test } from 'vitest';
import { admiral, app, calls, entryIn, istio, member, policyIn, weights } from '../../support/mesh.js';
import { fleet, only, placed } from '../../support/objects.js';
import { rendered } from '../../support/render.js';

// test:mesh shows what these do to traffic.

const HOST = 'default.orders.global';
const NAMES = ['west', 'east', 'north'];
const orders = (homes = ['west', 'east'], options) => [
  ...NAMES.map((name) => member(name)),
  ...app('orders', homes, options),
  calls('*', 'orders'),
];
const retrying = async (objects) => (await rendered(objects)).holding('VirtualService', `${HOST}-vs`);

test('a proxy gives up on a region in seconds, and tries all when all are ejected', async () => {
  expect(policyIn(await rendered(orders()), 'north')).toMatchObject({
    connectionPool: { tcp: { connectTimeout: '2s' } },
    outlierDetection: {
      baseEjectionTime: '3s',
      interval: '1s',
      consecutiveGatewayErrors: 5,
      consecutiveLocalOriginFailures: 2,
      minHealthPercent: 1,
    },
  });
});

test.each([
  ['a traffic policy', [weights('orders', { west: 100 }, { outlier_detection: { consecutive_gateway_errors: 50 } })]],
  [
    'an OutlierDetection',
    [admiral('OutlierDetection', 'o', 'orders', { outlier_config: { consecutive_gateway_errors: 50 } })],
  ],
  [
    'a DestinationRule',
    placed(
      [
        istio('DestinationRule', 'shop/own', {
          host: HOST,
          trafficPolicy: { outlierDetection: { consecutiveGatewayErrors: 50 } },
        }),
      ],
      only('west'),
    ),
  ],
])('no default undercuts the count of errors in %s', async (_, declared) => {
  const { outlierDetection } = policyIn(await rendered([...orders(), ...declared]), 'north');
  expect(outlierDetection.consecutiveGatewayErrors).toBe(50);
  expect(outlierDetection).not.toHaveProperty('consecutiveLocalOriginFailures');
});

test('a declared connectTimeout holds', async () => {
  const config = admiral('ClientConnectionConfig', 'c', 'orders', {
    connectionPool: { tcp: { connectTimeout: '10s' } },
  });
  expect(policyIn(await rendered([...orders(), config]), 'north').connectionPool.tcp.connectTimeout).toBe('10s');
});

test('only a request that reached no server is tried in another region', async () => {
  expect((await rendered(orders())).get('north', 'VirtualService').spec.http[0].retries).toEqual({
    attempts: 4,
    retryOn: 'connect-failure,refused-stream,reset-before-request',
    retryRemoteLocalities: true,
  });
});

test.each([
  ['one provider', orders(['west'])],
  ['a TCP port', orders(undefined, { ports: [{ name: 'tcp', port: 5432 }] })],
  ['retries: false', [...orders(), fleet({ mesh: { retries: false } })]],
])('there is no retry route with %s', async (_, objects) => {
  expect(await retrying(objects)).toEqual([]);
});

test.each([
  [{ hosts: [HOST] }, []],
  [{ hosts: ['*.global'] }, ['east', 'north']],
  [{ hosts: [HOST, 'other.example.com'] }, ['east', 'north']],
  [{ hosts: ['other.example.com'] }, ['east', 'north', 'west']],
])("a user's VirtualService in west with %j leaves ours in %j", async (spec, left) => {
  const own = istio('VirtualService', 'shop/own', { ...spec, http: [{ route: [{ destination: { host: HOST } }] }] });
  expect(await retrying([...orders(), ...placed([own], only('west'))])).toEqual(left);
});

test("under strictMutualTLS alone, callers check the server's account", async () => {
  const names = async (...more) => entryIn(await rendered([...orders(), ...more]), 'north').subjectAltNames;
  expect(await names()).toBeUndefined();
  expect(await names(fleet({ mesh: { strictMutualTLS: true } }))).toEqual(['spiffe://cluster.local/ns/shop/sa/orders']);
});
