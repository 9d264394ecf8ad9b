import { once } from 'node:events';
import type { Server } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { destination, type Logger, pino, stdTimeFunctions } from 'pino';
import { UserError } from '../src/base/diagnostics.js';
import type { ApiClient } from '../src/clusters/live/client.js';
import { installedDefinitions } from '../src/clusters/live/definitions.js';
import { ApiError } from '../src/clusters/live/errors.js';
import { connectToOwnCluster } from '../src/clusters/live/own-cluster.js';
import { createApp } from './app.js';
import { denialRecorder } from './events.js';
import { createMetrics } from './metrics.js';
import { messageOf, repeat } from './repeat.js';
import { close, listen } from './server.js';
import { folderSource } from './state/folder-source.js';
import type { Source } from './state/source.js';
import { StateStore } from './state/store.js';
import { certificateFiles } from './tls/files.js';
import type { CertificateProvider, KeyPair } from './tls/provider.js';

export interface GuardFlags {
  readonly cluster: string;
  readonly git?: string;
  readonly branch: string;
  readonly path: string;
  readonly credentials?: string;
  readonly dir?: string;
  readonly interval?: number;
  readonly host?: string;
  readonly port: number;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly drain: number;
}

async function sourceFor({ git, dir = '', cluster, ...rest }: GuardFlags, signal: AbortSignal): Promise<Source> {
  return git
    ? (await import('./state/git-source.js')).gitSource({ ...rest, url: git }, cluster, signal)
    : folderSource(dir, cluster);
}

async function providerFor(
  { tlsCert, tlsKey, host }: GuardFlags,
  client: ApiClient | undefined,
): Promise<CertificateProvider> {
  if (tlsCert && tlsKey) return certificateFiles(tlsCert, tlsKey);
  if (!client)
    throw new UserError(
      'the guard has no certificate, and no cluster to keep one in',
      'Give --tls-cert and --tls-key, set KUBECONFIG, or run it in a pod.',
    );
  return (await import('./tls/self-issued.js')).selfIssued(
    client,
    host && host !== '0.0.0.0' && host !== '::' ? [host] : [],
  );
}

/** On a first install the guard may start before its role exists, so the API server is waited for. Bad files are not. */
async function firstCertificate(
  provider: CertificateProvider,
  log: Logger,
  signal: AbortSignal,
): Promise<KeyPair | undefined> {
  while (!signal.aborted) {
    try {
      return await provider.current();
    } catch (error) {
      if (!(error instanceof ApiError))
        throw new UserError(`cannot use the certificate: ${messageOf(error)}`, 'Check --tls-cert and --tls-key.');
      log.warn({ problem: error.message }, 'waiting to issue a certificate');
      await sleep(1000);
    }
  }
  return undefined;
}

function keepCertificate(
  server: Server,
  provider: CertificateProvider,
  first: KeyPair,
  log: Logger,
  signal: AbortSignal,
): Promise<void> {
  let [served, reported] = [first, ''];
  return repeat(async () => {
    try {
      const pair = await provider.current();
      if (pair.cert !== served.cert) {
        server.setSecureContext((served = pair));
        log.info('serving a new certificate');
      }
      reported = '';
    } catch (error) {
      if (messageOf(error) !== reported)
        log.error({ problem: (reported = messageOf(error)) }, 'keeping the present certificate');
    }
    return provider.seconds;
  }, signal);
}

/** Serves until SIGTERM or SIGINT. */
export async function runGuard(flags: GuardFlags): Promise<void> {
  const { cluster, interval = flags.git ? 10 : 1 } = flags;
  const log = pino(
    { base: { cluster }, timestamp: stdTimeFunctions.isoTime, formatters: { level: (level) => ({ level }) } },
    destination({ sync: false }),
  );
  const stopping = new AbortController();
  const { signal } = stopping;
  const stopped = once(signal, 'abort');
  for (const name of ['SIGTERM', 'SIGINT']) process.once(name, () => stopping.abort());

  const client = await connectToOwnCluster(process.env);
  const provider = await providerFor(flags, client);
  const pair = await firstCertificate(provider, log, signal);
  if (!pair) return;
  const source = await sourceFor(flags, signal);
  try {
    const store = new StateStore(source, cluster, log, client && ((objects) => installedDefinitions(client, objects)));
    const onDenial = client ? denialRecorder(client, log) : () => undefined;
    const app = createApp({
      store,
      metrics: createMetrics(store),
      log,
      onDenial,
      notReady: () => (signal.aborted ? 'shutting down' : undefined),
    });
    const server = await listen(app, pair, flags.port, flags.host);
    log.info({ address: server.address() }, 'listening');
    const background = [
      repeat(() => store.refresh().then(() => (store.state ? interval : Math.min(interval, 2))), signal),
      keepCertificate(server, provider, pair, log, signal),
    ];

    await stopped;
    // The Service goes on sending requests for a moment after its pod is told to stop.
    log.info('shutting down');
    await sleep(flags.drain * 1000);
    await Promise.all([close(server), ...background]);
  } finally {
    source.close();
  }
}
