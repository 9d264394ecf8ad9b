import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Diagnostics } from '../../../src/base/diagnostics.js';
import { addressesOf } from '../../../src/render/mesh/names/addresses.js';
import { admiral, app, calls, entryIn, istio, member, policyIn, weights, workload } from '../../support/mesh.js';
import { cluster, fleet, namespace, object, only, overriding, placed, service } from '../../support/objects.js';
import { refusal, rendered } from '../../support/render.js';

const clusters = ['west', 'east', 'north'].map((name) => member(name));
const orders = app('orders', ['west', 'east']);
const fromNorth = [...app('web', ['north']), calls('web', 'orders')];
const seen = (result, name, ...fields) =>
  entryIn(result, name).endpoints.map((endpoint) => fields.map((field) => endpoint[field]).join(' '));

describe('failover', () => {
  test.each([
    ['west', ['east', 'west'], { from: 'west', to: 'east' }],
    ['east', ['east-standby', 'west'], { from: 'east', to: 'west' }],
    ['north', ['east', 'west'], { from: 'north', to: 'west' }],
  ])('west, then east, seen from %s', async (name, localities, failover) => {
    const result = await rendered([...clusters, ...orders, ...fromNorth, weights('orders', { west: 100, east: 0 })]);
    expect(seen(result, name, 'locality')).toEqual(localities);
    expect(policyIn(result, name).loadBalancer.localityLbSetting).toEqual({ failover: [failover] });
    expect(policyIn(result, name).outlierDetection.maxEjectionPercent).toBe(100);
  });

  test('a region that is not listed is left out, even for its own clients', async () => {
    const result = await rendered([
      ...clusters,
      ...app('orders', ['west', 'east', 'north']),
      weights('orders', { west: 100, east: 0 }),
    ]);
    expect(seen(result, 'north', 'locality')).toEqual(['east', 'west']);
  });

  test("a remote endpoint is marked so that the far gateway cannot see it, also on the gateway's own network", async () => {
    const shared = [
      member('west', 'west', { network: 'one' }),
      member('east', 'east', { network: 'one' }),
      member('north'),
    ];
    const result = await rendered([...shared, ...app('orders', ['west', 'east', 'north'])]);
    expect(seen(result, 'west', 'address', 'network')).toEqual([
      'east.gw.example.com one-east',
      'north.gw.example.com north-gateway',
      'orders.shop.svc.cluster.local ',
    ]);
  });
});

describe('who gets a host', () => {
  const hosts = (result, name) => result.all(name, 'ServiceEntry').map(({ spec }) => spec.hosts[0]);

  test('a Dependency from * reaches every mesh cluster, and one to * every service', async () => {
    const everyone = await rendered([...clusters, cluster('lab'), ...app('orders', ['west']), calls('*', 'orders')]);
    expect(everyone.holding('ServiceEntry')).toEqual(['east', 'north', 'west']);
    const everything = await rendered([
      ...clusters,
      ...app('orders', ['west']),
      ...app('mail', ['east']),
      ...placed([workload('job')], only('north')),
      calls('job', '*'),
    ]);
    expect([hosts(everything, 'north'), hosts(everything, 'west'), everything.warnings]).toEqual([
      ['default.mail.global', 'default.orders.global'],
      ['default.orders.global'],
      '',
    ]);
  });

  test('a cluster without replicas is no endpoint, and still a client', async () => {
    const toZero = overriding(
      [orders[0]],
      { plaintext: [{ operator: 'add', path: '/spec/replicas', value: 0 }] },
      { clusters: ['east'] },
    );
    expect(seen(await rendered([...clusters, ...orders, toZero]), 'east', 'address')).toEqual(['west.gw.example.com']);
  });

  test.each([
    [{ 'istio-injection': 'enabled' }, true],
    [{ 'istio.io/rev': 'stable' }, true],
    [{ 'istio-injection': 'disabled', 'istio.io/rev': 'stable' }, false],
    [{}, false],
  ])('with the namespace labels %j: %s', async (labels, expected) => {
    const result = await rendered([
      ...clusters,
      namespace('shop', { labels }),
      ...app('orders', ['west'], { labels: { 'sidecar.istio.io/inject': undefined } }),
    ]);
    expect([entryIn(result, 'west') !== undefined, result.warnings.includes('no sidecar')]).toEqual([
      expected,
      !expected,
    ]);
  });

  test("the Fleet's names and a cluster's own domain are used", async () => {
    const settings = fleet({ mesh: { suffix: 'mesh', namespace: 'sync', identityLabel: 'service' } });
    const result = await rendered([
      settings,
      member('west', 'west', { clusterDomain: 'west.internal' }),
      ...app('orders', ['west'], { labels: { service: 'cart' } }),
    ]);
    expect(result.get('west', 'ServiceEntry')).toMatchObject({
      metadata: { namespace: 'sync' },
      spec: { hosts: ['default.cart.mesh'], endpoints: [{ address: 'orders.shop.svc.west.internal' }] },
    });
    expect(result.get('west', 'Gateway').spec.servers[0].hosts).toEqual(['*.west.internal', '*.mesh']);
  });
});

test.each([
  [{ name: 'tcp-db', port: 5432 }, 'tcp', 5432],
  [{ name: 'https', port: 8443 }, 'https', 8443],
  [{ name: 'db', port: 5432, appProtocol: 'tcp' }, 'tcp', 5432],
  [{ name: 'grpc-web-ui', port: 81 }, 'grpc-web', 80],
  [{ port: 8080 }, 'http', 80],
])('the port %j is served as %s on %i', async (port, protocol, number) => {
  expect(entryIn(await rendered([...clusters, ...app('orders', ['west'], { ports: [port] })]), 'west').ports).toEqual([
    { name: protocol, protocol, number },
  ]);
});

test('a canary Rollout splits by its VirtualService, which stays where it is, and has a canary host', async () => {
  const canary = {
    stableService: 'stable',
    canaryService: 'next',
    trafficRouting: { istio: { virtualService: { name: 'split' } } },
  };
  const rollout = object('argoproj.io/v1alpha1', 'Rollout', 'shop/orders', {
    spec: { ...workload('orders').spec, strategy: { canary } },
  });
  const services = ['stable', 'next'].map((name) => ({
    ...service('shop/orders'),
    metadata: { name, namespace: 'shop' },
  }));
  const route = [
    { destination: { host: 'stable' }, weight: 80 },
    { destination: { host: 'next' }, weight: 20 },
  ];
  const split = istio('VirtualService', 'shop/split', { hosts: ['default.orders.global'], http: [{ route }] });
  const result = await rendered([...clusters, ...placed([rollout, ...services, split], only('west')), ...fromNorth]);
  expect(seen(result, 'west', 'address', 'weight')).toEqual([
    'stable.shop.svc.cluster.local 80',
    'next.shop.svc.cluster.local 20',
  ]);
  expect(seen(result, 'north', 'address', 'weight')).toEqual(['west.gw.example.com ']);
  expect(entryIn(result, 'west', 'canary.default.orders.global').endpoints).toMatchObject([
    { address: 'next.shop.svc.cluster.local' },
  ]);
  expect(result.all('north', 'VirtualService')).toEqual([]);
});

describe('addresses', () => {
  const topology = (addresses = {}) => ({ settings: { addresses }, members: new Map() });
  const hosts = fc.uniqueArray(fc.domain(), { minLength: 1, maxLength: 40 });

  test("are distinct, outside Istio's range, and unchanged when other hosts come and go", () => {
    const holds = (names) => {
      const all = addressesOf(names, topology(), undefined, new Diagnostics());
      expect(new Set(all.values()).size).toBe(names.length);
      for (const [host, address] of all) {
        expect(address).toMatch(/^(?!240\.240\.)2(4\d|5[0-4])\.\d+\.\d+\.(?!0$|255$)\d+$/);
        expect(addressesOf([host], topology(), undefined, new Diagnostics()).get(host)).toBe(address);
      }
    };
    fc.assert(fc.property(hosts, holds));
  });

  test('are the same in all clusters and all releases, give way to a fixed one, and avoid pod ranges', async () => {
    const addressWith = async (...more) =>
      entryIn(await rendered([...more, ...app('orders', ['west'])]), 'west').addresses[0];
    const result = await rendered([...clusters, ...orders, ...fromNorth]);
    const usual = '241.208.180.101';
    expect(['west', 'east', 'north'].map((name) => entryIn(result, name).addresses)).toEqual([
      [usual],
      [usual],
      [usual],
    ]);
    expect(
      await addressWith(member('west'), fleet({ mesh: { addresses: { 'default.orders.global': '240.0.10.1' } } })),
    ).toBe('240.0.10.1');
    expect(await addressWith(member('west'), fleet({ mesh: { addresses: { 'other.global': usual } } }))).not.toBe(
      usual,
    );
    expect(await addressWith(member('west', 'west', { podCIDR: `${usual}/8` }))).not.toBe(usual);
  });
});

describe("users' objects for a host", () => {
  const beside = (...objects) => [
    ...clusters,
    ...app('orders', ['west']),
    ...fromNorth,
    ...placed(objects, only('west')),
  ];

  test('a DestinationRule follows, and agrees with the generated one whichever Istio picks', async () => {
    const trafficPolicy = { loadBalancer: { consistentHash: { useSourceIp: true } } };
    const result = await rendered(
      beside(istio('DestinationRule', 'shop/sticky', { host: 'default.orders.global', trafficPolicy })),
    );
    expect(policyIn(result, 'north')).toMatchObject({ tls: { mode: 'ISTIO_MUTUAL' } });
    expect(policyIn(result, 'north').loadBalancer).toEqual(trafficPolicy.loadBalancer);
    expect(result.get('north', 'DestinationRule', 'sticky').spec.trafficPolicy).toEqual(policyIn(result, 'north'));
    expect(result.holding('DestinationRule', 'sticky')).toEqual(['north', 'west']);
  });

  test('rules of one name from two namespaces do not collide', async () => {
    const result = await rendered(
      beside(
        ...['shop', 'ops'].map((home) => istio('DestinationRule', `${home}/extra`, { host: 'default.orders.global' })),
      ),
    );
    expect(result.all('north', 'DestinationRule').map(({ metadata }) => metadata.name)).toEqual(
      expect.arrayContaining(['shop-extra', 'ops-extra']),
    );
  });

  test("a VirtualService's short names and ports keep their meaning, and a private one stays", async () => {
    const spec = {
      hosts: ['default.orders.global'],
      gateways: ['mesh', 'edge'],
      http: [{ route: [{ destination: { host: 'orders', port: { number: 8080 } } }] }],
    };
    const result = await rendered(
      beside(istio('VirtualService', 'shop/a', spec), istio('VirtualService', 'shop/b', { ...spec, exportTo: ['.'] })),
    );
    expect(result.all('north', 'VirtualService').map((one) => one.spec)).toEqual([
      {
        hosts: spec.hosts,
        gateways: ['mesh', 'shop/edge'],
        http: [{ route: [{ destination: { host: spec.hosts[0], port: { number: 80 } } }] }],
      },
    ]);
  });

  test('an override reaches a generated object only by naming it, and may not break it', async () => {
    const rule = istio('DestinationRule', 'admiral-sync/default.orders.global-default-dr');
    const setting = (value) =>
      overriding([rule], {
        plaintext: [{ operator: 'replace', path: '/spec/trafficPolicy/outlierDetection/interval', value }],
      });
    expect(policyIn(await rendered([...clusters, ...orders, setting('5s')]), 'west').outlierDetection.interval).toBe(
      '5s',
    );
    const broad = setting('5s');
    broad.spec.resourceSelectors = [{ apiVersion: rule.apiVersion, kind: rule.kind }];
    expect(policyIn(await rendered([...clusters, ...orders, broad]), 'west').outlierDetection.interval).toBe('1s');
    expect(await refusal([...clusters, ...orders, setting('0s')])).toContain('Istio would reject');
  });
});

test('an OutlierDetection keeps the defaults that it omits, and durations become seconds', async () => {
  const tunings = [
    admiral('OutlierDetection', 'o', 'orders', { outlier_config: { interval: 5 } }),
    admiral('ClientConnectionConfig', 'c', 'orders', { connectionPool: { http: { idleTimeout: '1h30m' } } }),
  ];
  expect(policyIn(await rendered([...clusters, ...orders, ...tunings]), 'west')).toMatchObject({
    outlierDetection: { interval: '5s', baseEjectionTime: '3s' },
    connectionPool: { http: { idleTimeout: '5400s' } },
  });
});

const older = (name, dns) =>
  admiral('GlobalTrafficPolicy', name, undefined, { selector: { app: name }, policy: [{ dns }] });
const portAs = (name) =>
  overriding(
    [orders[1]],
    { plaintext: [{ operator: 'replace', path: '/spec/ports/0/name', value: name }] },
    { clusters: ['east'] },
  );

test.each([
  ['an unknown region', [...orders, weights('orders', { west: 50, eest: 50 })], 'Did you mean "east"?'],
  [
    'a host claimed twice',
    [...orders, ...app('mail', ['west']), older('orders', 'api.global'), older('mail', 'api.global')],
    'api.global is already claimed at fleet.yaml:',
  ],
  [
    'identities that differ by case',
    [...orders, ...app('mail', ['west'], { labels: { identity: 'Orders' } })],
    'is already claimed',
  ],
  ['an identity with an underscore', app('mail', ['west'], { labels: { identity: 'a_b' } }), 'is not a valid host'],
  ['clusters that disagree on the protocol', [...orders, portAs('grpc')], 'is http on port 80 in west, but grpc'],
  [
    'a provider without a gateway',
    [member('island', 'i', { gateway: undefined }), ...app('orders', ['island']), ...fromNorth],
    'north has no way to default.orders.global',
  ],
  [
    'a gateway with a port in its address',
    [member('bad', 'b', { gateway: { address: '192.0.2.1:15443' } })],
    'without a scheme or a port',
  ],
  [
    'a client without a region',
    [member('lost', null), ...orders, calls('*', 'orders'), weights('orders', { west: 100, east: 0 })],
    'needs a region',
  ],
  [
    "a user's rule that Istio rejects",
    placed([
      istio('DestinationRule', 'shop/r', {
        host: 'a',
        trafficPolicy: { loadBalancer: { localityLbSetting: { distribute: [{ from: 'a/*', to: { a: 60 } }] } } },
      }),
    ]),
    'total 100',
  ],
])('refuses %s', async (_, objects, words) => {
  const errors = await refusal([...clusters, ...objects]);
  expect(errors).toContain(words);
  expect(errors).toMatch(/^fleet.yaml:\d+:\d+: error/);
});

test.each([
  ['Did you mean "orders"?', [...orders, ...app('web', ['north']), calls('web', 'ordrs')]],
  [
    'has no env default, only qa',
    [...app('orders', ['west'], { labels: { env: 'qa' } }), weights('orders', { west: 100 })],
  ],
  ['no Service beside it', placed([workload('orders')])],
  ['runs in none of these regions', [...orders, weights('orders', { north: 100 })]],
  ['loses by name', [...orders, ...['a', 'b'].map((name) => admiral('GlobalTrafficPolicy', name, 'orders', {}))]],
  [
    'tcp.maxConnections has no effect',
    [...orders, admiral('ClientConnectionConfig', 'c', 'orders', { connectionPool: { tcp: { maxConnections: 5 } } })],
  ],
])('warns: %s', async (words, objects) => {
  expect((await rendered([...clusters, ...objects])).warnings).toContain(words);
});

test.each([
  ['apps/v1', 'StatefulSet', (template) => ({ template })],
  ['batch/v1', 'CronJob', (template) => ({ jobTemplate: { spec: { template } } })],
  ['example.com/v1', 'Crawler', (template) => ({ workers: [{ template }] })],
])('a %s %s may be a source, and provides no host', async (apiVersion, kind, specOf) => {
  const caller = {
    apiVersion,
    kind,
    metadata: { name: 'night', namespace: 'shop' },
    spec: specOf(workload('night').spec.template),
  };
  const result = await rendered([
    fleet({ mesh: { leastPrivilege: true } }),
    member('east'),
    member('west'),
    ...app('orders', ['east']),
    ...placed([caller, service('shop/night')], only('west')),
    calls('night', 'orders'),
  ]);
  expect(result.all('west', 'ServiceEntry').map(({ spec }) => spec.hosts[0])).toEqual(['default.orders.global']);
  expect(result.get('east', 'AuthorizationPolicy').spec.rules[0].from[0].source.principals).toEqual([
    'cluster.local/ns/shop/sa/night',
  ]);
  expect(result.warnings).toBe('');
});
