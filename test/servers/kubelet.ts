import { setTimeout as sleep } from 'node:timers/promises';
import { scratch } from '../support/files.js';
import { call } from '../support/guard.js';
import { start } from '../support/processes.js';
import { COMMAND } from '../support/tools.js';
import { guardKubeconfig } from './api-server.js';

export const GUARD_IMAGE = 'registry.example.com/fleetmoor:1';
/** A pod with this image never becomes ready. */
export const CRASHING_IMAGE = 'crashing:1';

const MERGE = { 'content-type': 'application/merge-patch+json' };
let addresses = 0;

/** Test files run side by side in one network namespace, so each takes a part of the range. */
const nextAddress = () => `192.0.2.${1 + (Number(process.env.VITEST_POOL_ID ?? 0) % 4) * 60 + (addresses++ % 60)}`;

/**
 * Stands in for the kubelet and the scheduler. A pod is ready at once, and a Job's has succeeded. With `runsGuard`, the
 * guard's pods are really run, each on an address of its own, which only the tests' network namespace has.
 */
export async function startKubelet(cluster, { runsGuard = false } = {}) {
  const node = {
    metadata: { name: 'node', labels: { 'kubernetes.io/os': 'linux', 'kubernetes.io/hostname': 'node' } },
  };
  await cluster.api('POST', '/api/v1/nodes', node);
  const room = { cpu: '64', memory: '256Gi', pods: '500' };
  const status = { conditions: [{ type: 'Ready', status: 'True' }], allocatable: room, capacity: room };
  await cluster.api('PATCH', '/api/v1/nodes/node/status', { status }, MERGE);
  await cluster.api('PATCH', '/api/v1/nodes/node', { spec: { taints: null } }, MERGE);

  const [guards, stopping] = [new Map(), new Set()];
  const kubelet = { isGuardDown: false, isRunning: true, guards };

  async function guardStatus({ metadata: { uid, name, namespace }, spec }) {
    // A Service leads only to a pod that is on a node.
    if (!spec.nodeName)
      await cluster.api('POST', `/api/v1/namespaces/${namespace}/pods/${name}/binding`, {
        metadata: { name },
        target: { name: 'node' },
      });
    const [{ args, ports }] = spec.containers;
    const running = guards.get(uid);
    if (kubelet.isGuardDown) {
      guards.delete(uid);
      await running?.child.stop();
    } else if (!running) {
      const host = nextAddress();
      const env = { PATH: process.env.PATH, TMPDIR: scratch(), KUBECONFIG: await guardKubeconfig(cluster) };
      const flags = ['--host', host, '--interval', '3', '--credentials', env.TMPDIR];
      const child = start(process.execPath, [COMMAND, ...args, ...flags], { env });
      guards.set(uid, {
        host,
        child,
        get: (path) => call(ports[0].containerPort, path, { host, rejectUnauthorized: false }),
      });
    }
    const guard = guards.get(uid);
    const isReady = (await guard?.get('/readyz').catch(() => undefined))?.status === 200;
    return { isReady, podIP: guard?.host };
  }

  async function tend(pod) {
    const { metadata, spec, status: was } = pod;
    const { image } = spec.containers[0];
    const { isReady, podIP = was.podIP } =
      runsGuard && image === GUARD_IMAGE ? await guardStatus(pod) : { isReady: image !== CRASHING_IMAGE };
    const phase = isReady && spec.restartPolicy !== 'Always' ? 'Succeeded' : 'Running';
    const ready = isReady && phase === 'Running' ? 'True' : 'False';
    const wasReady = was.conditions?.find(({ type }) => type === 'Ready')?.status;
    if (was.phase === phase && wasReady === ready && was.podIP === podIP) return;
    const conditions = [{ type: 'Ready', status: ready, lastTransitionTime: new Date().toISOString() }];
    const path = `/api/v1/namespaces/${metadata.namespace}/pods/${metadata.name}/status`;
    await cluster.api('PATCH', path, { status: { phase, conditions, podIP, podIPs: podIP && [{ ip: podIP }] } }, MERGE);
  }

  async function round() {
    const { items } = (await cluster.api('GET', '/api/v1/pods')).body;
    const [running, ending] = [false, true].map((ends) =>
      items.filter(({ metadata }) => Boolean(metadata.deletionTimestamp) === ends),
    );
    await Promise.all(running.map(tend));
    for (const { metadata } of ending.filter(({ spec }) => spec.nodeName)) {
      if (stopping.has(metadata.uid)) continue;
      stopping.add(metadata.uid);
      const stopped = Promise.resolve(guards.get(metadata.uid)?.child.stop('SIGTERM'));
      guards.delete(metadata.uid);
      const path = `/api/v1/namespaces/${metadata.namespace}/pods/${metadata.name}?gracePeriodSeconds=0`;
      stopped.then(() => cluster.api('DELETE', path)).catch(() => undefined);
    }
  }

  void (async () => {
    // A round fails while the server starts or stops, and the next one makes up for it.
    while (kubelet.isRunning)
      await round()
        .catch(() => undefined)
        .then(() => sleep(400, undefined, { ref: false }));
  })();
  return kubelet;
}
