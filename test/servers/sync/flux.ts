import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { scratch } from '../../support/files.js';
import { object } from '../../support/objects.js';
import { freePort, start, until } from '../../support/processes.js';
import { tipOf } from '../../support/repo.js';
import { toolFolder } from '../tools/build.js';
import { adminAccount } from './accounts.js';

const SOURCES = '/apis/source.toolkit.fluxcd.io/v1/namespaces/flux-system/gitrepositories';
const KUSTOMIZATIONS = '/apis/kustomize.toolkit.fluxcd.io/v1/namespaces/flux-system/kustomizations';
const REQUESTED = 'reconcile.fluxcd.io/requestedAt';
const MERGE = { 'content-type': 'application/merge-patch+json' };
/** Whom a Push cluster's kubeconfig names. */
export const DEPLOYER = 'system:serviceaccount:kube-system:deployer';

function sourceDefinition(kind) {
  const plural = `${kind.toLowerCase().replace(/y$/, 'ie')}s`;
  const schema = { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } };
  const versions = [{ name: 'v1', served: true, storage: true, subresources: { status: {} }, schema }];
  const group = 'source.toolkit.fluxcd.io';
  return object('apiextensions.k8s.io/v1', 'CustomResourceDefinition', `${plural}.${group}`, {
    spec: { group, scope: 'Namespaced', names: { kind, plural }, versions },
  });
}

/** Stands in for source-controller: each poll serves a branch's newest commit as an archive. */
async function startSource(hub, remote) {
  const archives = new Map();
  const server = createServer((request, response) => response.end(archives.get(request.url.slice(1))));
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return async function poll() {
    let isNews = false;
    for (const { metadata, spec, status } of remote.isDown ? [] : (await hub.api('GET', SOURCES)).body.items) {
      const commit = tipOf(remote.bare, spec.ref.branch);
      const revision = `${spec.ref.branch}@sha1:${commit}`;
      if (status?.artifact?.revision === revision) continue;
      if (!archives.has(commit))
        archives.set(
          commit,
          execFileSync('git', ['archive', '--format=tar.gz', commit], { cwd: remote.bare, maxBuffer: 1 << 28 }),
        );
      const artifact = {
        url: `http://127.0.0.1:${server.address().port}/${commit}`,
        path: commit,
        revision,
        digest: `sha256:${createHash('sha256').update(archives.get(commit)).digest('hex')}`,
        lastUpdateTime: new Date().toISOString(),
      };
      await hub.api('PATCH', `${SOURCES}/${metadata.name}/status`, { status: { artifact } }, MERGE);
      isNews = true;
    }
    return isNews;
  };
}

/** Flux's real kustomize-controller in a cluster. */
export async function startFlux(hub, remote) {
  await hub.must('create namespace flux-system');
  await hub.must([
    'apply',
    '--server-side',
    '-f',
    join(toolFolder('flux'), 'kustomize.toolkit.fluxcd.io_kustomizations.yaml'),
  ]);
  await hub.must('apply -f -', {
    input: ['GitRepository', 'Bucket', 'OCIRepository', 'ExternalArtifact'].map(sourceDefinition),
  });
  await until(() => hub.must('wait --for=condition=Established crd --all'));
  const env = {
    PATH: process.env.PATH,
    HOME: scratch(),
    TMPDIR: scratch(),
    RUNTIME_NAMESPACE: 'flux-system',
    KUBECONFIG: hub.kubeconfigFor({ token: await adminAccount(hub, 'flux-system/kustomize-controller') }),
  };
  const flags = [
    `--metrics-addr=127.0.0.1:${await freePort()}`,
    `--health-addr=127.0.0.1:${await freePort()}`,
    '--no-remote-bases',
  ];
  const controller = start('kustomize-controller', flags, { env });
  const poll = await startSource(hub, remote);

  const list = async () => (await hub.api('GET', KUSTOMIZATIONS)).body.items;
  return {
    account: /(kustomize-controller|deployer)$/,
    logs: () => controller.output,

    async register(cluster) {
      const value = readFileSync(
        cluster.kubeconfigFor({ token: await adminAccount(cluster, 'kube-system/deployer') }),
        'utf8',
      );
      await hub.must('apply -f -', {
        input: [object('v1', 'Secret', `flux-system/${cluster.name}-kubeconfig`, { stringData: { value } })],
      });
    },

    /**
     * What `flux reconcile` does, in place of the minutes between its rounds. Never on the heels of another round, which
     * would start from a stale inventory and prune twice.
     */
    async nudge() {
      if (await poll()) return;
      const isIdle = ({ status }) => status?.conditions?.find(({ type }) => type === 'Ready')?.status !== 'Unknown';
      const body = { metadata: { annotations: { [REQUESTED]: new Date().toISOString() } } };
      for (const { metadata } of (await list()).filter(isIdle))
        await hub.api('PATCH', `${KUSTOMIZATIONS}/${metadata.name}?fieldManager=flux`, body, MERGE);
    },

    /** By name: `ok` once it has applied the commit and is at rest, or else what it says. */
    async states(commit) {
      await poll();
      return Object.fromEntries(
        (await list()).map(({ metadata, status = {} }) => {
          const ready = status.conditions?.find(({ type }) => type === 'Ready');
          const isFresh =
            status.observedGeneration === metadata.generation &&
            status.lastHandledReconcileAt === metadata.annotations?.[REQUESTED] &&
            status.lastAppliedRevision?.endsWith(commit);
          return [
            metadata.name,
            isFresh && ready?.status === 'True' ? 'ok' : `${isFresh ? '' : 'stale '}${ready?.message}`,
          ];
        }),
      );
    },

    /** The manual's command. */
    pause: (name, isPaused) =>
      hub.must([
        '-n',
        'flux-system',
        'patch',
        'kustomization',
        name,
        '--field-manager=flux',
        '--type=merge',
        '-p',
        `{"spec":{"suspend":${isPaused}}}`,
      ]),
    kinds: 'kustomizations,gitrepositories -n flux-system',
  };
}
