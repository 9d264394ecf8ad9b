import { afterEach, expect, test } from 'vitest';
import { sharesRecord } from '../../../src/review/shifts.js';
import { TrafficModel } from '../../../src/review/traffic/model.js';
import { readFiles } from '../../support/files.js';
import { app, calls, member, weights, workload } from '../../support/mesh.js';
import { deployment, fleet, namespace, object, only, placed } from '../../support/objects.js';
import { parseAll } from '../../support/render.js';
import { renderingOf } from '../../support/review.js';
import { certificate } from './certificates.js';
import { countedLike, countsFrom, missOf, pushed, startMesh } from './mesh.js';

let mesh;
afterEach(() => mesh?.stop());

async function expectShares(pod, url, shares, options) {
  const counts = await countedLike(pod, url, shares, options);
  expect(missOf(counts, shares), `${url}: ${JSON.stringify(counts)}`).toBeLessThanOrEqual(2);
}

test('podinfo: 50/50 from both clouds, and each Prometheus by its own host', async () => {
  mesh = await startMesh('examples/podinfo');
  for (const cluster of mesh.clusters)
    await expectShares(cluster.pod('frontend'), 'http://default.backend.global/', { eks: 50, aks: 50 });
  expect(await countsFrom(mesh.eks.pod('prometheus'), 'http://aks.prometheus.global/')).toEqual({ aks: 100 });
  mesh.cut('refusing', 'aks');
  // A request on a connection that was open may have arrived, so it fails and is not sent again.
  const afterwards = () => countsFrom(mesh.eks.pod('frontend'), 'http://default.backend.global/', 200);
  expect((await afterwards()).eks).toBeGreaterThanOrEqual(190);
  expect(await afterwards()).toEqual({ eks: 200 });
});

test("primaries that hold each other's remote secrets, with gateways that have host names", async () => {
  const objects = [
    member('west'),
    member('east'),
    namespace('shop'),
    ...app('orders', ['east']),
    ...app('web', ['west']),
    calls('web', 'orders'),
    calls('orders', 'web'),
  ];
  mesh = await startMesh(objects, {
    async prepare({ west, east }) {
      await west.put(await east.remoteSecret());
      await east.put(await west.remoteSecret());
    },
  });
  // istiod misses the last gateway that it finds, so only one direction would show the fault.
  expect(await countsFrom(mesh.west.pod('web'), 'http://default.orders.global/')).toEqual({ east: 100 });
  expect(await countsFrom(mesh.east.pod('orders'), 'http://default.web.global/')).toEqual({ west: 100 });
});

test('bookinfo: a primary and its remote', async () => {
  const files = {
    ...readFiles('examples/bookinfo'),
    'shop.yaml': [
      namespace('shop'),
      ...app('orders', ['member1', 'member2']),
      ...app('web', ['member1', 'member2']),
      calls('web', 'orders'),
    ],
  };
  mesh = await startMesh(files);
  const model = new TrafficModel(await renderingOf(files));
  const predicted = (name, ...down) =>
    sharesRecord(model.sharesOf('member1', `${name}.bookinfo.svc.cluster.local`, new Set(down)));
  const page = mesh.member1.pod('productpage');
  for (const name of ['details', 'ratings', 'reviews'])
    await expectShares(page, `http://${name}:9080/`, predicted(name), { atOnce: 1 });

  // A global host that both run, with no weights, and with either side's pods gone.
  for (const [gone, left] of [mesh.clusters, mesh.clusters.toReversed()]) {
    for (const cluster of mesh.clusters)
      await expect
        .poll(() => countsFrom(cluster.pod('web'), 'http://default.orders.global/'))
        .toEqual({ [cluster.name]: 100 });
    await gone.tend({ isStopped: (name) => name === 'orders' });
    await pushed();
    for (const cluster of mesh.clusters)
      expect(await countsFrom(cluster.pod('web'), 'http://default.orders.global/', 500)).toEqual({ [left.name]: 500 });
    await gone.tend();
  }

  await mesh.apply({ ...files, 'weights.yaml': [weights('orders', { 'eu-west-1': 80, 'eu-central-1': 20 })] });
  for (const cluster of mesh.clusters)
    await expectShares(cluster.pod('web'), 'http://default.orders.global/', { member1: 80, member2: 20 });
  await mesh.apply(files);

  // The remote goes on by its last configuration when its primary goes.
  await expect
    .poll(() => countsFrom(mesh.member2.pod('web'), 'http://default.orders.global/'))
    .toEqual({ member2: 100 });
  mesh.cut('silent', 'member1');
  expect(await countsFrom(mesh.member2.pod('web'), 'http://default.orders.global/')).toEqual({ member2: 100 });

  mesh.cut('silent', 'member2');
  const impatient = { seconds: 1, atOnce: 20 };
  expect(predicted('details', 'member2')).toEqual({});
  expect(await countsFrom(page, 'http://details:9080/', 20, impatient)).toEqual({ failed: 20 });
  // Nothing ejects the dead half of reviews. How much of it a proxy picks depends on how many requests are in flight.
  expect(predicted('reviews', 'member2')).toEqual({ member1: 50 });
  expect((await countsFrom(page, 'http://reviews:9080/', 40, { seconds: 0.5, atOnce: 1 })).failed).toBeGreaterThan(5);
});

test('federation: across two roots, with the account checked', async () => {
  const roots = { books: certificate('books'), sales: certificate('sales') };
  const files = readFiles('examples/federation');
  // The example's certificates are samples, whose keys nobody has.
  const clusters = parseAll(files['clusters.yaml']);
  for (const { metadata, spec } of clusters) spec.mesh.rootCA = roots[metadata.name].cert;
  const till = [
    fleet({ mesh: { strictMutualTLS: true } }),
    namespace('shop'),
    ...placed([deployment('shop/till')], only('sales')),
  ];
  mesh = await startMesh({ ...files, 'clusters.yaml': clusters, 'till.yaml': till }, { roots });
  expect(await countsFrom(mesh.sales.pod('till'), 'http://ledger.books.svc.books.example.com:8080/')).toEqual({
    books: 100,
  });
});

test('database: only the namespaces and accounts that an ExternalService names reach it', async () => {
  const files = readFiles('examples/database');
  const root = certificate('partners');
  const secret = (name, host) => {
    const { cert, key } = certificate(host, root, [host]);
    return object('v1', 'Secret', `istio-system/${name}`, {
      stringData: { 'tls.crt': cert, 'tls.key': key, 'ca.crt': root.cert },
    });
  };
  const gateway = (name, port) => ({ name, service: { ports: [{ name: 'tls', port, targetPort: port }] } });
  const callers = [
    workload('clerk'),
    ...['report', 'intern'].map((name) => deployment(`billing/${name}`, { serviceAccountName: name })),
  ];
  const database = deployment('legacy/database');
  const others = [
    namespace('billing'),
    namespace('legacy'),
    ...placed(callers, only('apps')),
    ...placed([database], only('data')),
  ];
  // What anyone who may write to a namespace could add there.
  const ownRule = object('networking.istio.io/v1', 'DestinationRule', 'billing/own', {
    spec: {
      host: 'istio-egressgateway.istio-system.svc.cluster.local',
      subsets: [
        {
          name: 'svc-0-orders-db',
          trafficPolicy: { tls: { mode: 'ISTIO_MUTUAL', sni: '0.orders-db.services.example.com' } },
        },
      ],
    },
  });
  const fleetWith = (consumer, ...more) => {
    const documents = parseAll(files['orders.yaml'].replaceAll('5432', '8080'));
    Object.assign(documents.find(({ kind }) => kind === 'ExternalService').spec.consumer, consumer);
    return { ...files, 'orders.yaml': documents, 'others.yaml': [...others, ...more] };
  };
  mesh = await startMesh(fleetWith({}), {
    async prepare({ apps, data }, network) {
      apps.addGateway('istio-egressgateway', gateway('istio-egressgateway', 443));
      data.addGateway(
        'istio-ingressgateway',
        gateway('istio-ingressgateway', 9000),
        '0.orders-db.services.example.com',
      );
      await apps.put(secret('shop-client-tls', 'shop.example.com'));
      await data.put(secret('data-gateway-tls', 'data.example.com'));
      network.names.set('orders.db.internal', data.addressOf('database'));
    },
  });
  const reaching = async () => {
    const names = ['orders', 'clerk', 'report', 'intern'];
    const counts = await Promise.all(
      names.map((name) =>
        countsFrom(mesh.apps.pod(name), 'http://svc-0-orders-db.shop:5555/', 10, { isReused: false, seconds: 3 }),
      ),
    );
    return names.filter((_, index) => counts[index].data);
  };
  expect(await reaching()).toEqual(['orders', 'clerk']);
  await mesh.apply(fleetWith({ namespaces: ['shop', 'billing'] }));
  expect(await reaching()).toEqual(['orders', 'clerk', 'report', 'intern']);
  await mesh.apply(fleetWith({ namespaces: ['shop'] }, ...placed([ownRule], only('apps'))));
  expect(await reaching()).toEqual(['orders', 'clerk']);
  await mesh.apply(fleetWith({ accounts: ['clerk', 'billing/report'] }, fleet({ mesh: { leastPrivilege: true } })));
  expect(await reaching()).toEqual(['clerk', 'report']);
});
