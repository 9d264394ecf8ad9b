import { describe, expect, test } from 'vitest';
import { formatDiff } from '../../src/present/diff-text.js';
import { toYaml, writeFiles } from '../support/files.js';
import { deployment, object, overriding } from '../support/objects.js';
import { chart, fleetWith, release, root, showing, withOwnCache } from '../support/releases.js';
import { checked, diffOf, lineWith } from '../support/review.js';
import { fleetmoor, lacksHelm, lacksKustomize } from '../support/tools.js';

withOwnCache();

describe.skipIf(lacksHelm)('a chart', () => {
  const labels = { 'helm.sh/chart': 'web-{{ .Chart.Version }}' };
  const labelled = (one) => ({ ...one, metadata: { ...one.metadata, labels } });
  const at = (version, properties) => {
    const versions = [{ name: 'v1', schema: { openAPIV3Schema: { properties } } }];
    const definition = object('apiextensions.k8s.io/v1', 'CustomResourceDefinition', 'as.example.com', {
      spec: { group: 'example.com', names: { kind: 'A' }, versions },
    });
    const job = object('batch/v1', 'Job', 'migrate', {
      annotations: { 'helm.sh/hook': 'pre-upgrade' },
      spec: { template: { metadata: { labels } } },
    });
    const objects = [
      deployment('web', { container: { image: 'app:{{ .Chart.Version }}' } }),
      object('v1', 'ServiceAccount', 'quiet'),
      job,
    ].map(labelled);
    return {
      ...fleetWith([release()]),
      ...chart({ 'a.yaml': objects }, { version, files: { 'crds/a.yaml': [definition] } }),
    };
  };

  test('an upgrade reads as its version, its images and its real changes', async () => {
    const [base, head] = [
      at('1.0.0', { old: {}, kept: { type: 'string' } }),
      at('1.1.0', { fresh: {}, kept: { type: 'integer' } }),
    ];
    const diff = await diffOf(base, head);
    const text = formatDiff(diff, false);
    for (const line of [
      'HelmRelease shop/web: web 1.0.0 → web 1.1.0 in east and west',
      'Version labels: of 3 objects',
      'app:1.0.0 → app:1.1.0',
      '.image (chart/templates/a.yaml:1)',
      '1 added, 1 changed, 1 removed (old)',
    ])
      expect(text).toContain(line);
    expect(text).not.toMatch(/quiet|helm\.sh\/chart/);
    expect([diff.objects.length, diff.dangers, (await checked(head, base)).ids.includes('immutable-field')]).toEqual([
      4,
      [],
      false,
    ]);
  });

  test('explain and diff lead to the override of its values', async () => {
    const tuned = (value) =>
      toYaml([
        overriding(
          [release()],
          { plaintext: [{ path: '/spec/values/size', operator: 'replace', value }] },
          { clusters: ['west'] },
        ),
      ]);
    const files = (value) => ({
      ...fleetWith([release({ values: { size: 'small' } })]),
      'tune.yaml': tuned(value),
      ...chart({ 'a.yaml': showing('size: {{ .Values.size }}') }),
    });
    const line = lineWith(tuned('big'), 'path:');
    expect(fleetmoor(['explain', 'cm/seen', writeFiles(files('big')), '--cluster', 'west']).stdout).toMatch(
      new RegExp(
        `follows its release[^]*HelmRelease shop/web \\(fleet.yaml:\\d+\\), from chart/templates/a.yaml[^]*spec.values.size of its HelmRelease = "big", by ClusterOverridePolicy tweak \\(tune.yaml:${line}\\)`,
      ),
    );
    expect((await diffOf(files('big'), files('huge'))).objects[0].fields).toMatchObject([
      { clusters: ['west'], cause: { file: 'tune.yaml', line } },
    ]);
  });
});

test.skipIf(lacksKustomize)("a kustomization's change leads to its patch, or to the field that made it", async () => {
  const files = (size) => ({
    ...fleetWith([root('./app')]),
    'app/kustomization.yaml': `resources: [web.yaml]\npatches: [{path: size.yaml}]\nimages: [{name: app, newTag: v${size}}]\n`,
    'app/web.yaml': [deployment('web')],
    'app/size.yaml': `apiVersion: apps/v1\nkind: Deployment\nmetadata: {name: web}\nspec:\n  replicas: ${size}\n`,
  });
  expect(
    (await diffOf(files(2), files(3))).objects[0].fields.map(({ cause }) => `${cause.file}:${cause.line}`),
  ).toEqual(['app/size.yaml:5', 'app/kustomization.yaml:3']);
});
