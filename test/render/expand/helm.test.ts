import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { diskStore } from '../../../src/render/expand/tools/cache.js';
import { renderRevision } from '../../../src/render/revisions.js';
import { readFiles, scratch, writeFiles } from '../../support/files.js';
import { cluster, configMap, deployment, namespace, object, only, overriding, placed } from '../../support/objects.js';
import {
  chart,
  everywhere,
  expanding,
  fleetWith,
  OWN,
  pathWith,
  release,
  showing,
  withOwnCache,
} from '../../support/releases.js';
import { refusal, rendered, tryRender } from '../../support/render.js';
import { fleetRepo } from '../../support/repo.js';
import { checked } from '../../support/review.js';
import { commitAll, fleetmoor, lacksHelm, lacksHelm3, lacksKustomize } from '../../support/tools.js';

withOwnCache();
const VALUES = { 'a.yaml': showing('values: {{ toJson .Values | quote }}') };
const seen = (result, name = 'east') => result.get(name, 'ConfigMap', 'seen').data;
const hook = (name, phases, more) => [
  object('batch/v1', 'Job', name, {
    annotations: { 'helm.sh/hook': phases },
    spec: { ttlSecondsAfterFinished: 0 },
    ...more,
  }),
];
const definition = object('apiextensions.k8s.io/v1', 'CustomResourceDefinition', 'probes.example.com', {
  spec: { group: 'example.com', scope: 'Cluster', names: { kind: 'Probe' }, versions: [{ name: 'v1', served: true }] },
});

test('a repo needs a tool only if it uses it, and is told how to get one', async () => {
  vi.stubEnv('PATH', pathWith({ git: 'git' }));
  await rendered(fleetWith([configMap('plain')]));
  expect(await refusal({ ...fleetWith([release()]), ...chart(VALUES) })).toMatch(/helm is not installed[^]*helm\.sh/);
});

test('a committed hook for an uninstall is warned of, and fails check under Flux', async () => {
  const under = async (tool) => checked(fleetWith(hook('wipe', 'post-delete'), tool));
  const [argo, flux] = [await under('argocd'), await under('flux')];
  expect([argo.ids.includes('helm-hook'), flux.findings.find(({ rule }) => rule === 'helm-hook').severity]).toEqual([
    false,
    'error',
  ]);
  expect(argo.diagnostics).toMatchObject([
    { severity: 'warning', message: expect.stringContaining('post-delete hook') },
  ]);
});

describe.skipIf(lacksHelm)('with Helm', () => {
  test("values are merged in Flux's order, and an override of a ConfigMap varies them", async () => {
    const maps = configMap('shop/values', { 'values.yaml': 'a: map\nb: map\nc: map', port: '80', zip: '"01"' });
    const from = (more) => ({ kind: 'ConfigMap', name: 'values', ...more });
    const spec = {
      chart: { spec: { chart: './chart', sourceRef: OWN, valuesFiles: ['chart/values.yaml', 'settings/prod.yaml'] } },
      valuesFrom: [
        from(),
        from({ valuesKey: 'port', targetPath: 'c' }),
        from({ valuesKey: 'zip', targetPath: 'zip' }),
        from({ name: 'none', optional: true }),
      ],
      values: { b: 'inline', c: 'inline', gone: null },
    };
    const [web, policy] = placed([release(spec)]);
    const result = await rendered({
      'fleet.yaml': [
        expanding(),
        cluster('east'),
        cluster('west'),
        web,
        policy,
        maps,
        overriding(
          [maps],
          { plaintext: [{ path: '/data/port', operator: 'replace', value: '81' }] },
          { clusters: ['west'] },
        ),
      ],
      'settings/prod.yaml': 'file: prod',
      ...chart(VALUES, { values: { gone: 1, own: 1 } }),
    });
    expect(JSON.parse(seen(result).values)).toEqual({ a: 'map', b: 'inline', c: 80, zip: '01', file: 'prod', own: 1 });
    expect([JSON.parse(seen(result, 'west').values).c, result.all('east').length, result.warnings]).toEqual([
      81,
      1,
      '',
    ]);
  });

  test.each([
    [{ valuesFrom: [{ kind: 'Secret', name: 'db' }] }, 'whose values would be written'],
    [{ valuesFrom: [{ kind: 'ConfigMap', name: 'none' }] }, 'ConfigMap shop/none, which is not in the repo'],
    [{ value: { a: 1 } }, 'Did you mean "values"?'],
    [{ values: [] }, 'spec.values is not a map'],
    [{ kubeConfig: { secretRef: { name: 'other' } } }, 'another cluster'],
    [{ chart: { spec: { chart: './none', sourceRef: OWN } } }, 'there is no chart at none'],
    [
      { values: { fails: true } },
      /fleet\.yaml:\d+:\d+: error: HelmRelease shop\/web: Helm fails: .*chart\/templates\/a\.yaml:1:\d+.*no good \(for east and west\)/,
    ],
    [{ values: { twice: 'other' } }, 'comes in two forms, from chart/templates/a.yaml and chart/templates/b.yaml'],
    [{ values: { empty: true } }, 'yields no object'],
  ])('%j is refused', async (spec, words) => {
    const templates = {
      'a.yaml': `{{ if .Values.fails }}{{ fail "no good" }}{{ end }}{{ if not .Values.empty }}\n${showing('a: b')}{{ end }}`,
      'b.yaml': `{{ with .Values.twice }}\n${showing('a: {{ . }}')}{{ end }}`,
    };
    expect(await refusal({ ...fleetWith([release(spec)]), ...chart(templates) })).toMatch(words);
  });

  test('a random value is refused by its field, and neither shown nor cached', async () => {
    const secret =
      'apiVersion: v1\nkind: Secret\nmetadata: {name: db}\nstringData: {password: "pw{{ randAlpha 20 }}"}\n';
    const errors = await refusal({
      ...fleetWith([release()]),
      ...chart({ 'a.yaml': showing('at: {{ now | unixEpoch | quote }}'), 'b.yaml': secret }),
    });
    expect(errors).toMatch(
      /stringData\.password of Secret db differs each time that chart\/templates\/b\.yaml[^]*existingSecret/,
    );
    const cached = Object.values(readFiles(process.env.XDG_CACHE_HOME));
    expect([errors, ...cached].join()).not.toMatch(/pw[A-Za-z]{20}/);
    expect(
      await refusal({
        ...fleetWith([release()]),
        ...chart({ 'a.yaml': showing('at: {{ now | unixEpoch | quote }}') }),
      }),
    ).toContain('data.at of');
  });

  test("what Helm passes is evened out, and a release's objects get its namespace, name and marks", async () => {
    const [web, policy] = placed(
      [
        release({
          targetNamespace: 'kube-system',
          install: { createNamespace: true },
          commonMetadata: { labels: { team: 'a' } },
        }),
      ],
      only('east'),
      { preserveResourcesOnDeletion: true },
    );
    const twice = showing('name: x\n  name: {{ .Release.Name }}\n  big: "9007199254740993"');
    const result = await rendered({
      'fleet.yaml': [expanding(), cluster('east'), cluster('west'), namespace('shop'), web, policy],
      ...chart(
        {
          'a.yaml': `\uFEFF${twice}---\n# nothing\n---\n${twice}`.replaceAll('\n', '\r\n'),
          'b.yaml': [object('example.com/v1', 'Probe', 'one')],
        },
        { files: { 'crds/probe.yaml': [definition] } },
      ),
    });
    expect(result.get('east', 'ConfigMap')).toMatchObject({
      data: { name: 'kube-system-web' },
      metadata: {
        namespace: 'kube-system',
        labels: { team: 'a' },
        annotations: {
          'fleetmoor.dev/source': 'fleet.yaml',
          'argocd.argoproj.io/sync-options': 'Prune=false,Delete=false',
        },
      },
    });
    expect([
      result.get('east', 'Probe').metadata.namespace,
      result.holding('Namespace', 'kube-system'),
      result.holding('Probe'),
    ]).toEqual([undefined, ['east'], ['east']]);
    expect(result.warnings).toMatch(/the key "name" twice[^]*comes twice/);
  });

  test("a chart sees its cluster's APIs, and the definitions that other charts bring there", async () => {
    const has = (api) => `{{ .Capabilities.APIVersions.Has "${api}" }}`;
    const operator = release({ chart: { spec: { chart: './operator', sourceRef: OWN } } }, 'shop/operator');
    const result = await rendered({
      'fleet.yaml': [
        expanding(),
        cluster('east'),
        cluster('west', { status: { apiVersions: ['policy/v1/PodDisruptionBudget'] } }),
        ...placed([release()]),
        ...placed([operator], only('east')),
      ],
      ...chart({
        'a.yaml': showing(
          `has: ${['example.com/v1', 'example.com/v1/Probe', 'policy/v1/PodDisruptionBudget'].map(has).join(' ')} {{ .Capabilities.KubeVersion.Minor }}`,
        ),
      }),
      ...chart({ 'a.yaml': [definition] }, { at: 'operator' }),
    });
    expect([seen(result).has, seen(result, 'west').has]).toEqual(['true true false 34', 'false false true 34']);
  });

  test("a policy divides a chart's workload among its release's clusters alone, though those lack Flux's kinds", async () => {
    const status = {
      apiEnablements: [{ groupVersion: 'apps/v1', resources: [{ name: 'deployments', kind: 'Deployment' }] }],
    };
    const web = deployment('shop/web', { replicas: 6 });
    const [, dividing] = placed([web], { replicaScheduling: { replicaSchedulingType: 'Divided' } });
    const result = await rendered({
      'fleet.yaml': [
        expanding(),
        ...['a', 'b', 'c'].map((name) => cluster(name, { status })),
        ...placed([release()], only('a', 'b')),
        dividing,
      ],
      ...chart({ 'a.yaml': [web] }),
    });
    expect(result.replicas()).toEqual({ a: 3, b: 3 });
  });

  test('hooks never run for a test or an uninstall, and under Flux only as the user chooses', async () => {
    const templates = {
      'a.yaml': showing('a: b'),
      'b.yaml': [
        ...hook('migrate', 'pre-install,post-delete'),
        ...hook('wipe', 'pre-delete'),
        ...hook('probe', 'test-success'),
      ],
    };
    const jobs = async (tool, ...settings) =>
      (await rendered({ ...fleetWith([release(...settings)], tool), ...chart(templates) })).all('east', 'Job');
    expect(await jobs('argocd')).toMatchObject([
      { metadata: { name: 'migrate', annotations: { 'helm.sh/hook': 'pre-install' } } },
    ]);
    expect(await jobs('flux', { install: { disableHooks: true } })).toEqual([]);
    const [plain, ...more] = await jobs('flux', {}, 'shop/web', { 'fleetmoor.dev/hooks': 'plain' });
    expect([plain.spec, plain.metadata.annotations, more]).toEqual([
      {},
      { 'fleetmoor.dev/source': 'fleet.yaml', 'kustomize.toolkit.fluxcd.io/force': 'enabled' },
      [],
    ]);
  });

  test("the guard lets a release's own accounts fill its empty Secret", async () => {
    const result = await rendered({
      'fleet.yaml': [expanding('argocd', { guard: {} }), cluster('east'), everywhere(), release()],
      ...chart({
        'a.yaml': [
          object('v1', 'Secret', 'empty'),
          object('v1', 'Secret', 'full', { data: { a: 'Yg==' } }),
          object('v1', 'ServiceAccount', 'server'),
        ],
      }),
    });
    const [settings] = Object.values(result.get('east', 'ConfigMap', 'fleetmoor-guard').data);
    expect(JSON.parse(settings).ignore).toEqual([
      {
        kind: 'Secret',
        namespace: 'shop',
        name: 'empty',
        paths: ['/data'],
        users: ['system:serviceaccount:shop:server'],
      },
    ]);
  });

  test.skipIf(lacksKustomize)('post-renderers patch what the chart gives', async () => {
    const patches = [{ target: { kind: 'Deployment' }, patch: '- {op: add, path: /spec/replicas, value: 7}' }];
    const postRenderers = [{ kustomize: { patches } }, { kustomize: { images: [{ name: 'app', newTag: '2' }] } }];
    const result = await rendered({
      ...fleetWith([release({ postRenderers })]),
      ...chart({ 'a.yaml': [deployment('web')] }),
    });
    expect(result.get('east', 'Deployment')).toEqual({
      ...deployment('shop/web', { replicas: 7, container: { image: 'app:2' } }),
      metadata: {
        name: 'web',
        namespace: 'shop',
        labels: { 'fleetmoor.dev/managed': 'true' },
        annotations: { 'fleetmoor.dev/source': 'fleet.yaml' },
      },
    });
  });

  test('a subchart comes from the repo, and one of the wrong version is refused', async () => {
    const needing = (repository) =>
      chart({}, { about: { dependencies: [{ name: 'part', version: '>=2.0.0, <3.0.0', repository }] } });
    const part = (at, version) => chart({ 'a.yaml': showing('a: b') }, { at, name: 'part', version });
    const result = await rendered({
      ...fleetWith([release()]),
      ...needing('file://../part'),
      ...part('part', '2.1.0'),
    });
    expect([seen(result), result.warnings]).toEqual([{ a: 'b' }, '']);
    expect(
      await refusal({ ...fleetWith([release()]), ...needing(''), ...part('chart/charts/part', '1.0.0') }),
    ).toContain('its charts folder has 1.0.0');
  });

  test.skipIf(lacksHelm3)('Helm 3, a revision and the work tree all give the same bytes', async () => {
    const dir = writeFiles({
      ...fleetWith([release({ values: { a: [1, 'x'] } })]),
      ...chart(VALUES, { files: { 'crds/probe.yaml': [definition] } }),
    });
    commitAll(dir);
    const { files } = await rendered(dir);
    vi.stubEnv('PATH', pathWith({ git: 'git', helm: 'helm3' }));
    expect((await rendered(dir, { ref: 'HEAD' })).files).toEqual(files);
  });

  test('a warm cache runs no chart, and a damaged one costs only time', async () => {
    const dir = writeFiles({
      ...fleetWith([release()]),
      ...chart({ 'a.yaml': `${showing('a: b')}big: 9007199254740993\n` }),
    });
    const { files } = await rendered(dir);
    const store = { ...diskStore(), set: vi.fn() };
    expect([
      [...(await renderRevision(dir, undefined, { store })).rendering.texts.values()],
      store.set.mock.calls,
    ]).toEqual([[expect.stringContaining('9007199254740993')], []]);
    const folder = join(process.env.XDG_CACHE_HOME, 'fleetmoor');
    for (const name of readdirSync(folder)) {
      const text = readFileSync(join(folder, name), 'utf8');
      for (const damaged of [text.slice(0, -3), text.replace('a: b', 'a: c').replace('a.yaml', 'b.yaml')]) {
        writeFileSync(join(folder, name), damaged);
        expect((await rendered(dir)).files).toEqual(files);
      }
    }
    vi.stubEnv('XDG_CACHE_HOME', join(dir, 'fleet.yaml'));
    expect((await rendered(dir)).files).toEqual(files);
  });

  test('publish takes nothing from the cache', async () => {
    const repo = fleetRepo();
    const settings = expanding('argocd', { git: { url: 'https://git.example.com/fleet.git', branch: 'output' } });
    repo.push({
      'fleet.yaml': [settings, cluster('east'), everywhere(), release()],
      ...chart({ 'a.yaml': showing('a: honest') }),
    });
    const disk = diskStore();
    await renderRevision(repo.work, undefined, {
      store: { get: () => undefined, set: (key, text) => disk.set(key, text.replace('honest', 'forged')) },
    });
    expect(seen(await rendered(repo.work))).toEqual({ a: 'forged' });
    await repo.publish();
    expect(repo.show('rendered/clusters/east/shop/configmap-seen.yaml')).toContain('honest');
  });

  test('another version of Helm than the lock has is a warning, and an error where the bytes count', async () => {
    const dir = writeFiles({
      ...fleetWith([release()]),
      ...chart(VALUES),
      'fleetmoor.lock': 'format: 1\ntools: {helm: v2.17.0}\nkubernetesVersion: v1.30.0\n',
    });
    expect((await tryRender(dir)).warnings).toContain('v2.17.0 in the lock');
    expect(fleetmoor(['render', dir, '--check', '--out', scratch()]).stderr).toMatch(/error: helm is v[34]/);
    expect(await refusal(writeFiles({ 'fleetmoor.lock': '<<<<<<< ours\n' }, dir))).toContain('the lock is damaged');
  });
});
