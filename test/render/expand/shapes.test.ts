import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { scratch, writeFiles } from '../../support/files.js';
import { configMap, object } from '../../support/objects.js';
import { chart, fleetWith, OWN, release, root, showing, source, withOwnCache } from '../../support/releases.js';
import { refusal, rendered } from '../../support/render.js';
import { kubectl, lacksHelm, lacksKubectl, lacksKustomize } from '../../support/tools.js';

withOwnCache();

const withBase = (text) => ({
  'app/kustomization.yaml': 'resources: [own.yaml, ../base]\n',
  'app/own.yaml': [configMap('own')],
  'base/kustomization.yaml': text,
  'base/a.yaml': [configMap('a')],
});

test.each([
  ['', /app\/kustomization\.yaml:1:23.*the kustomization of base is empty/],
  ['# all gone\n', /of base is empty/],
  ['kind: Kustomization\nresources:\n# - a.yaml\n', /of base is empty/],
  ['resources: a.yaml\n', /base\/kustomization\.yaml:1:1.*resources is not a list/],
  ['Resources:\n  -a.yaml\n', /Resources is not a list/],
  ['resources: [a.yaml]\nhelmCharts:\n  name: web\n', /:2:1.*helmCharts is not a list/],
  ['helmCharts:\n- name: web\n  version: 1.2\n', /:3:3.*helmCharts\[0\]\.version is not a string/],
  ['helmCharts:\n- name: web\n  includeCRDs: "true"\n', /includeCRDs is not true or false/],
  ['helmCharts:\n- name: web\n  additionalValuesFiles: prod.yaml\n', /additionalValuesFiles is not a list/],
  ['resources: [a.yaml]\nhelmGlobals: {chartsHome: x}\n', /helmGlobals has no field chartsHome[^]*chartHome/],
])('a base that kustomize refuses does not pass for one that holds less: %j', async (text, error) => {
  expect(await refusal({ ...fleetWith([root('./app')]), ...withBase(text) })).toMatch(error);
  if (lacksKubectl) return;
  const app = join(writeFiles(withBase(text)), 'app');
  expect(() => kubectl(['kustomize', app])).toThrow(/is empty|invalid Kustomization/);
});

test('a way of merging values that kustomize does not have is refused', async () => {
  const errors = await refusal({
    ...fleetWith([root('./app')]),
    'app/kustomization.yaml': 'helmCharts:\n- {name: web, valuesMerge: repalce}\n',
    ...chart({}, { at: 'app/charts/web' }),
  });
  expect(errors).toContain('valuesMerge cannot be "repalce"');
});

test("each of a root's lists that Flux adds to is checked, all in one run", async () => {
  const errors = await refusal({
    ...fleetWith([root('./app')]),
    'app/kustomization.yaml': 'patches:\n  path: p.yaml\nimages:\n  name: web\ncomponents: ../part\n',
  });
  expect(errors.match(/\d+:\d+(?=: error)|\w+(?= is not a list)/g).join(' ')).toBe(
    '1:1 patches 3:1 images 5:1 components',
  );
});

test.each([
  [[root('./app', { images: ['web:2'] })], 'spec.images[0] is not a map'],
  [[root('./app', { postBuild: [{ substitute: { A: '1' } }] })], 'spec.postBuild is not a map'],
  [[release({ chart: [{ spec: { chart: './chart' } }] })], 'spec.chart is not a map'],
  [
    [
      source('GitRepository', 'flux-system/theirs', { url: 'https://git.example.com/theirs', ref: { tag: 1.2 } }),
      root('./app', { sourceRef: { kind: 'GitRepository', name: 'theirs' } }),
    ],
    'in GitRepository flux-system/theirs, spec.ref.tag is not a string',
  ],
  [
    [
      source('OCIRepository', 'shop/web', { url: 'oci://registry.example.com/web', ref: '1.2.0' }),
      release({ chart: undefined, chartRef: { kind: 'OCIRepository', name: 'web' } }),
    ],
    'in OCIRepository shop/web, spec.ref is not a map',
  ],
  [
    [
      object('source.extensions.fluxcd.io/v1beta1', 'ArtifactGenerator', 'flux-system/all', {
        spec: { artifacts: [{ name: 'apps', copy: { from: '@own/app/**', to: '@artifact/' } }] },
      }),
      root('./', { sourceRef: { kind: 'ExternalArtifact', name: 'apps' } }),
    ],
    'spec.artifacts[0].copy is not a list',
  ],
])('a field of the wrong type in a release or its source does not pass for absent: %#', async (objects, error) => {
  expect(await refusal({ ...fleetWith(objects), 'app/a.yaml': [configMap('a')] })).toContain(error);
});

test.each([
  [release({ chart: { spec: { chart: 'web', verison: '1.0.0', sourceRef: OWN } } }), 'chart.spec.verison', 'version'],
  [release({ install: { disableHook: true } }), 'install.disableHook', 'disableHooks'],
  [release({ valuesFrom: [{ kind: 'ConfigMap', name: 'a', valueKey: 'b' }] }), 'valuesFrom[0].valueKey', 'valuesKey'],
  [root('./app', { patches: [{ patch: '[]', taget: { kind: 'Job' } }] }), 'patches[0].taget', 'target'],
  [root('./app', { postBuild: { substitue: { A: 'a' } } }), 'postBuild.substitue', 'substitute'],
  [root('./app', { prune: undefined, prun: false }), 'prun', 'prune'],
])('a misspelt field of a release is refused at any depth: %#', async (one, typed, meant) => {
  const errors = await refusal({ ...fleetWith([one]), 'app/a.yaml': [configMap('a')] });
  expect(errors).toContain(`there is no field ${typed} (for east and west)\n  Did you mean "${meant}"?`);
});

test.skipIf(lacksHelm)('a field at the wrong depth, and a signature that nobody checks, are warned of', async () => {
  const spec = { chart: './chart', sourceRef: OWN, verify: { provider: 'cosign' } };
  const { warnings } = await rendered({
    ...fleetWith([release({ chart: { version: '1.0.0', spec }, upgrade: { force: true, cleanupOnFail: true } })]),
    ...chart({ 'a.yaml': showing('a: b') }),
  });
  expect(warnings.match(/\S+(?= has no effect)/g)).toEqual(['chart.version', 'chart.spec.verify']);
});

describe.skipIf(lacksKustomize)('with kustomize', () => {
  test('a base may say that it holds nothing, and a root need not, as in Flux', async () => {
    const files = { ...fleetWith([root('./app')]), ...withBase('resources: []\n') };
    delete files['base/a.yaml'];
    const result = await rendered(files);
    expect([result.all('east').length, result.warnings]).toEqual([1, '']);
    const bare = await rendered({ ...fleetWith([root('./app')]), 'app/kustomization.yaml': 'resources:\n' });
    expect(bare.warnings).toContain('it yields no object');
  });

  test('an empty file that a root reaches is warned of', async () => {
    const files = { ...fleetWith([root('./app')]), ...withBase('resources: [a.yaml]\n'), 'base/a.yaml': '\n' };
    expect((await rendered(files)).warnings).toMatch(/^base\/a\.yaml:1:1.*the file is empty/);
  });
});

// A stand-in, as only some builds of kubectl print this.
test.skipIf(process.platform === 'win32').each([
  ['"cannot patch \\"web\\": {\\"stringData\\":{\\"a\\":\\"hunter2\\"}}"', 'kustomize fails: cannot patch "web": …'],
  ['<\n\tcannot patch\n\tweb with config: `\n\ta: hunter2\n\t`\n >', 'kustomize fails: cannot patch web'],
])('a failure that comes as a log entry reads as any other, and shows no Secret: %#', async (logged, error) => {
  const folder = scratch();
  const entry = `E0101 10:00:00.000000    7 run.go:72] "command failed" err=${logged}`;
  const script = `#!/bin/sh\n[ "$1" = version ] && { echo v5.7.1; exit; }\nprintf '%s\\n' '${entry}' >&2\nexit 1\n`;
  writeFileSync(join(folder, 'kustomize'), script);
  chmodSync(join(folder, 'kustomize'), 0o755);
  vi.stubEnv('PATH', `${folder}:${process.env.PATH}`);
  const errors = await refusal({ ...fleetWith([root('./app')]), 'app/a.yaml': [configMap('a')] });
  expect([errors.includes(`${error} (for`), errors]).toEqual([true, expect.not.stringContaining('hunter2')]);
});
