import { join } from 'node:path';
import { scratch } from '../../support/files.js';
import { object } from '../../support/objects.js';
import { freePort, start, until } from '../../support/processes.js';
import { toolFolder } from '../tools/build.js';
import { adminAccount } from './accounts.js';

const APPLICATIONS = '/apis/argoproj.io/v1alpha1/namespaces/argocd/applications';
const MERGE = { 'content-type': 'application/merge-patch+json' };

/** Real Argo CD in a cluster: Redis, the repo-server, and the application and applicationset controllers. */
export async function startArgo(hub) {
  const folder = toolFolder('argocd');
  await hub.must('create namespace argocd');
  for (const file of ['application-crd', 'applicationset-crd', 'appproject-crd', 'argocd-cm'])
    await hub.must(['apply', '--server-side', '-n', 'argocd', '-f', join(folder, `${file}.yaml`)]);
  await until(() => hub.must('wait --for=condition=Established crd --all'));
  const anything = {
    sourceRepos: ['*'],
    destinations: [{ server: '*', namespace: '*' }],
    clusterResourceWhitelist: [{ group: '*', kind: '*' }],
  };
  const labels = { 'app.kubernetes.io/part-of': 'argocd' };
  await hub.must('apply -f -', {
    input: [
      object('v1', 'Secret', 'argocd/argocd-secret', { labels, stringData: { 'server.secretkey': 'for-tests' } }),
      object('argoproj.io/v1alpha1', 'AppProject', 'argocd/default', { spec: anything }),
    ],
  });

  const home = scratch();
  const [redis, repo] = [await freePort(), await freePort()];
  start('redis-server', ['--bind', '127.0.0.1', '--port', String(redis), '--save', '', '--dir', home]);
  const paths = ['ASK_PASS_SOCK', 'TLS_DATA_PATH', 'SSH_DATA_PATH', 'PLUGINSOCKFILEPATH'].map((name) => [
    `ARGOCD_${name}`,
    name.endsWith('_SOCK') ? join(home, 'askpass') : scratch(),
  ]);
  const run = async (name, flags, account) => {
    const env = {
      PATH: process.env.PATH,
      HOME: home,
      TMPDIR: scratch(),
      ARGOCD_BINARY_NAME: name,
      ARGOCD_FAKE_IN_CLUSTER: 'true',
      ARGOCD_GPG_ENABLED: 'false',
      ...Object.fromEntries(paths),
      ...(account && { KUBECONFIG: hub.kubeconfigFor({ token: await adminAccount(hub, `argocd/${name}`) }) }),
    };
    return start('argocd', flags.split(' '), { env });
  };
  const local = async () => `127.0.0.1:${await freePort()}`;
  const shared = `--namespace argocd --repo-server-plaintext`;
  const processes = [
    await run(
      'argocd-repo-server',
      `--address 127.0.0.1 --port ${repo} --metrics-address 127.0.0.1 --metrics-port ${await freePort()} --redis 127.0.0.1:${redis} --disable-tls`,
    ),
    // Repairs are not spaced out, as the scenarios follow one another faster than real edits do.
    await run(
      'argocd-application-controller',
      `${shared} --repo-server 127.0.0.1:${repo} --redis 127.0.0.1:${redis} --metrics-port ${await freePort()} --self-heal-backoff-cap-seconds 2`,
      true,
    ),
    await run(
      'argocd-applicationset-controller',
      `${shared} --argocd-repo-server 127.0.0.1:${repo} --metrics-addr ${await local()} --probe-addr ${await local()} --webhook-addr ${await local()}`,
      true,
    ),
  ];

  const list = async () => (await hub.api('GET', APPLICATIONS)).body.items;
  const patch = (name, body) => hub.api('PATCH', `${APPLICATIONS}/${name}?fieldManager=kubectl-patch`, body, MERGE);
  return {
    account: /argocd-(application-controller|manager)$/,
    logs: () => processes.map(({ output }) => output).join('\n'),

    /** What `argocd cluster add` does. */
    async register(cluster) {
      const config = {
        bearerToken: await adminAccount(cluster, 'kube-system/argocd-manager'),
        tlsClientConfig: { caData: btoa(cluster.ca) },
      };
      const stringData = {
        name: cluster.name,
        server: `https://127.0.0.1:${cluster.port}`,
        config: JSON.stringify(config),
      };
      const secret = object('v1', 'Secret', `argocd/${cluster.name}`, {
        labels: { 'argocd.argoproj.io/secret-type': 'cluster' },
        stringData,
      });
      await hub.must('apply -f -', { input: [secret] });
    },

    /** As a Git host's webhook would, in place of the three minutes between polls. */
    async nudge() {
      for (const { metadata } of await list())
        await patch(metadata.name, { metadata: { annotations: { 'argocd.argoproj.io/refresh': 'normal' } } });
    },

    /** By name: `ok` once it has looked at the commit and is at rest, or else what it says. */
    async states(commit) {
      return Object.fromEntries(
        (await list()).map(({ metadata, operation, status = {} }) => {
          const { sync = {}, conditions = [], operationState, resources = [] } = status;
          const isFresh = sync.revision === commit && !metadata.annotations?.['argocd.argoproj.io/refresh'];
          const errors = conditions.filter(({ type }) => type.endsWith('Error')).map(({ message }) => message);
          const off = resources
            .filter((one) => one.status && one.status !== 'Synced')
            .map(({ kind, name }) => `${kind}/${name}`);
          const isOk = isFresh && !operation && sync.status === 'Synced' && errors.length === 0;
          return [
            metadata.name,
            isOk ? 'ok' : [sync.status, isFresh ? '' : 'stale', ...errors, operationState?.message, ...off].join(' '),
          ];
        }),
      );
    },

    /** The manual's command. */
    pause: (name, isPaused) =>
      hub.must([
        '-n',
        'argocd',
        'patch',
        'application',
        name,
        '--type=merge',
        '-p',
        `{"spec":{"syncPolicy":{"automated":{"enabled":${!isPaused}}}}}`,
      ]),
    /** What `argocd app terminate-op` does. */
    terminate: (name) => patch(name, { status: { operationState: { phase: 'Terminating' } } }),
    kinds: 'applicationsets,applications -n argocd',
  };
}
