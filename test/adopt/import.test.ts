import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { importRepo } from '../../src/adopt/import/import.js';
import { readFiles, writeFiles } from '../support/files.js';
import { configMap, deployment, object } from '../support/objects.js';
import { chart, root, showing, withOwnCache } from '../support/releases.js';
import { rendered } from '../support/render.js';
import { fleetmoor, lacksHelm, lacksKustomize } from '../support/tools.js';

withOwnCache();
const repoURL = 'https://git.example.com/old.git';
const ARGO = 'argoproj.io/v1alpha1';
const specOf = (source, destination = { name: 'east' }, more = {}) => ({
  source: { repoURL, targetRevision: 'HEAD', ...source },
  destination: { namespace: 'shop', ...destination },
  ...more,
});
const application = (name, ...spec) => object(ARGO, 'Application', `argocd/${name}`, { spec: specOf(...spec) });
const set = (name, generators, named, spec, more) =>
  object(ARGO, 'ApplicationSet', `argocd/${name}`, {
    spec: { generators, template: { metadata: { name: named }, spec }, ...more },
  });
const secret = (name, labels) =>
  object('v1', 'Secret', `argocd/${name}`, {
    labels: { 'argocd.argoproj.io/secret-type': 'cluster', ...labels },
    data: { name: btoa(name), server: btoa(`https://${name}.example.com`), config: btoa('hunter2') },
  });
const contents = (result, name) =>
  result
    .all(name)
    .map(({ kind, metadata }) => `${kind} ${metadata.namespace ?? ''}/${metadata.name}`)
    .sort();

/** It only adds files, and what it writes renders cleanly and is checked. */
async function imported(files, clusters) {
  const dir = writeFiles(files);
  const before = readFiles(dir);
  const outcome = await importRepo(
    dir,
    clusters && join(writeFiles({ 'all.yaml': [{ apiVersion: 'v1', kind: 'List', items: clusters }] }), 'all.yaml'),
  );
  expect([
    outcome.diagnostics,
    outcome.comparisons.flatMap(({ differences, unchecked }) => unchecked ?? differences),
  ]).toEqual([[], []]);
  expect([outcome.ok, readFiles(dir)]).toEqual([true, expect.objectContaining(before)]);
  return { ...outcome, dir, result: await rendered(dir) };
}

describe.skipIf(lacksKustomize || lacksHelm)('import', () => {
  test('a Flux repo gets its clusters, and the steps that retire its Kustomizations', async () => {
    const { result, takeover, written } = await imported({
      ...Object.fromEntries(
        ['east', 'west'].map((name) => [
          `clusters/${name}/apps.yaml`,
          [root('./apps', { targetNamespace: name, commonMetadata: { labels: { a: 'b' } } })],
        ]),
      ),
      'apps/web.yaml': [deployment('web')],
      'renovate.json': '{}',
    });
    expect([written, contents(result, 'west')]).toEqual([
      ['fleetmoor/fleet.yaml', '.fleetmoorignore'],
      ['Deployment west/web'],
    ]);
    expect(takeover.map(({ cluster, commands }) => `${cluster} ${commands.at(-1).at(-1)}`)).toEqual([
      'east app',
      'west app',
    ]);
  });

  test('overlays become a cluster each, and a second run only checks', async () => {
    const overlay = (app, tier) => [
      `apps/${app}/overlays/${tier}/kustomization.yaml`,
      [{ resources: ['../../base'], namePrefix: `${app}-` }],
    ];
    const { result, dir, omissions } = await imported({
      ...Object.fromEntries(
        ['a', 'b'].flatMap((app) => [
          [`apps/${app}/base/kustomization.yaml`, [{ resources: ['c.yaml'] }]],
          [`apps/${app}/base/c.yaml`, [configMap('conf')]],
          overlay(app, 'prod'),
        ]),
      ),
      ...Object.fromEntries([overlay('a', 'test')]),
      'tools/kustomization.yaml': [{ resources: [] }],
    });
    expect([contents(result, 'prod').length, contents(result, 'test'), omissions.map(({ what }) => what)]).toEqual([
      2,
      ['ConfigMap default/a-conf'],
      ['tools'],
    ]);
    const file = 'fleetmoor/apps/a-test.yaml';
    writeFiles(
      { [file]: readFiles(dir)[file].replace('prune: true', 'prune: true\n  commonMetadata: {labels: {a: b}}') },
      dir,
    );
    expect(fleetmoor(['import', dir])).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^Not converted[^]*ConfigMap a-conf differs in metadata\.labels/),
    });
  });

  test("Applications keep Argo CD's order of values, its default namespace and its choice of files", async () => {
    const helm = {
      valueFiles: ['prod.yaml'],
      values: 'b: inline\nc: inline',
      parameters: [
        { name: 'c', value: '3' },
        { name: 'd\\.e[1]', value: '4', forceString: true },
      ],
    };
    const { result, omissions, takeover } = await imported({
      'argo/all.yaml': [
        application('root', { path: 'argo' }),
        application('web', { path: 'chart', helm }, undefined, {
          syncPolicy: { syncOptions: ['CreateNamespace=true'] },
        }),
        application('plain', { path: 'plain', directory: { exclude: 'old*' } }),
        application('built', { path: 'built', kustomize: { images: ['app=mirror/app:2'], commonLabels: { a: 'b' } } }),
        application('scripted', { path: 'plain', plugin: {} }),
      ],
      ...chart(
        { 'a.yaml': showing('values: {{ toJson .Values | quote }}') },
        { files: { 'prod.yaml': 'a: file\nb: file' } },
      ),
      'plain/a.yaml': [configMap('a'), configMap('other/b')],
      'plain/old.yaml': [configMap('old')],
      'plain/deep/c.yaml': [configMap('c')],
      'built/kustomization.yaml': [{ resources: ['web.yaml'] }],
      'built/web.yaml': [deployment('web')],
    });
    expect(contents(result, 'east')).toEqual([
      'ConfigMap other/b',
      'ConfigMap shop/a',
      'ConfigMap shop/seen',
      'Deployment shop/web',
      'Namespace /shop',
    ]);
    expect(JSON.parse(result.get('east', 'ConfigMap', 'seen').data.values)).toEqual({
      a: 'file',
      b: 'inline',
      c: 3,
      'd.e': [null, '4'],
    });
    expect(result.get('east', 'Deployment').spec.template).toMatchObject({
      metadata: { labels: { a: 'b' } },
      spec: { containers: [{ image: 'mirror/app:2' }] },
    });
    expect(omissions.map(({ what }) => what)).toEqual(['Application argocd/root', 'Application argocd/scripted']);
    expect(takeover[0].commands.at(-1).slice(4)).toEqual(['built', 'plain', 'root', 'web']);
  });

  test('the generators give the same clusters, by their labels, and no credential is written', async () => {
    const git = (more) => ({ git: { repoURL, ...more } });
    const byTier = {
      merge: {
        mergeKeys: ['server'],
        generators: [
          {
            clusters: {
              selector: { matchExpressions: [{ key: 'tier', operator: 'Exists' }] },
              values: { size: 'small' },
            },
          },
          { clusters: { selector: { matchLabels: { tier: 'prod' } }, values: { size: 'big' } } },
        ],
      },
    };
    const files = {
      'argo/sets.yaml': [
        set(
          'addons',
          [
            {
              matrix: {
                generators: [
                  git({ directories: [{ path: 'addons/*' }, { path: 'addons/old', exclude: true }] }),
                  { clusters: { selector: { matchLabels: { tier: 'prod' } } } },
                ],
              },
            },
          ],
          '{{name}}-{{path.basename}}',
          specOf({ path: '{{path}}' }, { server: '{{server}}', namespace: '{{path[1]}}' }),
        ),
        set(
          'sized',
          [byTier],
          '{{ .name }}-sized',
          specOf(
            {
              path: 'chart',
              helm: {
                releaseName: 'sized',
                valuesObject: { size: '{{ .values.size | upper }}-{{ index .metadata.labels "tier" }}' },
              },
            },
            { name: '{{ .name }}' },
          ),
          { goTemplate: true },
        ),
        set(
          'filed',
          [
            git({ files: [{ path: 'sites/**/site.json' }] }),
            {
              list: { elements: [{ site: { name: 'b' } }, { site: { name: 'c' } }] },
              selector: { matchLabels: { 'site.name': 'b' } },
            },
          ],
          'filed-{{site.name}}',
          specOf({ path: 'addons/old' }, { name: '{{site.name}}' }),
        ),
        set('asking', [{ pullRequest: {} }], 'x', specOf({ path: 'chart' })),
      ],
      'sites/eu/one/site.json': '{"site": {"name": "a"}}',
      'addons/dns/a.yaml': [configMap('dns')],
      'addons/old/a.yaml': [configMap('old')],
      ...chart({ 'a.yaml': showing('size: {{ .Values.size }}') }),
    };
    const { result, dir, omissions } = await imported(files, [
      secret('a', { tier: 'prod' }),
      secret('b', { tier: 'prod' }),
      secret('c', { tier: 'test' }),
    ]);
    expect([
      result.holding('ConfigMap', 'dns'),
      result.holding('ConfigMap', 'old'),
      result.get('a', 'ConfigMap', 'dns').metadata.namespace,
    ]).toEqual([['a', 'b'], ['a', 'b'], 'dns']);
    expect(['a', 'c'].map((name) => result.get(name, 'ConfigMap', 'seen').data.size)).toEqual([
      'BIG-prod',
      'SMALL-test',
    ]);
    expect([omissions.map(({ why }) => why), JSON.stringify(readFiles(dir))]).toEqual([
      [expect.stringContaining('pullRequest')],
      expect.not.stringMatching(`hunter2|${btoa('hunter2')}`),
    ]);
    expect((await importRepo(writeFiles(files))).omissions[0].why).toContain('--clusters');
  });
});
