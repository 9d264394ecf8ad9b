import { execFile } from 'node:child_process';
import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Agent } from 'node:https';
import { join } from 'node:path';
import { Definitions, isBuiltIn } from '../../src/model/kube/definitions.js';
import { scratch, writeFiles } from '../support/files.js';
import { call, writeCertificate } from '../support/guard.js';
import { freePort, start, until } from '../support/processes.js';

const AUDIT_POLICY = {
  apiVersion: 'audit.k8s.io/v1',
  kind: 'Policy',
  omitStages: ['RequestReceived'],
  rules: [
    { level: 'None', resources: [{ group: '', resources: ['events'] }, { group: 'coordination.k8s.io' }] },
    { level: 'Metadata', verbs: ['create', 'update', 'patch', 'delete', 'deletecollection'] },
  ],
};

/** A real etcd and kube-apiserver on loopback. Controllers run once `startControllers` is called; no kubelet does. */
export async function startCluster(name = 'east') {
  const [etcdPort, peerPort, port] = [await freePort(), await freePort(), await freePort()];
  const [token, managerToken] = [randomUUID(), randomUUID()];
  const accountKey = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({
    type: 'pkcs8',
    format: 'pem',
  });
  const dir = writeFiles({
    'tokens.csv': `${token},dev,1,system:masters\n${managerToken},system:kube-controller-manager,2\n`,
    'account.key': accountKey,
    'audit.json': JSON.stringify(AUDIT_POLICY),
  });
  const { ca } = await writeCertificate(dir);
  writeFiles({ 'ca.crt': ca }, dir);
  const agent = new Agent({ keepAlive: true });
  const flags = (values) => Object.entries(values).map(([flag, value]) => `--${flag}=${value}`);
  const [etcd, peer] = [etcdPort, peerPort].map((one) => `http://127.0.0.1:${one}`);
  start(
    'etcd',
    flags({
      'data-dir': join(dir, 'etcd'),
      'listen-client-urls': etcd,
      'advertise-client-urls': etcd,
      'listen-peer-urls': peer,
      'initial-advertise-peer-urls': peer,
      'initial-cluster': `default=${peer}`,
      'unsafe-no-fsync': true,
    }),
  );

  const api = async (method, path, body, headers) => {
    const reply = await call(port, path, {
      ca,
      agent,
      method,
      body: body && JSON.stringify(body),
      headers: { authorization: `Bearer ${token}`, ...headers },
    });
    return { status: reply.status, body: reply.body.startsWith('{') ? JSON.parse(reply.body) : reply.body };
  };
  let server;
  async function resume() {
    server = start(
      'kube-apiserver',
      flags({
        'etcd-servers': etcd,
        'bind-address': '127.0.0.1',
        'advertise-address': '127.0.0.1',
        'secure-port': port,
        'endpoint-reconciler-type': 'none',
        // So that a Service is never dialled by its cluster IP.
        'enable-aggregator-routing': true,
        'tls-cert-file': join(dir, 'tls.crt'),
        'tls-private-key-file': join(dir, 'tls.key'),
        'token-auth-file': join(dir, 'tokens.csv'),
        'audit-policy-file': join(dir, 'audit.json'),
        'audit-log-path': join(dir, 'audit.log'),
        'authorization-mode': 'RBAC',
        'allow-privileged': true,
        'service-cluster-ip-range': '198.51.100.0/24',
        'service-account-issuer': 'https://127.0.0.1',
        'service-account-key-file': join(dir, 'account.key'),
        'service-account-signing-key-file': join(dir, 'account.key'),
      }),
    );
    await until(
      async () =>
        (await api('GET', '/readyz')).status === 200 && (await api('GET', '/api/v1/namespaces/default')).status === 200,
      () => server.output.slice(-2000),
    );
  }
  await resume();

  const configFor = (user) => ({
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [{ name, cluster: { server: `https://127.0.0.1:${port}`, 'certificate-authority-data': btoa(ca) } }],
    users: [{ name, user }],
    contexts: [{ name, context: { cluster: name, user: name } }],
    'current-context': name,
  });
  const kubeconfigFor = (user) => join(writeFiles({ config: JSON.stringify(configFor(user)) }), 'config');
  const kubeconfig = kubeconfigFor({ token });
  const home = scratch();

  /** Each controller gets an account of its own, as in a real cluster. With no kubelet, no node's life is followed. */
  async function startControllers() {
    const manager = start(
      'kube-controller-manager',
      flags({
        kubeconfig: kubeconfigFor({ token: managerToken }),
        'secure-port': 0,
        'leader-elect': false,
        'use-service-account-credentials': true,
        'service-account-private-key-file': join(dir, 'account.key'),
        'root-ca-file': join(dir, 'ca.crt'),
        controllers: '*,-node-lifecycle-controller,-node-ipam-controller',
        'kube-api-qps': 200,
        'kube-api-burst': 400,
        'horizontal-pod-autoscaler-sync-period': '2s',
        'pvclaimbinder-sync-period': '2s',
      }),
    );
    await until(
      async () => (await api('GET', '/api/v1/namespaces/default/serviceaccounts/default')).status === 200,
      () => manager.output.slice(-2000),
    );
  }

  const audited = { bytes: 0, events: [] };
  /** Every write that the server has answered. */
  function audit() {
    const fresh = readFileSync(join(dir, 'audit.log')).subarray(audited.bytes);
    const whole = fresh.subarray(0, fresh.lastIndexOf('\n') + 1);
    audited.bytes += whole.length;
    for (const line of whole.toString().split('\n').slice(0, -1)) audited.events.push(JSON.parse(line));
    return audited.events;
  }

  /** What the guard refused to anyone but the tests themselves. */
  const deniedControllers = () =>
    audit()
      .filter(
        ({ user, responseStatus }) =>
          user.username !== 'dev' && /guard.fleetmoor.dev. denied/.test(responseStatus?.message),
      )
      .map(({ user, responseStatus }) => `${user.username}: ${responseStatus.message}`);

  /** As `dev`, who may do anything that RBAC governs and is nobody to the guard. */
  const kubectl = (args, { input, as, groups = [], env } = {}) =>
    new Promise((resolve) => {
      const identity = as ? [`--as=${as}`, ...['system:masters', ...groups].map((group) => `--as-group=${group}`)] : [];
      const options = {
        env: { PATH: process.env.PATH, HOME: home, KUBECONFIG: kubeconfig, ...env },
        maxBuffer: 1 << 28,
      };
      const child = execFile(
        'kubectl',
        [...identity, ...(Array.isArray(args) ? args : args.split(' '))],
        options,
        (error, stdout, stderr) => resolve({ ok: !error, stdout, stderr }),
      );
      child.stdin.end(Array.isArray(input) ? JSON.stringify({ apiVersion: 'v1', kind: 'List', items: input }) : input);
    });
  const must = async (args, options) => {
    const { ok, stdout, stderr } = await kubectl(args, options);
    if (!ok) throw new Error(`kubectl ${args}: ${stderr.slice(0, 3000)}`);
    return stdout;
  };

  /** Stands in for Argo CD: its account, and server-side apply with definitions and namespaces first. */
  async function sync(
    objects,
    options = { as: SYNC_TOOL },
    flagsOfApply = '--server-side --force-conflicts --field-manager=argocd-controller',
  ) {
    const isFirst = ({ kind }) => kind === 'Namespace' || kind === 'CustomResourceDefinition';
    for (const input of [objects.filter(isFirst), objects.filter((one) => !isFirst(one))].filter(
      (list) => list.length > 0,
    )) {
      await must(`apply ${flagsOfApply} -f -`, { ...options, input });
      if (input.some(({ kind }) => kind === 'CustomResourceDefinition'))
        await until(() => must('wait --for=condition=Established crd --all'));
    }
  }

  /** Gives each custom kind that the server lacks a definition that takes anything. */
  async function defineKinds(objects) {
    const installed = JSON.parse(await must('get crd -o json')).items;
    const known = new Definitions([...installed, ...objects]);
    const lacking = new Map(
      objects.filter((one) => !isBuiltIn(one) && !known.of(one)).map((one) => [one.apiVersion + one.kind, one]),
    );
    const definitions = [...lacking.values()].map(({ apiVersion, kind }) => {
      const [group, version] = apiVersion.split('/');
      const plural = known.pluralOf({ apiVersion, kind });
      const versions = [
        {
          name: version,
          served: true,
          storage: true,
          schema: { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } },
        },
      ];
      const metadata = {
        name: `${plural}.${group}`,
        annotations: { 'api-approved.kubernetes.io': 'unapproved, a stand-in' },
      };
      return {
        apiVersion: 'apiextensions.k8s.io/v1',
        kind: 'CustomResourceDefinition',
        metadata,
        spec: { group, scope: 'Namespaced', names: { kind, plural }, versions },
      };
    });
    await sync(definitions);
  }

  return {
    name,
    ca,
    port,
    api,
    startControllers,
    audit,
    deniedControllers,
    kubectl,
    must,
    sync,
    defineKinds,
    kubeconfig,
    kubeconfigFor,
    resume,
    halt: () => server.stop(),
  };
}

export const SYNC_TOOL = 'system:serviceaccount:argocd:argocd-application-controller';

/** Folders or files that a developer names, for trying the product on other people's manifests. */
export const extra = (variable) => process.env[variable]?.split(':').filter(Boolean) ?? [];

/** The rendered objects, with only the webhook's address changed. */
export function pointedAt(port, objects) {
  const clientConfig = { url: `https://127.0.0.1:${port}/validate` };
  return objects.map((one) =>
    one.metadata.name === 'fleetmoor-guard' && one.webhooks
      ? { ...one, webhooks: one.webhooks.map((webhook) => ({ ...webhook, clientConfig })) }
      : one,
  );
}

/** With no more rights than its rendered roles give. */
export async function guardKubeconfig(cluster) {
  return cluster.kubeconfigFor({
    token: (await cluster.must('create token fleetmoor-guard -n fleetmoor-system')).trim(),
  });
}
