import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, cpSync, existsSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { scratch, writeFiles } from '../../support/files.js';
import { start, until } from '../../support/processes.js';
import { ROUTER, run } from './network.js';

const PROXY_USER = 1337;

export const ISTIO = process.env.PATH.split(delimiter).find((folder) => existsSync(join(folder, 'pilot-agent')));

let programs;
/** Where the proxy's user can run them. */
export function proxyPrograms() {
  if (programs) return programs;
  programs = scratch();
  for (const folder of [programs, dirname(programs)]) chmodSync(folder, 0o755);
  for (const name of ['pilot-agent', 'envoy']) cpSync(join(ISTIO, name), join(programs, name));
  return programs;
}

/** What Istio's init container sets up. */
const CAPTURE = `table ip istio {
  chain inbound {
    type nat hook prerouting priority -100;
    tcp dport != { 15020, 15021, 15090 } redirect to 15006
  }
  chain outbound {
    type nat hook output priority -100;
    meta skuid ${PROXY_USER} return
    udp dport 53 redirect to 15053
    ip daddr != 127.0.0.0/8 meta l4proto tcp redirect to 15001
  }
}`;

/** A container's environment, as the kubelet would make it. */
export function environmentOf(container, pod) {
  const fields = {
    'metadata.name': pod.metadata.name,
    'metadata.namespace': pod.metadata.namespace,
    'spec.serviceAccountName': pod.spec.serviceAccountName,
    'spec.nodeName': 'node',
    'status.podIP': pod.status.podIP,
    'status.hostIP': ROUTER,
  };
  const valueOf = ({ value = '', valueFrom: { fieldRef, resourceFieldRef } = {} }) => {
    if (resourceFieldRef) return resourceFieldRef.resource === 'limits.cpu' ? '2' : String(2 ** 30);
    return fieldRef ? (fields[fieldRef.fieldPath] ?? '') : value;
  };
  return Object.fromEntries(container.env.map((variable) => [variable.name, valueOf(variable)]));
}

/** A network namespace at `address`, with an application that answers as `name`. */
export async function startSandbox({ name, address, ports, search }) {
  const script = join(import.meta.dirname, 'application.js');
  const child = spawn('unshare', ['--net', '--mount', process.execPath, script, name, ...ports.map(String)], {
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    env: { PATH: process.env.PATH },
  });
  await once(child, 'message');
  const inside = ['--target', String(child.pid), '--net', '--mount'];
  const link = `pod${child.pid}`;
  const resolver = join(writeFiles({ conf: `nameserver ${ROUTER}\nsearch ${search}\noptions ndots:5\n` }), 'conf');
  run(
    'ip',
    ['-batch', '-'],
    `link add name ${link} type veth peer name eth0 netns ${child.pid}\naddress add ${ROUTER}/32 dev ${link}\nlink set ${link} up\nroute replace ${address} dev ${link}\n`,
  );
  run(
    'nsenter',
    [...inside, 'ip', '-batch', '-'],
    `link set lo up\nlink set eth0 up\naddress add ${address}/32 dev eth0\nroute add default via ${ROUTER} dev eth0 onlink\n`,
  );
  run('nsenter', [
    ...inside,
    'sh',
    '-c',
    'mount --bind "$0" /etc/resolv.conf && echo 0 >/proc/sys/net/ipv4/ip_unprivileged_port_start',
    resolver,
  ]);

  let [asked, proxy] = [0, undefined];
  const waiting = new Map();
  child.on('message', ({ id, result }) => waiting.get(id)(result));
  const ask = (command, options) =>
    new Promise((resolve) => {
      waiting.set(++asked, resolve);
      child.send({ id: asked, command, options });
    });

  /** Runs the container that istiod injected, in a folder that holds what its volumes would. */
  async function startProxy(pod, { token, rootCertificate }) {
    const container = [...pod.spec.containers, ...(pod.spec.initContainers ?? [])].find(
      (one) => one.name === 'istio-proxy',
    );
    const lines = (map = {}) =>
      Object.entries(map)
        .map(([key, value]) => `${key}=${JSON.stringify(value)}\n`)
        .join('');
    const dir = writeFiles({
      'var/run/secrets/tokens/istio-token': token,
      'var/run/secrets/istio/root-cert.pem': rootCertificate,
      'var/run/secrets/workload-spiffe-uds/.keep': '',
      'etc/istio/pod/labels': lines(pod.metadata.labels),
      'etc/istio/pod/annotations': lines(pod.metadata.annotations),
      'etc/istio/proxy/.keep': '',
    });
    cpSync(join(ISTIO, 'envoy_bootstrap.json'), join(dir, 'var/lib/istio/envoy/envoy_bootstrap_tmpl.json'));
    run('chown', ['-R', `${PROXY_USER}:${PROXY_USER}`, dir]);
    if (container.args.includes('sidecar')) run('nsenter', [...inside, 'nft', '-f', '-'], CAPTURE);
    const env = { PATH: process.env.PATH, CLOUD_PLATFORM: 'none', ...environmentOf(container, pod) };
    const args = container.args.map((arg) => arg.replace(/\$\((\w+)\)/g, (_, key) => env[key]));
    // Processes of its own, so that Envoy ends with its agent.
    const confined = [
      'unshare',
      '--pid',
      '--fork',
      '--kill-child',
      'setpriv',
      `--reuid=${PROXY_USER}`,
      `--regid=${PROXY_USER}`,
      '--clear-groups',
      '--pdeathsig=KILL',
    ];
    proxy = start('nsenter', [...inside, `--wd=${dir}`, ...confined, join(proxyPrograms(), 'pilot-agent'), ...args], {
      env,
    });
    await until(
      async () => (await fetch(`http://${address}:15021/healthz/ready`)).ok,
      () => `${name} is not ready:\n${proxy.output.slice(-4000)}`,
    );
  }

  return {
    ask,
    startProxy,
    proxyLog: () => proxy?.output,
    /** Reads from Envoy's admin port. */
    admin: (path) => run('nsenter', [...inside, join(proxyPrograms(), 'pilot-agent'), 'request', 'GET', path]),
    async stop() {
      await proxy?.stop();
      child.kill('SIGKILL');
      await once(child, 'exit');
    },
  };
}
