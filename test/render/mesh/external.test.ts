import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { holdsPassword, rewriteConnection } from '../../../src/render/mesh/external/connection.js';
import { member } from '../../support/mesh.js';
import { fleet, namespace } from '../../support/objects.js';
import { parseAll, refusal, rendered } from '../../support/render.js';

const binding = parseAll(readFileSync('examples/database/orders.yaml', 'utf8'))[1];
const bound = (spec) => [member('apps'), member('data'), { ...binding, spec: { ...binding.spec, ...spec } }];

test('a consumer gets a Service and six objects, and a provider three, each pinned to the other', async () => {
  const result = await rendered(bound());
  const inShop = (name) => result.all(name).filter(({ metadata }) => metadata.namespace === 'shop');
  expect(
    inShop('apps')
      .map(({ kind }) => kind)
      .sort()
      .join(' '),
  ).toBe('ConfigMap DestinationRule DestinationRule Gateway Service ServiceEntry VirtualService VirtualService');
  expect(
    inShop('data')
      .map(({ metadata }) => metadata.name)
      .sort(),
  ).toEqual(['0-orders-db-gateway', '0-orders-db-service-entry', '0-orders-db-virtual-service']);
  expect(
    result.get('apps', 'DestinationRule', 'egressgateway-svc-0-orders-db').spec.subsets[0].trafficPolicy
      .portLevelSettings[0].tls,
  ).toEqual({
    mode: 'MUTUAL',
    sni: '0.orders-db.services.example.com',
    subjectAltNames: ['data.example.com'],
    credentialName: 'shop-client-tls',
  });
  expect(result.get('data', 'Gateway', '0-orders-db-gateway').spec).toMatchObject({
    selector: { istio: 'ingressgateway' },
    servers: [{ tls: { mode: 'MUTUAL', subjectAltNames: ['shop.example.com'] } }],
  });
  const host = 'svc-0-orders-db.shop.svc.cluster.local';
  expect(result.get('apps', 'ConfigMap').data).toEqual({
    PGHOST: host,
    PGPORT: '5555',
    DATABASE_URL: `postgresql://orders@${host}:5555/orders`,
  });
});

const usedBy = (users, ...more) => [
  ...bound({ consumer: { ...binding.spec.consumer, ...users } }),
  namespace('billing'),
  ...more,
];

test('each namespace that may use it gets the rule and the details, and the gateway refuses all others', async () => {
  const result = await rendered(usedBy({ accounts: ['clerk', 'billing/report'] }));
  const homes = (kind, name) =>
    result.all('apps', kind).flatMap(({ metadata }) => (metadata.name === name ? metadata.namespace : []));
  expect([homes('DestinationRule', 'sidecar-to-egress-svc-0-orders-db'), homes('ConfigMap', 'orders-db')]).toEqual(
    Array(2).fill(['billing', 'shop']),
  );
  expect(result.get('apps', 'AuthorizationPolicy').spec).toMatchObject({
    action: 'DENY',
    rules: [
      {
        from: [
          { source: { notNamespaces: ['billing', 'shop'] } },
          { source: { notPrincipals: ['cluster.local/ns/billing/sa/report', 'cluster.local/ns/shop/sa/clerk'] } },
        ],
        when: [{ key: 'connection.sni', values: ['0.orders-db.services.example.com'] }],
      },
    ],
  });
});

test('users that are missing or at odds are reported', async () => {
  expect(await refusal(usedBy({ namespaces: ['shop'], accounts: ['billing/report'] }))).toContain(
    'which consumer.namespaces does not name',
  );
  expect((await rendered(usedBy({}, fleet({ mesh: { leastPrivilege: true } })))).warnings).toContain(
    'it names no accounts',
  );
  expect((await rendered(usedBy({ namespaces: ['biling'] }))).warnings).toContain('biling, which is not in the repo');
});

const mappings = [
  ['db', 5432, 'A'],
  ['db', 6432, 'B'],
  ['::1', 80, 'C'],
  ['mq', 5671, 'D'],
].map(([host, port, to]) => ({ from: { host, port }, to: { host: to, port: 5555 } }));

test.each([
  ['postgres://u@db:5432', 'postgres://u@A:5555'],
  ['jdbc:postgresql://DB/x?host=1', 'jdbc:postgresql://A:5555/x?host=1'],
  ['amqps://mq/vhost', 'amqps://D:5555/vhost'],
  ['odd+scheme://mq', 'odd+scheme://D:5555'],
  ['http://[::1]/a', 'http://C:5555/a'],
  ['mongodb://db:5432,db:6432,other:1/x', 'mongodb://A:5555,B:5555,other:1/x'],
  ['jdbc:sqlserver://db:6432;user=db', 'jdbc:sqlserver://B:5555;user=db'],
  ['db:5432, db:6432', 'A:5555, B:5555'],
  ['postgres://db:6000/', 'postgres://db:6000/'],
  ['postgres://db.other/db', 'postgres://db.other/db'],
  ['postgres://db@other/', 'postgres://db@other/'],
  ['db', 'db'],
])('%s becomes %s', (url, expected) => {
  expect(rewriteConnection({ url }, mappings)).toEqual({ url: expected });
});

test('a host is rewritten with its port, and only if both match', () => {
  const details = { hostname: 'db', port: '6432', MQ_HOST: 'mq', read: { host: 'db', port: 1 } };
  expect(rewriteConnection(details, mappings)).toEqual({
    hostname: 'B',
    port: 5555,
    MQ_HOST: 'D',
    MQ_PORT: 5555,
    read: details.read,
  });
});

test.each([
  ['PGPASSWORD', 'x', true],
  ['url', 'redis://:x@db', true],
  ['url', 'jdbc:sqlserver://db;password=x', true],
  ['auth', { token: 'x' }, true],
  ['url', 'postgres://u:$(PASSWORD)@db', false],
  ['url', 'postgres://u@db:5432/x', false],
  ['bypass', 'true', false],
])('%s: %j holds a password: %s', (key, value, expected) => {
  expect(holdsPassword(key, value)).toBe(expected);
});

test('a password is refused unseen, and what could not be rewritten is said', async () => {
  const errors = await refusal(bound({ connection: { uri: 'postgres://u:hunter2@orders.db.internal' } }));
  expect(errors).toContain('connection.uri holds a password');
  expect(errors).not.toContain('hunter2');
  expect((await rendered(bound({ connection: { uri: 'postgres://orders.db.internal:1' } }))).warnings).toContain(
    'still names orders.db.internal',
  );
});

test.each([
  [{ consumer: { credentialName: 'a' } }, 'spec.consumer.identity is missing'],
  [{ consumer: { identity: 'a' } }, 'needs credentialName'],
  [{ provider: { ...binding.spec.provider, cluster: 'dta' } }, 'Did you mean "data"?'],
])('refuses %j', async (spec, words) => {
  expect(await refusal(bound(spec))).toContain(words);
});
