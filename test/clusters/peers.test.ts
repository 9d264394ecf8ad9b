import { once } from 'node:events';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { fleetStatus } from '../../src/clusters/status.js';
import { renewed } from '../../webhook/tls/issue.js';
import { readFiles, writeFiles } from '../support/files.js';
import { member } from '../support/mesh.js';
import { object } from '../support/objects.js';
import { rendered } from '../support/render.js';

const issue = () => renewed(undefined, ['127.0.0.1'], Date.now());

// A stand-in for a Deckhouse cluster's metadata endpoint.
async function withPeer(status) {
  const { authority, serving } = await issue();
  const peer = { rootCA: authority.cert, address: 'gw.partner.example', isOpen: true };
  const server = createServer(serving, ({ url }, response) => {
    const shared = {
      ingressGateways: [{ address: peer.address, port: 15443 }],
      publicServices: [{ hostname: 'rates.fx.svc.partner.example', ports: [{ name: 'http', port: 80 }] }],
    };
    if (url.includes('private') && !peer.isOpen) response.statusCode = 401;
    response.end(JSON.stringify(url.includes('private') ? shared : { rootCA: peer.rootCA }));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const spec = {
    trustDomain: 'partner.example',
    metadataEndpoint: `https://127.0.0.1:${server.address().port}/metadata/`,
    metadata: { ca: authority.cert },
  };
  const dir = writeFiles({
    'fleet.yaml': [
      member('east', 'east', { clusterDomain: 'east.example', trustDomain: 'east.example' }),
      object('deckhouse.io/v1alpha1', 'IstioFederation', 'partner', { spec, status }),
    ],
    '.kubeconfig': JSON.stringify({ contexts: [{ name: 'other', context: { cluster: 'none' } }] }),
  });
  return {
    peer,
    dir,
    look: (acceptRoot) =>
      fleetStatus(dir, { kubeconfig: join(dir, '.kubeconfig'), timeout: 30, write: true, acceptRoot }, 0),
  };
}

test("a peer's metadata is recorded once, and a new root only when it is accepted", async () => {
  const { peer, dir, look } = await withPeer();
  expect((await look()).changes).toEqual([expect.stringMatching(/partner.*root certificate \w\w:/)]);
  expect((await rendered(dir)).get('east', 'ServiceEntry').spec.hosts).toEqual(['rates.fx.svc.partner.example']);
  expect((await look()).changes).toEqual([]);

  const before = readFiles(dir);
  Object.assign(peer, { rootCA: (await issue()).authority.cert, address: 'new.partner.example' });
  expect(await look()).toMatchObject({
    ok: false,
    diagnostics: [{ remedy: expect.stringContaining('--accept-root partner') }],
  });
  expect(readFiles(dir)).toEqual(before);
  expect(await look(['partner'])).toMatchObject({ ok: true, changes: [expect.any(String)] });
});

test('a root that is declared is not replaced, even if accepted', async () => {
  const { look } = await withPeer({ metadataCache: { public: { rootCA: (await issue()).authority.cert } } });
  expect(await look(['partner'])).toMatchObject({ ok: false, changes: [] });
});

test.each([
  [{ isOpen: false }, 'HTTP 401'],
  [{ address: 7 }, 'is not recorded'],
])('after %j, what was recorded stays', async (change, words) => {
  const { peer, dir, look } = await withPeer();
  await look();
  const before = readFiles(dir);
  Object.assign(peer, change);
  expect((await look()).diagnostics).toMatchObject([{ message: expect.stringContaining(words) }]);
  expect(readFiles(dir)).toEqual(before);
});
