import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { app, calls, entryIn, istio, member, policyIn, weights } from '../../support/mesh.js';
import { cluster, fleet, namespace, object, only, overriding, placed, service } from '../../support/objects.js';
import { parseAll, refusal, rendered } from '../../support/render.js';

const names = (result, name) =>
  result
    .all(name)
    .map(({ kind, metadata }) => `${kind}/${metadata.name}`)
    .sort();
const values = (result, path) => result.under(`istio/${path}`)[0];

test("a primary gets its namespaces and gateway; the user's own istio-system is added to; others get nothing", async () => {
  const result = await rendered([
    member('west', 'west', { gateway: { address: '192.0.2.1', port: 31443 } }),
    member('east'),
    cluster('lab'),
    ...placed(
      [namespace('istio-system', { labels: { mine: 'yes', 'namespace.karmada.io/skip-auto-propagation': 'true' } })],
      only('east'),
    ),
  ]);
  expect(names(result, 'west')).toEqual([
    'Gateway/cross-network-gateway',
    'Namespace/admiral-sync',
    'Namespace/istio-system',
  ]);
  expect(result.get('west', 'Gateway').spec.servers).toEqual([
    {
      port: { number: 31443, name: 'tls', protocol: 'TLS' },
      tls: { mode: 'AUTO_PASSTHROUGH' },
      hosts: ['*.local', '*.global'],
    },
  ]);
  expect(
    result.get('west', 'Namespace', 'istio-system').metadata.annotations['kustomize.toolkit.fluxcd.io/prune'],
  ).toBe('disabled');
  expect(result.get('east', 'Namespace', 'istio-system').metadata.labels).toMatchObject({
    mine: 'yes',
    'topology.istio.io/network': 'east',
  });
  expect(values(result, 'west/istiod')).toMatchObject({
    global: { meshID: 'mesh1', network: 'west', multiCluster: { clusterName: 'west' } },
    meshConfig: { defaultConfig: { proxyMetadata: { ISTIO_META_DNS_CAPTURE: 'true' } } },
  });
  expect([names(result, 'lab'), values(result, 'lab')]).toEqual([[], undefined]);
});

describe('a primary and a remote', () => {
  const pair = (network) => [
    member('main', 'west', { network }),
    member('far', 'east', { controlPlane: 'main', network }),
  ];
  const gateway = istio('Gateway', 'shop/edge', {
    servers: [{ port: { number: 80, name: 'http', protocol: 'HTTP' }, hosts: ['*'] }],
  });

  test("the remote's Istio objects go to the primary, which exposes istiod", async () => {
    const result = await rendered([...pair(), ...app('orders', ['far']), ...placed([gateway], only('far'))]);
    expect(names(result, 'far')).toEqual(['Deployment/orders', 'Namespace/istio-system', 'Service/orders']);
    expect(names(result, 'main')).toEqual(
      expect.arrayContaining(['Gateway/edge', 'Gateway/istiod-gateway', 'VirtualService/istiod-vs']),
    );
    expect(result.get('far', 'Namespace').metadata.annotations['topology.istio.io/controlPlaneClusters']).toBe('main');
    expect(entryIn(result, 'main').endpoints).toMatchObject([{ address: 'far.gw.example.com', locality: 'east' }]);
    expect(result.get('main', 'ServiceEntry', 'default.orders.global-gw-se')).toMatchObject({
      metadata: { namespace: 'istio-system' },
      spec: { exportTo: ['.'], endpoints: [{ address: 'orders.shop.svc.cluster.local', network: 'far' }] },
    });
    expect(values(result, 'far/istiod')).toMatchObject({
      profile: 'remote',
      istiodRemote: { injectionPath: '/inject/cluster/far/net/far' },
      global: { remotePilotAddress: 'main.gw.example.com' },
    });
    expect(values(result, 'main/istiod').global.externalIstiod).toBe(true);
  });

  test('a service that runs in both is called by gateway, as two endpoints of one name would not fail over', async () => {
    const result = await rendered([...pair(), ...app('orders', ['main', 'far'])]);
    const addresses = ({ endpoints }) => endpoints.map(({ address }) => address);
    expect(addresses(entryIn(result, 'main'))).toEqual(['far.gw.example.com', 'main.gw.example.com']);
    expect(addresses(result.get('main', 'ServiceEntry', 'default.orders.global-gw-se').spec)).toEqual(
      Array(2).fill('orders.shop.svc.cluster.local'),
    );
  });

  test('one rule serves the regions of both', async () => {
    const result = await rendered([
      ...pair(),
      ...app('orders', ['main', 'far']),
      weights('orders', { west: 100, east: 0 }),
    ]);
    expect(policyIn(result, 'main').loadBalancer.localityLbSetting.failover).toEqual([
      { from: 'east', to: 'west' },
      { from: 'west', to: 'east-standby' },
    ]);
  });

  test('on one network, what a global host cannot do is said', async () => {
    expect((await rendered([...pair('one'), ...app('orders', ['far'])])).warnings).toContain(
      'default.orders.global fails from main',
    );
    expect(
      (await rendered([...pair('one'), ...app('orders', ['main', 'far']), weights('orders', { west: 50, east: 50 })]))
        .warnings,
    ).toContain("stays in the caller's cluster");
  });

  test.each([
    [
      'an object that differs between them',
      [
        ...pair(),
        ...placed([gateway]),
        overriding(
          [gateway],
          { plaintext: [{ operator: 'add', path: '/spec/selector', value: { a: 'b' } }] },
          { clusters: ['far'] },
        ),
      ],
      'so the two cannot differ',
    ],
    ['a remote of a remote', [...pair(), member('third', 'x', { controlPlane: 'far' })], 'far is not a primary'],
    [
      'a remote with its own trust domain',
      [member('main'), member('far', 'x', { controlPlane: 'main', trustDomain: 'far' })],
      "other than its primary's",
    ],
    [
      'a primary without a gateway',
      [cluster('main', { mesh: {} }), member('far', 'x', { controlPlane: 'main' })],
      'has no gateway',
    ],
    [
      'overlapping ranges on one network',
      ['10.0.0.0/8', '10.2.0.0/16'].map((podCIDR, index) => member(`c${index}`, 'x', { network: 'one', podCIDR })),
      'podCIDR overlaps',
    ],
  ])('refuses %s', async (_, objects, words) => {
    expect(await refusal(objects)).toContain(words);
  });
});

describe('federation', () => {
  const [partner] = parseAll(readFileSync('examples/federation/partner.yaml', 'utf8'));
  const { rootCA } = partner.status.metadataCache.public;
  const own = (name, mesh) =>
    member(name, name, { clusterDomain: `${name}.example.com`, trustDomain: `${name}.example.com`, ...mesh });
  const offered = (ports, value = '') =>
    placed(
      [service('books/ledger', ports, { labels: { 'federation.istio.deckhouse.io/public-service': value } })],
      only('a'),
    );
  const peer = (name, address, ports) => ({
    ...partner,
    metadata: { name },
    status: {
      metadataCache: {
        public: { rootCA },
        private: {
          ingressGateways: [{ address, port: 15443 }],
          publicServices: [{ hostname: 'rates.fx.svc.fx.example.org', ports }],
        },
      },
    },
  });

  test("each cluster trusts the others' roots and domains, and gets the peer's services", async () => {
    const result = await rendered('examples/federation');
    const { env, meshConfig } = values(result, 'books/istiod');
    expect(meshConfig.caCertificates).toEqual([
      { pem: expect.stringContaining('BEGIN CERTIFICATE'), trustDomains: ['sales.example.com'] },
      { pem: rootCA, trustDomains: ['partner.example.org'] },
    ]);
    expect([env.ISTIO_MULTIROOT_MESH, meshConfig.trustDomainAliases]).toEqual(['true', undefined]);
    expect(result.holding('ServiceEntry', 'partner-rates-fx-svc-partner-example-org')).toEqual(['books', 'sales']);
  });

  test('a host from several peers has one entry for each port, with just the peers that serve it', async () => {
    const [web, tls] = [
      { name: 'http', port: 80 },
      { name: 'https-api', port: 443 },
    ];
    const result = await rendered([
      own('a'),
      peer('one', '192.0.2.1', [web, tls]),
      peer('two', 'two.example.org', [{ ...web, name: 'other' }]),
    ]);
    expect(
      result
        .all('a', 'ServiceEntry')
        .map(({ spec }) => [spec.ports, spec.resolution, spec.endpoints.map(({ address }) => address)]),
    ).toEqual([
      [[{ name: 'http', number: 80, protocol: 'HTTP' }], 'DNS', ['192.0.2.1', 'two.example.org']],
      [[{ name: 'https-api', number: 443, protocol: 'TLS' }], 'STATIC', ['192.0.2.1']],
    ]);
  });

  test.each([
    ['needs a name', [own('a'), own('b'), ...offered([{ port: 80 }])]],
    ['other than cluster.local', [member('a'), own('b'), ...offered()]],
    ['is a local name in partner', [member('partner', 'x', { clusterDomain: 'partner.example.org' }), partner]],
    [
      'A key must never be in Git',
      [own('a', { rootCA: `${rootCA}-----BEGIN PRIVATE KEY-----\nhunter2\n-----END PRIVATE KEY-----\n` })],
    ],
  ])('refuses: %s', async (words, objects) => {
    const errors = await refusal(objects);
    expect(errors).toContain(words);
    expect(errors).not.toContain('hunter2');
  });

  test.each([
    ['public services are not offered', [own('a', { gateway: undefined }), own('b'), ...offered()]],
    ['must be empty', [own('a'), own('b'), ...offered(undefined, 'true')]],
    ['has no public.rootCA', [own('a'), { ...partner, status: undefined }]],
    ['is the trust domain of a', [own('a', { trustDomain: partner.spec.trustDomain }), partner]],
  ])('offers nothing, and warns: %s', async (words, objects) => {
    const result = await rendered(objects);
    expect([result.warnings, result.holding('ServiceEntry')]).toEqual([expect.stringContaining(words), []]);
  });

  test("Deckhouse's other kinds are resources", async () => {
    expect(
      (await rendered([cluster('a'), ...placed([object('deckhouse.io/v1alpha1', 'DexClient', 'x')])])).holding(
        'DexClient',
      ),
    ).toEqual(['a']);
  });
});

describe('least privilege', () => {
  const settings = fleet({ mesh: { strictMutualTLS: true, leastPrivilege: true } });
  const domains = ['a', 'b', 'c'].map((name) => member(name, name, { trustDomain: `${name}.example.com` }));
  const allowed = (result, name, id) =>
    result.get(name, 'AuthorizationPolicy', `${id}-callers`).spec.rules?.[0].from[0].source.principals;

  test("is off unless asked for, and then names each caller in the caller's own trust domain", async () => {
    const objects = [
      ...domains,
      ...app('orders', ['a']),
      ...app('mail', ['a']),
      ...app('web', ['b', 'c']),
      calls('web', 'orders'),
    ];
    expect((await rendered(objects)).under('clusters').filter(({ kind }) => /Auth|Sidecar/.test(kind))).toEqual([]);
    const result = await rendered([settings, ...objects]);
    expect(allowed(result, 'a', 'orders')).toEqual(['b.example.com/ns/shop/sa/web', 'c.example.com/ns/shop/sa/web']);
    expect([allowed(result, 'a', 'mail'), result.warnings]).toEqual([
      undefined,
      expect.stringContaining('nothing may call Deployment shop/mail'),
    ]);
    expect(result.get('b', 'Sidecar').spec.egress[0].hosts).toEqual([
      './*',
      'istio-system/*',
      'admiral-sync/default.orders.global',
    ]);
    expect(result.get('b', 'PeerAuthentication')).toMatchObject({
      metadata: { namespace: 'istio-system' },
      spec: { mtls: { mode: 'STRICT' } },
    });
    expect(values(result, 'a/istiod').meshConfig.caCertificates).toEqual([
      { trustDomains: ['b.example.com', 'c.example.com'] },
    ]);
  });

  test("a Dependency from * allows the fleet's trust domains", async () => {
    expect(
      allowed(await rendered([settings, ...domains, ...app('orders', ['a']), calls('*', 'orders')]), 'a', 'orders'),
    ).toEqual(['a.example.com/*', 'b.example.com/*', 'c.example.com/*']);
  });

  test('a caller in cluster.local cannot be named from another trust domain', async () => {
    expect(
      await refusal([
        settings,
        domains[0],
        member('b'),
        ...app('orders', ['a']),
        ...app('web', ['b']),
        calls('web', 'orders'),
      ]),
    ).toContain('cannot name callers');
  });
});
