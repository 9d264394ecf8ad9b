import { describe, expect, test, vi } from 'vitest';
import { cluster, configMap, deployment, namespace, object, only, overriding, placed } from '../../support/objects.js';
import {
  chart,
  expanding,
  fleetWith,
  pathWith,
  release,
  root,
  showing,
  source,
  withOwnCache,
} from '../../support/releases.js';
import { refusal, rendered } from '../../support/render.js';
import { lacksHelm, lacksKubectl, lacksKustomize } from '../../support/tools.js';

withOwnCache();
const names = (result, name = 'east') =>
  result
    .all(name)
    .map(({ metadata }) => metadata.name)
    .sort();
const encrypted =
  'apiVersion: v1\nkind: Secret\nmetadata: {name: db, namespace: shop}\ndata: {a: "ENC[AES256_GCM,data:x]"}\nsops: {mac: "ENC[z]"} # kept\n';

describe.skipIf(lacksKustomize)('with kustomize', () => {
  const overlay = {
    ...fleetWith([
      root('./app', {
        targetNamespace: 'shop',
        nameSuffix: '-x',
        images: [{ name: 'app', newTag: '3' }],
        components: ['../part'],
        patches: [{ patch: '- {op: add, path: /spec/paused, value: true}', target: { kind: 'Deployment' } }],
      }),
    ]),
    'base/kustomization.yml': '\uFEFFresources:\r\n- web.yaml\r\n',
    'base/web.yaml': [deployment('web', { container: { envFrom: [{ configMapRef: { name: 'env' } }] } })],
    'shared/size.yaml': [object('apps/v1', 'Deployment', 'web', { spec: { replicas: 4 } })],
    'part/kustomization.yaml': [
      {
        kind: 'Component',
        apiVersion: 'kustomize.config.k8s.io/v1alpha1',
        configMapGenerator: [{ name: 'env', envs: ['a.env'], files: ['note.txt'] }],
      },
    ],
    'part/a.env': 'A=1\n',
    'part/note.txt': 'hello',
    'app/kustomization.yaml': [
      {
        resources: ['../base'],
        patches: [{ path: '../shared/size.yaml' }],
        images: [{ name: 'app', newName: 'mirror/app', newTag: '2' }],
      },
    ],
  };

  test("Flux's changes go into the root, whose parts are not read by themselves", async () => {
    const result = await rendered(overlay);
    const [web, env] = [result.get('east', 'Deployment'), result.get('east', 'ConfigMap')];
    expect([result.warnings, result.all('east').length, env.data]).toEqual(['', 2, { A: '1', 'note.txt': 'hello' }]);
    expect(web.metadata).toMatchObject({ name: 'web-x', namespace: 'shop' });
    expect([web, env].map(({ metadata }) => metadata.annotations)).toEqual([
      { 'fleetmoor.dev/source': 'base/web.yaml' },
      { 'fleetmoor.dev/source': 'part/kustomization.yaml' },
    ]);
    expect(web.spec).toMatchObject({
      replicas: 4,
      paused: true,
      template: {
        spec: { containers: [{ image: 'mirror/app:3', envFrom: [{ configMapRef: { name: env.metadata.name } }] }] },
      },
    });
  });

  test.skipIf(lacksKubectl)('kubectl gives the same', async () => {
    const { files } = await rendered(overlay);
    vi.stubEnv('PATH', pathWith({ git: 'git', kubectl: 'kubectl' }));
    expect((await rendered(overlay)).files).toEqual(files);
  });

  test('a selector finds a generated name without its hash, and an edit of its data is warned of', async () => {
    const tweak = overriding([configMap('shop/env-x')], {
      plaintext: [{ path: '/data/A', operator: 'replace', value: '2' }],
    });
    const result = await rendered({ ...overlay, 'tweak.yaml': [tweak] });
    expect([result.get('east', 'ConfigMap').data.A, result.warnings]).toEqual([
      '2',
      expect.stringContaining('restarts no pod'),
    ]);
  });

  test('a Kustomization waits for the ConfigMap that another yields, and a variable may choose its path', async () => {
    const postBuild = { substituteFrom: [{ kind: 'ConfigMap', name: 'vars', optional: true }] };
    const result = await rendered({
      ...fleetWith([root('./roots', { postBuild }, 'a'), root('./settings', {}, 'z')]),
      'settings/vars.yaml': [configMap('flux-system/vars', { TIER: 'prod' })],
      'roots/inner.yaml': [root('./tiers/${TIER:=dev}', {}, 'inner')],
      'tiers/prod/conf.yaml': [configMap('prod')],
    });
    expect([names(result), result.warnings]).toEqual([['prod', 'vars'], '']);
  });

  test('a root may lie in its own folder, and two roots may yield one Namespace', async () => {
    const files = {
      ...fleetWith([root('./b', {}, 'b')]),
      'a/root.yaml': [root('./a')],
      'a/ns.yaml': [namespace('shop')],
      'b/ns.yaml': [namespace('shop')],
    };
    expect(names(await rendered(files))).toEqual(['shop']);
    expect(await refusal({ ...files, 'b/ns.yaml': [namespace('shop', { labels: { a: 'b' } })] })).toMatch(
      /Namespace shop comes from Kustomization .* and in another form from Kustomization/,
    );
  });

  test("a cluster's folder is built as Flux would, less the bootstrap, and a source stays only where Flux needs it", async () => {
    const result = await rendered({
      'fleet.yaml': [expanding('flux', { expand: ['Kustomization'] }), cluster('east', { path: 'east' })],
      'east/kustomization.yaml': [{ resources: ['flux-system', 'app.yaml'] }],
      'east/flux-system/kustomization.yaml': [{ resources: ['sync.yaml'] }],
      'east/flux-system/sync.yaml': [root('./east', {}, 'flux-system')],
      'east/app.yaml': [
        source('GitRepository', 'flux-system/own', { url: 'ssh://git@git.example.com/fleet' }),
        root('./app', { sourceRef: { kind: 'GitRepository', name: 'own' }, prune: false }),
      ],
      'app/web.yaml': [
        source('HelmRepository', 'shop/charts', { url: 'https://charts.example.com' }),
        release({ chart: { spec: { chart: 'web', sourceRef: { kind: 'HelmRepository', name: 'charts' } } } }),
      ],
    });
    expect([names(result), result.warnings]).toEqual([['charts', 'web'], '']);
    expect(result.get('east', 'HelmRelease').metadata.annotations['kustomize.toolkit.fluxcd.io/prune']).toBe(
      'disabled',
    );
  });

  test('an artifact that copies from the repo is followed', async () => {
    const copy = [
      { from: '@own/apps/base/**', to: '@artifact/base/' },
      { from: '@own/apps/prod/**', to: '@artifact/', exclude: ['old.yaml'] },
    ];
    const generator = object('source.extensions.fluxcd.io/v1beta1', 'ArtifactGenerator', 'flux-system/all', {
      spec: { sources: [{ alias: 'own', kind: 'GitRepository', name: 'fleet' }], artifacts: [{ name: 'apps', copy }] },
    });
    const result = await rendered({
      ...fleetWith([generator, root('./', { sourceRef: { kind: 'ExternalArtifact', name: 'apps' } })]),
      '.fleetmoorignore': 'old.yaml',
      ...Object.fromEntries(
        ['base/a', 'prod/b', 'prod/old'].map((path) => [`apps/${path}.yaml`, [configMap(path.split('/')[1])]]),
      ),
    });
    expect(names(result)).toEqual(['a', 'b']);
  });

  test('what no release reaches is left out under one warning, and so is all of a root that goes nowhere', async () => {
    const result = await rendered({
      'fleet.yaml': [
        expanding(),
        cluster('east'),
        root('./idle', {}, 'idle'),
        ...placed([root('./app')], only('east')),
        placed([configMap('stray'), configMap('idle')])[2],
      ],
      'idle/conf.yaml': [configMap('idle')],
      'app/kustomization.yaml': [{ resources: ['a.yaml'] }],
      'app/a.yaml': [configMap('a')],
      'app/stray.yaml': [configMap('stray')],
      'other/kustomization.yaml': [{ resources: [] }],
      ...chart({}),
    });
    expect([names(result), result.warnings.match(/left out.*/g)]).toEqual([
      ['a'],
      [expect.stringContaining(': chart, other and app/stray.yaml')],
    ]);
  });

  test('an encrypted file passes byte for byte, or is refused', async () => {
    const files = (spec) => ({ ...fleetWith([root('./app', spec)], 'flux'), 'app/db.yaml': encrypted });
    expect((await rendered(files({ targetNamespace: 'shop' }))).files.get('clusters/east/shop/secret-db.yaml')).toBe(
      encrypted,
    );
    expect(await refusal(files({ targetNamespace: 'other' }))).toMatch(
      /app\/db\.yaml:1[^]*changes metadata\.namespace/,
    );
  });

  test('every broken entry is reported at its line, and a failure shows no Secret', async () => {
    const base = fleetWith([root('./app')]);
    expect(await refusal({ ...base, 'app/kustomization.yaml': 'resources:\n- a.yaml\n- b\n' })).toMatch(
      /kustomization\.yaml:2:3.*a\.yaml[^]*kustomization\.yaml:3:3/,
    );
    const nameless = { apiVersion: 'v1', kind: 'Secret', metadata: {}, stringData: { a: 'hunter2' } };
    const patch = JSON.stringify({ ...nameless, metadata: { name: 'none' } });
    for (const kustomization of [
      { resources: ['a.yaml'] },
      { patches: [{ patch }] },
      { patches: [{ patch: 'a: [hunter2' }] },
      { secretGenerator: [{ name: 'a', literals: ['hunter2'] }] },
    ]) {
      const errors = await refusal({ ...base, 'app/kustomization.yaml': [kustomization], 'app/a.yaml': [nameless] });
      expect([errors.includes('kustomize fails'), errors]).toEqual([true, expect.not.stringContaining('hunter2')]);
    }
  });

  test.skipIf(lacksHelm)('it may yield a release, or hold helmCharts', async () => {
    const result = await rendered({
      ...fleetWith([root('./app')]),
      'app/kustomization.yaml': [
        {
          namespace: 'shop',
          resources: ['web.yaml'],
          helmGlobals: { chartHome: '..' },
          helmCharts: [{ name: 'chart', releaseName: 'inline', valuesInline: { a: 'two' } }],
        },
      ],
      'app/web.yaml': [release({ values: { a: 'one' } }, 'web')],
      ...chart({ 'a.yaml': showing('a: {{ .Values.a }}', '{{ .Release.Name }}') }),
    });
    expect(
      result
        .all('east')
        .map(({ metadata, data }) => `${metadata.namespace}/${metadata.name} ${data.a}`)
        .sort(),
    ).toEqual(['shop/inline two', 'shop/web one']);
  });
});
