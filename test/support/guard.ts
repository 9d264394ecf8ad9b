import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { renewed } from '../../webhook/tls/issue.js';
import { scratch, writeFiles } from './files.js';
import { freePort, start, until } from './processes.js';
import { COMMAND } from './tools.js';

export async function call(port, path, { body, headers, ...options } = {}) {
  const sent = request({
    host: '127.0.0.1',
    port,
    path,
    agent: false,
    method: body === undefined ? 'GET' : 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    ...options,
  });
  const [reply] = await once(sent.end(body), 'response');
  sent.on('error', () => {});
  return { status: reply.statusCode, body: await text(reply) };
}

export async function writeCertificate(dir = scratch()) {
  const { authority, serving } = await renewed(undefined, ['127.0.0.1', 'east.test'], Date.now());
  writeFiles({ 'tls.crt': serving.cert, 'tls.key': serving.key }, dir);
  return { dir, ca: authority.cert, flags: ['--tls-cert', join(dir, 'tls.crt'), '--tls-key', join(dir, 'tls.key')] };
}

/** The built command on loopback. With a kubeconfig, it issues its own certificate. */
export async function startGuard(flags, { kubeconfig, port, ready = true, command = COMMAND } = {}) {
  const certificate = kubeconfig ? undefined : await writeCertificate();
  port ??= await freePort();
  const env = { PATH: process.env.PATH, TMPDIR: scratch(), ...(kubeconfig && { KUBECONFIG: kubeconfig }) };
  const args = [
    'guard',
    '--cluster',
    'east',
    '--host',
    '127.0.0.1',
    '--interval',
    '0.1',
    ...(certificate?.flags ?? []),
    ...flags,
    '--port',
    String(port),
  ];
  const child = start(process.execPath, [command, ...args], { env });
  const send = (path, options) =>
    call(port, path, { ca: certificate?.ca, rejectUnauthorized: !kubeconfig, ...options });
  const validate = async (review) =>
    JSON.parse((await send('/validate?timeout=5s', { body: JSON.stringify(review) })).body).response;
  await until(
    async () => (await send(ready ? '/readyz' : '/healthz')).status === 200,
    () => child.output,
  );
  return { child, port, send, validate, certificate, tmp: env.TMPDIR };
}

export function review(oldObject, object, { user = 'dev', groups = [], ...more } = {}) {
  const {
    apiVersion,
    kind,
    metadata: { name, namespace },
  } = object ?? oldObject;
  const [version, group = ''] = apiVersion.split('/').reverse();
  const operation = object ? (oldObject ? 'UPDATE' : 'CREATE') : 'DELETE';
  const request = {
    uid: randomUUID(),
    kind: { group, version, kind },
    resource: { group, version },
    name,
    namespace,
    operation,
    object,
    oldObject,
    userInfo: { username: user, groups },
    ...more,
  };
  return { apiVersion: 'admission.k8s.io/v1', kind: 'AdmissionReview', request };
}

export function scaleReview({ apiVersion, metadata: { name, namespace } }, resource, counts, more) {
  const [before, after] = counts.map((replicas) => ({
    apiVersion: 'autoscaling/v1',
    kind: 'Scale',
    metadata: { name, namespace },
    spec: replicas ? { replicas } : {},
  }));
  return review(before, after, {
    subResource: 'scale',
    resource: { group: apiVersion.split('/')[0], resource },
    ...more,
  });
}
