import { describe, expect, test } from 'vitest';
import { guarding, set } from '../support/deciding.js';
import { review, scaleReview } from '../support/guard.js';
import { cluster, configMap, deployment, fleet, object, placed, service, synced } from '../support/objects.js';
import { refusal, rendered } from '../support/render.js';

const env = ['A', 'B'].map((name) => ({ name, value: name }));
const web = deployment('shop/web', { replicas: 3, container: { env }, volumes: [{ name: 'tmp', emptyDir: {} }] });
const IMAGE = '/spec/template/spec/containers/0/image';
test("a denial names the field, the repo's value, the commit and the file", async () => {
  expect((await guarding([web])).edit(IMAGE, 'app:2').message).toBe(
    'Deployment shop/web is managed by Fleetmoor (commit c0ffee): spec.template.spec.containers[main].image is "app:1" in the repo. Change fleet.yaml in the fleet repo instead.',
  );
});

test.each([
  ['/spec/template/spec/containers/0/env', env.toReversed(), 'another order'],
  ['/spec/template/spec/containers/0/env', [env[0]], 'env[B] is'],
  ['/spec/template/spec/containers/0/env', [...env, { name: 'A', value: 'x' }], 'env is'],
  ['/spec/template/spec/volumes/0', { name: 'tmp', hostPath: { path: '/' } }, 'hostPath.path is not in the repo'],
  ['/spec/template/spec/securityContext', { runAsUser: 0 }, 'runAsUser is not in the repo'],
  ['/spec/template/metadata/labels/extra', '', 'labels.extra is not in the repo'],
  ['/spec/revisionHistoryLimit', 0, 'is 10 in the repo, by default'],
  ['/metadata/labels/kustomize.toolkit.fluxcd.io~1reconcile', 'disabled', 'is not in the repo'],
])('setting %s to %j is drift', async (pointer, value, words) => {
  expect((await guarding([web])).edit(pointer, value)).toMatchObject({
    allowed: false,
    message: expect.stringContaining(words),
  });
});

test('a removed variable may come back in any place, but only whole', async () => {
  const { live, ask } = await guarding([web]);
  const withEnv = (...list) => set(live, '/spec/template/spec/containers/0/env', list);
  expect([env[0], { name: 'A' }].map((back) => ask(review(withEnv(env[1]), withEnv(env[1], back))).allowed)).toEqual([
    true,
    false,
  ]);
});

test('in warn mode, drift is allowed with a warning', async () => {
  expect((await guarding([web], { mode: 'warn' })).edit(IMAGE, 'app:2')).toMatchObject({
    allowed: true,
    warnings: [expect.stringContaining('image is "app:1"')],
  });
});

test('break-glass is audited with its fields', async () => {
  const verdict = (await guarding([web], { breakGlass: { groups: ['oncall'] } })).edit(IMAGE, 'app:2', {
    user: 'pager',
    groups: ['oncall'],
  });
  expect(verdict).toMatchObject({
    allowed: true,
    auditAnnotations: { 'break-glass': 'pager', drift: 'spec.template.spec.containers[main].image' },
  });
});

test.each([
  ['Push', true],
  ['Pull', false],
])('argocd-manager on a %s cluster: %s', async (syncMode, allowed) => {
  expect(
    (await guarding([web], {}, { syncMode })).edit(IMAGE, 'x', {
      user: 'system:serviceaccount:kube-system:argocd-manager',
    }).allowed,
  ).toBe(allowed);
});

describe('ignore', () => {
  test.each([
    [{ kind: 'Deployment', paths: ['/spec/template/spec/containers/*/image'] }, true],
    [{ paths: ['/spec/template/spec/containers/0'] }, true],
    [{ name: 'w*', paths: ['spec.template.spec.containers[main].image'] }, true],
    [{ users: ['dev'] }, true],
    [{ users: ['other'] }, false],
    [{ group: '', kind: 'Deployment' }, false],
    [{ namespace: 'other' }, false],
    [{ paths: ['/spec/template/spec/containers/0/imagePullPolicy'] }, false],
  ])('%j lets the image change: %s', async (rule, allowed) => {
    expect((await guarding([web], { ignore: [rule] })).edit(IMAGE, 'app:2').allowed).toBe(allowed);
  });

  test('only a rule without paths allows deletion', async () => {
    const deleting = async (rule) => {
      const { live, ask } = await guarding([web], { ignore: [rule] });
      return ask(review(live, null)).allowed;
    };
    expect([await deleting({ name: 'web' }), await deleting({ name: 'web', paths: ['/spec'] })]).toEqual([true, false]);
  });
});

test('an exception lasts to the end of its day, and no longer', async () => {
  const { live, ask } = await guarding([web], {
    exceptions: [{ name: 'web', paths: ['/spec/replicas'], until: '2027-01-31', reason: 'sale' }],
  });
  const scaling = scaleReview(live, 'deployments', [3, 9]);
  expect(ask(scaling)).toMatchObject({ allowed: true, auditAnnotations: { exception: 'sale (until 2027-01-31)' } });
  expect([ask(scaling, Date.parse('2027-02-01T00:00:00Z')).allowed, ask(review(live, null)).allowed]).toEqual([
    false,
    false,
  ]);
});

test('an autoscaler from outside the repo may scale only what leaves its replicas out', async () => {
  const scaling = async (replicas, user) => {
    const { live, ask } = await guarding([deployment('shop/web', { replicas })]);
    return ask(scaleReview(live, 'deployments', [1, 4], { user })).allowed;
  };
  const keda = 'system:serviceaccount:keda:keda-operator';
  expect([await scaling(undefined, keda), await scaling(2, keda), await scaling(undefined, 'dev')]).toEqual([
    true,
    false,
    false,
  ]);
});

test.each([
  ['argo-rollouts:argo-rollouts', service('shop/web'), '/spec/selector/rollouts-pod-template-hash', 'abc'],
  ['flagger-system:flagger', web, '/spec/replicas', 0],
  [
    'cert-manager:cert-manager-cainjector',
    object('apiregistration.k8s.io/v1', 'APIService', 'v1.example.com', { spec: {} }),
    '/spec/caBundle',
    'eA==',
  ],
])('%s may fill in its own field, and nobody else may', async (account, target, pointer, value) => {
  const { edit } = await guarding([target]);
  const user = `system:serviceaccount:${account}`;
  expect(
    [edit(pointer, value, { user }), edit(pointer, value), edit('/spec/other', 1, { user })].map(
      ({ allowed }) => allowed,
    ),
  ).toEqual([true, false, false]);
});

test("a custom resource gains its definition's defaults, and keeps its zeros", async () => {
  const spec = { properties: { size: { default: 2 }, on: {} } };
  const definition = object('apiextensions.k8s.io/v1', 'CustomResourceDefinition', 'mice.example.com', {
    spec: {
      group: 'example.com',
      names: { kind: 'Mouse', plural: 'mice' },
      versions: [
        {
          name: 'v1',
          schema: { openAPIV3Schema: { properties: { spec } } },
          subresources: { scale: { specReplicasPath: '.spec.size' } },
        },
      ],
    },
  });
  const { live, ask, edit } = await guarding([
    object('example.com/v1', 'Mouse', 'm', { spec: { on: false } }),
    definition,
  ]);
  expect([2, 3].map((size) => ask(review(null, set(live, '/spec/size', size))).allowed)).toEqual([true, false]);
  expect(edit('/spec/on', undefined).allowed).toBe(false);
  expect([2, 3].map((size) => ask(scaleReview(live, 'mice', [5, size])).allowed)).toEqual([true, false]);
});

test("none of a Secret's values is shown, not even an annotation's", async () => {
  const secret = object('v1', 'Secret', 's', { annotations: { note: 'hunter2' }, stringData: { a: 'hunter2' } });
  const { edit } = await guarding([secret]);
  for (const verdict of [edit('/metadata/annotations/note', 'x'), edit('/stringData', undefined)]) {
    expect(verdict.allowed).toBe(false);
    expect(JSON.stringify(verdict)).not.toMatch(/hunter2|aHVudGVy/);
  }
});

test('a failure is a denial that says so, except for break-glass', async () => {
  const { edit } = await guarding([web], { breakGlass: { users: ['pager'] } });
  const deep = JSON.parse(`${'['.repeat(50_000)}${']'.repeat(50_000)}`);
  expect(edit('/spec/deep', deep)).toMatchObject({
    allowed: false,
    reason: 'failure',
    message: expect.stringContaining('could not judge'),
  });
  expect(edit('/spec/deep', deep, { user: 'pager' }).allowed).toBe(true);
});

describe("the guard's manifests", () => {
  const image = 'registry.example.com/fleetmoor:1';

  test('need an image and Git; the settings are rendered either way', async () => {
    const result = await rendered([fleet({ guard: { image } }), cluster('east')]);
    expect([
      result.warnings,
      result
        .all('east')
        .map(({ kind }) => kind)
        .sort(),
    ]).toEqual([expect.stringContaining('without spec.git'), ['ConfigMap', 'Namespace']]);
  });

  test('cover just the kinds and versions of each cluster', async () => {
    const result = await rendered([
      synced('flux', { guard: { image } }),
      cluster('east'),
      ...placed([object('networking.istio.io/v1beta1', 'ServiceEntry', 'e'), web, configMap('c')]),
    ]);
    const [objects, scale] = result.get('east', 'ValidatingWebhookConfiguration').webhooks;
    expect(objects.rules.find(({ apiGroups }) => apiGroups[0] === 'networking.istio.io')).toMatchObject({
      apiVersions: ['v1beta1'],
      resources: ['serviceentries'],
    });
    expect(objects.rules.flatMap(({ resources }) => resources)).not.toContain('pods');
    expect(scale.rules).toEqual([
      {
        apiGroups: ['apps'],
        apiVersions: ['v1'],
        operations: ['UPDATE'],
        resources: ['deployments/scale'],
        scope: '*',
      },
    ]);
  });

  test("with cert-manager's certificate, may write nothing but Events", async () => {
    const result = await rendered([synced('flux', { guard: { image, certificate: 'guard' } }), cluster('east')]);
    expect([result.all('east', 'Role'), result.get('east', 'ClusterRole').rules.map(({ verbs }) => verbs)]).toEqual([
      [],
      [['create'], ['get']],
    ]);
    expect(result.get('east', 'Deployment').spec.template.spec.containers[0].args).toContain('--tls-cert');
  });

  test('ask for nothing that GKE, EKS or OpenShift refuses by default', async () => {
    const result = await rendered([synced('flux', { guard: { image } }), cluster('east')]);
    const { spec } = result.get('east', 'Deployment').spec.template;
    const [{ args, ports }] = spec.containers;
    expect([ports[0].containerPort, args.slice(-2)]).toEqual([10_250, ['--port', '10250']]);
    expect(result.get('east', 'PriorityClass').metadata.name).toBe(spec.priorityClassName);
    expect(JSON.stringify(spec)).not.toMatch(/runAsUser|runAsGroup|fsGroup|system-/);
    // With no group of the pod's own, a mounted Secret belongs to root.
    expect(spec.volumes.find(({ secret }) => secret).secret.defaultMode & 0o004).not.toBe(0);
  });

  test.each([
    [{ ignore: [{}] }, 'would switch the guard off'],
    [{ exceptions: [{ until: '2027-02-30', reason: 'x' }] }, 'no such day'],
    [{ exceptions: [{ until: '2027-02-01' }] }, 'reason is missing'],
  ])('refuse %j', async (guard, words) => {
    expect(await refusal([fleet({ guard }), cluster('east')])).toContain(words);
  });
});
