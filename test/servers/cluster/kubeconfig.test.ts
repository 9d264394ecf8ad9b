import { execFile } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { scratch, writeFiles } from '../../support/files.js';
import { cluster } from '../../support/objects.js';
import { startProxy } from '../../support/proxy.js';
import { COMMAND } from '../../support/tools.js';
import { startCluster } from '../api-server.js';

let east, token, proxy;

beforeAll(async () => {
  [east, proxy] = await Promise.all([startCluster(), startProxy()]);
  await east.must('apply -f examples/observer-rbac.yaml');
  token = (await east.must('create token fleetmoor-observer -n kube-system')).trim();
});

const exec = (more) => ({
  exec: { apiVersion: 'client.authentication.k8s.io/v1', interactiveMode: 'Never', command: './helper', ...more },
});
const succeeds = (file, args, env) =>
  new Promise((done) => execFile(file, args, { env }, (error, stdout, stderr) => done(error ? stdout + stderr : true)));

test.each([
  ['a relative tokenFile', () => ({ user: { tokenFile: 'token' } })],
  ['a tokenFile beside an old token', () => ({ user: { tokenFile: 'token', token: 'old' } })],
  ['a helper beside the file that needs its cluster', () => ({ user: exec({ provideClusterInfo: true }) })],
  ['a token beside a helper that would fail', () => ({ user: { token, ...exec({ command: 'false' }) } })],
  [
    'HTTPS_PROXY',
    () => ({
      target: { server: `https://east.test:${east.port}` },
      env: { HTTPS_PROXY: proxy.url, NO_PROXY: 'other.test' },
    }),
  ],
  ['proxy-url', () => ({ target: { server: `https://east.test:${east.port}`, 'proxy-url': proxy.url } })],
  ['another name for TLS', () => ({ target: { 'tls-server-name': 'east.test' } })],
])('kubectl and status both take %s, among empty files and broken entries', async (_, settings) => {
  const { user = { token }, target, env } = settings();
  const answer = JSON.stringify({
    apiVersion: 'client.authentication.k8s.io/v1',
    kind: 'ExecCredential',
    status: { token },
  });
  const config = {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [
      {
        name: 'east',
        cluster: { server: `https://127.0.0.1:${east.port}`, 'certificate-authority': 'ca.crt', ...target },
      },
      { name: 'old', cluster: {} },
    ],
    users: [
      { name: 'east', user },
      { name: 'old', user: { 'client-certificate': 'absent' } },
    ],
    contexts: [
      { name: 'old', context: { cluster: '', user: '' } },
      { name: 'east', context: { cluster: 'east', user: 'east' } },
    ],
  };
  const dir = writeFiles({
    config: JSON.stringify(config),
    empty: '',
    token: `${token}\n`,
    'ca.crt': east.ca,
    helper: `#!/bin/sh\necho "$KUBERNETES_EXEC_INFO" | grep -q certificate-authority-data && echo '${answer}'\n`,
  });
  chmodSync(join(dir, 'helper'), 0o755);
  const all = {
    PATH: process.env.PATH,
    HOME: scratch(),
    KUBECONFIG: ['empty', 'absent', 'config'].map((name) => join(dir, name)).join(delimiter),
    ...env,
  };
  const fleet = writeFiles({ 'fleet.yaml': [cluster('east')] });
  expect(await succeeds('kubectl', ['--context=east', 'get', 'nodes'], all)).toBe(true);
  expect(await succeeds(process.execPath, [COMMAND, 'status', fleet], all)).toBe(true);
});
