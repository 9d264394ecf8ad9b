import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { openSync, readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { withValue } from '../src/base/json.js';
import { parseValues } from '../src/base/yaml/read.js';
import type { KubeObject } from '../src/model/kube/identity.js';
import { renewed } from '../webhook/tls/issue.js';
import { appName, clusterName, writeFleet } from './fleets.js';
import { connections, flatOut, steady } from './load.js';
import { COMMAND, fleetmoor, percentile, ROUNDS, row, run } from './measure.js';

const APPS = 2500;
const CLUSTER = clusterName(1);

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** An update of each Deployment: a new annotation, or for every second one a new image. */
function reviews(fleet: string): string[] {
  return Array.from({ length: APPS }, (_, index) => {
    const name = appName(index);
    const oldObject = parseValues(
      readFileSync(join(fleet, `rendered/clusters/${CLUSTER}/shop/deployment-${name}.yaml`), 'utf8'),
    )?.[0] as KubeObject;
    const object = withValue(
      oldObject,
      index % 2 ? ['spec', 'template', 'spec', 'containers', 0, 'image'] : ['metadata', 'annotations', 'note'],
      'other',
    );
    const type = { group: 'apps', version: 'v1' };
    const request = {
      uid: name,
      kind: { ...type, kind: 'Deployment' },
      resource: { ...type, resource: 'deployments' },
      name,
      namespace: 'shop',
      operation: 'UPDATE',
      userInfo: { username: 'dev' },
      object,
      oldObject,
    };
    return JSON.stringify({ apiVersion: 'admission.k8s.io/v1', kind: 'AdmissionReview', request });
  });
}

function commit(fleet: string): string {
  fleetmoor('render', fleet);
  for (const args of [
    'init -b next',
    'add .',
    '-c user.name=bench -c user.email=bench@example.com -c gc.auto=0 commit -m render',
  ])
    run('git', '-C', fleet, ...args.split(' '));
  return run('git', '-C', fleet, 'rev-parse', 'HEAD').trim();
}

export async function guard(dir: string): Promise<void> {
  const fleet = writeFleet(join(dir, 'fleet'), { clusters: 2, apps: APPS });
  run('git', '-C', fleet, 'branch', 'main', commit(fleet));
  const bodies = reviews(fleet);
  // The next commit changes every Deployment.
  const shared = join(fleet, 'shared.yaml');
  writeFileSync(shared, readFileSync(shared, 'utf8').replace('us-west.example', 'next.example'));
  const next = commit(fleet);

  const { authority, serving } = await renewed(undefined, ['127.0.0.1'], Date.now());
  const [cert, key, log] = [join(dir, 'tls.crt'), join(dir, 'tls.key'), join(dir, 'log')];
  writeFileSync(cert, serving.cert);
  writeFileSync(key, serving.key);
  const [port, plainPort] = [await freePort(), await freePort()];
  const serve = (...args: string[]): ChildProcess =>
    spawn(process.execPath, args, {
      env: { PATH: process.env.PATH },
      stdio: ['ignore', openSync(log, 'a'), 'inherit'],
    });
  const serveGuard = (onPort: number, ...source: string[]): ChildProcess =>
    serve(
      COMMAND,
      'guard',
      '--cluster',
      CLUSTER,
      ...source,
      '--host',
      '127.0.0.1',
      '--port',
      String(onPort),
      '--tls-cert',
      cert,
      '--tls-key',
      key,
    );
  const loads = (): number => readFileSync(log, 'utf8').split('loaded the desired').length - 1;
  const servers = [
    serveGuard(port, '--git', pathToFileURL(fleet).href, '--interval', '2'),
    serve(fileURLToPath(new URL('plain-server.js', import.meta.url)), String(plainPort), cert, key),
  ];
  try {
    while (loads() === 0) await sleep(200);
    const [ours, plain] = [await connections(port, authority.cert), await connections(plainPort, authority.cert)];
    await flatOut(ours, bodies, 2);
    const p99 = (what: string, times: number[]): void =>
      row(what, `${percentile(times, 0.99).toFixed(1)} ms`, '10 ms', percentile(times, 0.99) < 10);
    const rates: [number[], number[]] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      const { rate, denied } = await flatOut(ours, bodies, 2);
      if (Math.abs(denied - 0.5) > 0.01) throw new Error(`the guard denied ${denied} of the requests`);
      rates[0].push(rate);
      rates[1].push((await flatOut(plain, bodies, 2)).rate);
    }
    const [rate = 0, baseline = 0] = rates.map((all) => Math.round(percentile(all, 0.5)));
    row(
      'Guard throughput, to plain express',
      `${(rate / baseline).toFixed(2)}x (${rate} to ${baseline} a second)`,
      'at least 0.7x',
      rate / baseline >= 0.7,
    );
    p99(
      'Guard p99, with 10,000 objects at 500 requests a second',
      await steady(ours, bodies, 500, (seconds) => seconds < 10),
    );
    run('git', '-C', fleet, 'branch', '--force', 'main', next);
    p99(
      'The same while it loads a commit that changes every Deployment',
      await steady(ours, bodies, 500, (seconds) => seconds < 8),
    );
    if (!readFileSync(log, 'utf8').includes(next)) throw new Error('the guard did not load the commit in time');
    const memory =
      Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${servers[0]?.pid ?? 0}/status`, 'utf8'))?.[1]) / 1024;
    row('Its peak memory', `${memory.toFixed(0)} MiB`, '256 MiB', memory < 256);

    const [folderPort, loaded] = [await freePort(), loads()];
    servers.push(serveGuard(folderPort, '--dir', join(fleet, 'rendered')));
    while (loads() === loaded) await sleep(200);
    const fromFolder = await connections(folderPort, authority.cert);
    await flatOut(fromFolder, bodies, 2);
    p99(
      'Guard p99 with `--dir`, which it looks through each second',
      await steady(fromFolder, bodies, 500, (seconds) => seconds < 10),
    );
  } finally {
    await Promise.all(servers.map((server) => server.kill() && once(server, 'exit')).filter((exit) => exit !== false));
  }
}
