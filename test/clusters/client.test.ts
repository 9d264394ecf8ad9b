import dns from 'node:dns';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { Contexts } from '../../src/clusters/live/contexts.js';
import { proxyFromEnvironment } from '../../src/clusters/live/proxy.js';
import { Resources } from '../../src/clusters/live/resources.js';
import { writeFiles } from '../support/files.js';
import { writeCertificate } from '../support/guard.js';
import { freePort } from '../support/processes.js';
import { startProxy } from '../support/proxy.js';

// A real API server cannot be made to throttle, expire or hang at will, so a small one stands in for it here.

afterEach(() => vi.restoreAllMocks());

/** `answer` gives `[status, body, headers]`, or nothing for silence. */
async function clientOf(answer, { cluster, user = { token: 't' } } = {}) {
  const { dir, ca } = await writeCertificate();
  const [cert, key] = ['tls.crt', 'tls.key'].map((name) => readFileSync(join(dir, name)));
  const server = createServer({ cert, key }, (request, response) => {
    const [status, body = {}, headers] = answer(new URL(request.url, 'https://x'), request) ?? [];
    if (status) response.writeHead(status, headers).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const { port } = server.address();
  const config = {
    clusters: [
      {
        name: 'east',
        cluster: { server: `https://127.0.0.1:${port}`, 'certificate-authority-data': btoa(ca), ...cluster?.(port) },
      },
    ],
    users: [{ name: 'east', user }],
    contexts: [{ name: 'east', context: { cluster: 'east', user: 'east' } }],
  };
  const kubeconfig = join(writeFiles({ config: JSON.stringify(config) }), 'config');
  return new Contexts({ kubeconfig, timeout: 1.5 }).clientFor({ name: 'east', spec: {} });
}

test('a throttled or dropped request is tried again, and a list that has expired starts over', async () => {
  const answers = [
    [429, {}, { 'retry-after': '0' }],
    'drop',
    [503, {}, { 'retry-after': '0' }],
    [200, { resources: [{ name: 'pods', kind: 'Pod', verbs: ['list'] }] }],
    [200, { items: [{ metadata: { name: 'stale' } }], metadata: { continue: 'x' } }],
    [410],
    [200, { items: [{ metadata: { name: 'fresh' } }] }],
  ];
  const client = await clientOf((_, { socket }) =>
    answers[0] === 'drop' ? void [answers.shift(), socket.destroy()] : answers.shift(),
  );
  expect(await new Resources(client).list({ apiVersion: 'v1', kind: 'Pod' })).toMatchObject([
    { metadata: { name: 'fresh' } },
  ]);
});

describe('only the silence of the cluster itself is an outage', () => {
  const failure = async (client) => (await client.get('/version').catch((error) => error)).failure;
  const named = (port) => ({ server: `https://east.test:${port}` });
  const through = async (status) => {
    const { url } = await startProxy(status);
    return { cluster: (port) => ({ ...named(port), 'proxy-url': url }) };
  };

  test.each([
    ['no answer', 'unreachable', () => undefined],
    ['a failing server', 'unreachable', () => [500]],
    ['lasting throttling', 'throttled', () => [429, {}, { 'retry-after': '0' }]],
    ['a long wait', 'throttled', () => [429, {}, { 'retry-after': '3600' }]],
  ])('%s is %s', async (_, expected, answer) => {
    expect(await failure(await clientOf(answer))).toBe(expected);
  });

  test.each([403, 407, 502, 503, 0])("a proxy's %i is not", async (status) => {
    expect(await failure(await clientOf(() => [200], await through(status)))).toBe('local');
  });

  test('a proxy that is down is not, and silence behind one that works is', async () => {
    const down = `http://me:hunter2@127.0.0.1:${await freePort()}`;
    const error = await (
      await clientOf(() => [200], { cluster: () => ({ 'proxy-url': down }) })
    )
      .get('/version')
      .catch((one) => one);
    expect([error.failure, error.message.includes('hunter2')]).toEqual(['local', false]);
    expect(await failure(await clientOf(() => undefined, await through(200)))).toBe('unreachable');
  });

  test.each(['ENOTFOUND', 'EAI_AGAIN', undefined])('a lookup that gives %s is not', async (code) => {
    const real = dns.lookup;
    vi.spyOn(dns, 'lookup').mockImplementation((host, ...rest) =>
      isIP(host) ? real(host, ...rest) : code && process.nextTick(rest.at(-1), Object.assign(new Error(), { code })),
    );
    vi.stubEnv('NO_PROXY', '*');
    onTestFinished(() => vi.unstubAllEnvs());
    expect(await failure(await clientOf(() => [200], { cluster: named }))).toBe('local');
  });

  test.each([
    [{ tokenFile: 'absent' }],
    [{ exec: { command: 'fleetmoor-no-such-helper' } }],
    [{ exec: { command: process.execPath, args: ['-e', 'setTimeout(() => {}, 60000)'] } }],
  ])('the credential %j is not', async (user) => {
    expect(await failure(await clientOf(() => [200], { user }))).toBe('credential');
  });
});

test.each([
  [undefined, 1],
  ['2001-01-01T00:00:00Z', 2],
])(
  'a helper whose answer expires at %s runs %i times for two rounds of requests',
  async (expirationTimestamp, runs) => {
    const log = join(writeFiles({ log: '' }), 'log');
    const script = `require('fs').appendFileSync(process.env.LOG, '.'); console.log(process.argv[1])`;
    const exec = {
      command: process.execPath,
      args: ['-e', script, JSON.stringify({ status: { token: 't', expirationTimestamp } })],
      env: [{ name: 'LOG', value: log }],
    };
    const client = await clientOf((_, { headers }) => [headers.authorization === 'Bearer t' ? 200 : 401], {
      user: { exec },
    });
    await client.get('/version');
    await Promise.all([client.get('/version'), client.get('/version')]);
    expect(readFileSync(log, 'utf8')).toHaveLength(runs);
  },
);

test.each([
  ['api.example.com', '', true],
  ['api.example.com', '*', false],
  ['api.example.com', 'other, EXAMPLE.com', false],
  ['example.com', '.example.com', true],
  ['api.example.com', '*.example.com', false],
  ['badexample.com', 'example.com', true],
  ['api.example.com:6443', 'example.com:443', true],
  ['api.example.com', 'example.com:443', false],
  ['192.0.2.7', '192.0.2.0/24', false],
  ['192.0.2.7', '2.7,2001:db8::/32', true],
  ['[2001:db8::1]:6443', '[2001:db8:0::1]:6443', false],
  ['localhost', '', false],
  ['127.0.0.5', '', false],
])('%s with NO_PROXY=%s is proxied: %s', (host, no_proxy, isProxied) => {
  const proxy = proxyFromEnvironment(new URL(`https://${host}`), { https_proxy: 'proxy.test:3128', no_proxy });
  expect(proxy).toBe(isProxied ? 'http://proxy.test:3128' : undefined);
});
