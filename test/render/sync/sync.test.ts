import { Application, ApplicationSet } from '@kubernetes-models/argo-cd/argoproj.io/v1alpha1';
import { Kustomization } from '@kubernetes-models/flux-cd/kustomize.toolkit.fluxcd.io/v1';
import { GitRepository } from '@kubernetes-models/flux-cd/source.toolkit.fluxcd.io/v1';
import { describe, expect, test } from 'vitest';
import {
  ACK,
  autoscaler,
  cluster,
  configMap,
  deployment,
  fleet,
  object,
  only,
  placed,
  synced,
} from '../../support/objects.js';
import { refusal, rendered } from '../../support/render.js';

const clusters = [cluster('east'), cluster('west'), cluster('edge', { syncMode: 'Pull' })];
const web = deployment('shop/web', { replicas: 2 });
const scaledIn = (...names) => [
  ...clusters,
  ...placed([web]),
  ...placed([autoscaler('shop/web', 'web')], only(...names)),
];
const MODELS = { Application, ApplicationSet, Kustomization, GitRepository };

test.each(['argocd', 'flux'])('the objects for %s match its published schemas', async (tool) => {
  const objects = (await rendered([synced(tool), ...scaledIn('east', 'edge')])).under(`${tool}/p`);
  expect(objects).toHaveLength(tool === 'flux' ? 9 : 4);
  for (const one of objects) expect(() => new MODELS[one.kind](one).validate()).not.toThrow();
  expect(() => new MODELS[objects[0].kind]({ ...objects[0], spec: {} }).validate()).toThrow();
});

describe('Argo CD', () => {
  test('Push clusters share an ApplicationSet, a Pull cluster has its own Application, and neither cascades', async () => {
    const result = await rendered([synced('argocd'), ...clusters, ...placed([web])]);
    const [[set], [application]] = [result.under('argocd/push/'), result.under('argocd/pull/edge.yaml')];
    expect(set.spec.generators[0].list.elements).toEqual(
      ['east', 'west'].map((name) => ({ cluster: name, name: `shop-${name}`, path: `rendered/clusters/${name}` })),
    );
    expect(set.spec.syncPolicy.preserveResourcesOnDeletion).toBe(true);
    expect(application.spec).toMatchObject({
      source: { path: 'rendered/clusters/edge', targetRevision: 'main' },
      destination: { server: 'https://kubernetes.default.svc' },
    });
    expect([application.metadata.finalizers, set.spec.template.metadata.finalizers]).toEqual([undefined, undefined]);
  });

  test('replicas are ignored just where an autoscaler runs', async () => {
    const ignored = [
      { group: 'apps', kind: 'Deployment', namespace: 'shop', name: 'web', jsonPointers: ['/spec/replicas'] },
    ];
    const setFor = async (...names) =>
      (await rendered([synced('argocd'), ...scaledIn(...names)])).under('argocd/push/')[0].spec;
    const [some, all] = [await setFor('east'), await setFor('east', 'west')];
    expect(some.generators[0].list.elements.map((element) => element.ignoreDifferences)).toEqual([ignored, []]);
    expect(some.templatePatch).toContain('toJson .ignoreDifferences');
    expect(all.template.spec.ignoreDifferences).toEqual(ignored);
    expect(all.template.spec.syncPolicy.syncOptions).toContain('RespectIgnoreDifferences=true');
  });
});

test('Flux reaches a Push cluster by its kubeconfig, orphans on deletion, and leaves autoscaled replicas', async () => {
  const git = { url: 'git@host.example.com:team/fleet.git', branch: 'live', path: '.' };
  const keda = object('keda.sh/v1alpha1', 'ScaledObject', 'shop/web', { spec: { scaleTargetRef: { name: 'web' } } });
  const result = await rendered([
    fleet({ sync: 'flux', git }),
    ...clusters,
    ...placed([web]),
    ...placed([keda], only('edge')),
  ]);
  const [[source, pushed], [, pulled]] = [result.under('flux/push/east.yaml'), result.under('flux/pull/edge.yaml')];
  expect(source.spec).toMatchObject({ url: 'ssh://git@host.example.com/team/fleet.git', ref: { branch: 'live' } });
  expect(pushed.spec).toMatchObject({
    path: './clusters/east',
    deletionPolicy: 'Orphan',
    kubeConfig: { secretRef: { name: 'east-kubeconfig' } },
  });
  expect([pulled.spec.kubeConfig, pushed.spec.ignore]).toEqual([undefined, undefined]);
  expect(pulled.spec.ignore).toEqual([
    { paths: ['/spec/replicas'], target: { group: 'apps', kind: 'Deployment', namespace: 'shop', name: 'web' } },
  ]);
});

describe('annotations for the sync tool', () => {
  const extra = (result, name, kind = 'Deployment') =>
    Object.fromEntries(
      Object.entries(result.get(name, kind).metadata.annotations).filter(([key]) => !key.startsWith('fleetmoor')),
    );
  const [argo, flux] = [
    {
      'argocd.argoproj.io/sync-options': 'Prune=false,Delete=false',
      'argocd.argoproj.io/compare-options': 'IgnoreExtraneous',
    },
    { 'kustomize.toolkit.fluxcd.io/prune': 'disabled' },
  ];

  test.each([
    [[synced('argocd')], { preserveResourcesOnDeletion: true }, argo],
    [[synced('flux')], { preserveResourcesOnDeletion: true }, flux],
    [[], { apiVersion: ACK }, { ...argo, ...flux }],
    [[], { apiVersion: ACK, preserveResourcesOnDeletion: false }, {}],
    [[], {}, {}],
  ])('prune protection covers a workload and its dependencies (%#)', async (settings, spec, expected) => {
    const app = deployment('web', { container: { envFrom: [{ configMapRef: { name: 'conf' } }] } });
    const result = await rendered([
      ...settings,
      ...clusters,
      configMap('conf'),
      ...placed([app], {}, { ...spec, propagateDeps: true }),
    ]);
    expect([extra(result, 'east'), extra(result, 'east', 'ConfigMap')]).toEqual([expected, expected]);
  });

  test("a user's own sync options are kept", async () => {
    const app = {
      ...web,
      metadata: { ...web.metadata, annotations: { 'argocd.argoproj.io/sync-options': 'Replace=true, Prune=confirm' } },
    };
    const result = await rendered([
      synced('argocd'),
      ...clusters,
      ...placed([app], {}, { preserveResourcesOnDeletion: true }),
    ]);
    expect(Object.values(extra(result, 'east')).sort()).toEqual([
      'IgnoreExtraneous',
      'Replace=true,Prune=false,Delete=false',
    ]);
  });

  const suspended = placed([web], {}, { suspension: { dispatchingOnClusters: { clusterNames: ['west'] } } });
  test.each([
    ['argocd', { 'argocd.argoproj.io/hook': 'Skip' }],
    ['flux', { 'kustomize.toolkit.fluxcd.io/reconcile': 'disabled' }],
  ])('a suspended object keeps its file, and %s skips it', async (tool, expected) => {
    const result = await rendered([synced(tool), ...clusters, ...suspended]);
    expect([extra(result, 'east'), extra(result, 'west')]).toEqual([{}, expected]);
  });

  test('suspension without a sync tool is refused', async () => {
    expect(await refusal([...clusters, ...suspended])).toContain('suspension works through the sync tool');
  });
});

test.each(['argocd', 'flux'])(
  "the hub's folder for %s is there without a Push cluster, and syncs itself",
  async (tool) => {
    const objects = (await rendered([synced(tool), clusters[2]])).under(`${tool}/push/`);
    expect(JSON.stringify(objects)).toContain(`rendered/${tool}/push"`);
    expect(objects.filter(({ metadata }) => metadata.finalizers)).toEqual([]);
  },
);

test('Flux is always told to decrypt, so that it never applies ciphertext', async () => {
  const [, { spec }] = (await rendered([synced('flux'), ...clusters])).under('flux/push/east.yaml');
  expect(spec.decryption).toEqual({ provider: 'sops' });
});

test("Argo CD compares by the server's dry run, except where that would refuse a change that is to be expected", async () => {
  const job = object('batch/v1', 'Job', 'shop/once');
  const result = await rendered([synced('argocd'), ...clusters, ...placed([job], only('west', 'edge'))]);
  const [[set], [edge]] = [result.under('argocd/push/'), result.under('argocd/pull/')];
  expect(set.spec.generators[0].list.elements.map(({ compareOptions }) => compareOptions)).toEqual([
    'ServerSideDiff=true',
    'ServerSideDiff=false',
  ]);
  expect(Object.values(edge.metadata.annotations)).toEqual(['ServerSideDiff=false']);
});

describe("the guard's rules reach the sync tool", () => {
  const pod = (id, ...names) => deployment(id, { containers: names.map((name) => ({ name, image: 'app:1' })) });
  const objects = [
    pod('shop/a', 'main', 'side'),
    pod('shop/b', 'side'),
    {
      ...configMap('shop/c'),
      metadata: { name: 'c', namespace: 'shop', annotations: { note: 'x', 'argocd.argoproj.io/sync-wave': '0' } },
    },
  ];
  const CONTAINERS = '/spec/template/spec/containers';

  test.each([
    [
      { kind: 'Deployment', paths: [`${CONTAINERS}/*/resources`] },
      [`Deployment ${CONTAINERS}/0/resources,${CONTAINERS}/1/resources`],
      [],
      ['a', 'b'],
    ],
    [
      { kind: 'Deployment', paths: [`${CONTAINERS}/0/image`] },
      [`Deployment ${CONTAINERS}/0/image`],
      [`Deployment a|b ${CONTAINERS}/0/image`],
    ],
    [
      { paths: ['spec.template.spec.containers[side].image'] },
      [`Deployment a ${CONTAINERS}/1/image`, `Deployment b ${CONTAINERS}/0/image`],
    ],
    [{ name: 'c' }, ['ConfigMap c /data,/metadata/annotations/note'], undefined, ['c']],
    [{ name: 'c', users: ['someone'] }, []],
    [{ namespace: 'shop' }, []],
  ])('%j', async (rule, expected, underFlux = expected, merged = []) => {
    const under = (tool) => rendered([synced(tool, { guard: { ignore: [rule] } }), clusters[2], ...placed(objects)]);
    const results = [await under('argocd'), await under('flux')];
    const [[{ spec: argo }], [, { spec: flux }]] = [results[0].under('argocd/pull/'), results[1].under('flux/pull/')];
    const merging = (result) =>
      result
        .all('edge')
        .filter(({ metadata }) => metadata.annotations['kustomize.toolkit.fluxcd.io/ssa'] === 'merge')
        .map(({ metadata }) => metadata.name);
    expect(results.map(merging)).toEqual([[], merged]);
    const words = ({ kind, name }, pointers) => [kind, name, pointers].filter(Boolean).join(' ');
    const mine = (list = []) => list.filter((line) => !line.includes('fleetmoor'));
    expect(mine(argo.ignoreDifferences?.map((one) => words(one, one.jsonPointers)))).toEqual(expected);
    expect(mine(flux.ignore?.map(({ target, paths }) => words(target, paths)))).toEqual(underFlux);
  });
});

test('what a controller fills in is not declared empty', async () => {
  const clientConfig = { url: 'https://example.com', caBundle: 'Cg==' };
  const result = await rendered([
    ...clusters,
    ...placed([
      object('v1', 'ServiceAccount', 'shop/web', { secrets: [] }),
      object('admissionregistration.k8s.io/v1', 'MutatingWebhookConfiguration', 'a', {
        webhooks: [{ name: 'a', clientConfig }],
      }),
    ]),
  ]);
  expect(JSON.stringify(result.all('east'))).not.toMatch(/secrets|caBundle/);
});

test.each(['argocd', 'flux'])('an encrypted Secret without a namespace would stop %s, and is refused', async (tool) => {
  const policy = placed([object('v1', 'Secret', 'default/db')])[1];
  const text = 'apiVersion: v1\nkind: Secret\nmetadata: {name: db}\nsops: {mac: "ENC[z]"}\n';
  expect(await refusal({ 'fleet.yaml': [synced(tool), ...clusters, policy], 'db.yaml': text })).toContain(
    'names no namespace',
  );
});
