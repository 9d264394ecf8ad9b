import { beforeAll, expect, test } from 'vitest';
import { autoscaler, cluster, deployment, only, placed, synced } from '../../support/objects.js';
import { until } from '../../support/processes.js';
import { rendered } from '../../support/render.js';
import { EXAMPLES } from '../../support/tools.js';
import { extra, startCluster } from '../api-server.js';

let server;

beforeAll(async () => {
  server = await startCluster();
  // With EXTRA_CRDS, Istio's, Argo CD's and Flux's objects meet their real schemas in place of stand-ins.
  for (const path of extra('EXTRA_CRDS')) {
    await server.must(['apply', '--server-side', '-f', path]);
    await until(() => server.must('wait --for=condition=Established crd --all'));
  }
  for (const name of ['argocd', 'flux-system']) await server.must(`create namespace ${name}`);
});

async function expectAccepted(result) {
  const folders = [
    ...result.clusters.map(({ name }) => result.all(name)),
    result.under('argocd/'),
    result.under('flux/'),
  ].filter((list) => list.length > 0);
  for (const input of folders) {
    await server.defineKinds(input);
    await server.sync(input.filter(({ kind }) => kind === 'Namespace'));
    expect(
      await server.kubectl('apply --server-side --force-conflicts --dry-run=server --validate=strict -f -', { input }),
    ).toMatchObject({ ok: true, stderr: '' });
  }
}

test.each(['starter', ...EXAMPLES])('the API server accepts %s', async (dir) => {
  await expectAccepted(await rendered(dir));
});

test.each(['argocd', 'flux'])('and what %s and the guard get for a large fleet with an autoscaler', async (tool) => {
  const many = Array.from({ length: 1200 }, (_, index) =>
    deployment(`web-${index}-${'x'.repeat(40)}`, { replicas: 2 }),
  );
  const clusters = [cluster('east'), cluster('west'), cluster('edge', { syncMode: 'Pull' })];
  const result = await rendered([
    synced(tool, { guard: { image: 'fleetmoor:1' } }),
    ...clusters,
    ...placed([...many, autoscaler('web', many[0].metadata.name)], only('east')),
  ]);
  expect(result.get('east', 'ValidatingWebhookConfiguration').webhooks.length).toBeGreaterThan(3);
  await expectAccepted({
    ...result,
    all: (name) => result.all(name).filter(({ metadata }) => !metadata.name.startsWith('web-')),
  });
});
