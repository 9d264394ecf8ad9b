import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readFiles, toYaml, writeFiles } from '../../support/files.js';
import { cluster, configMap, object, overriding, placed, synced } from '../../support/objects.js';
import { refusal, rendered } from '../../support/render.js';
import { commitAll, git } from '../../support/tools.js';

const everything = object('policy.karmada.io/v1alpha1', 'ClusterPropagationPolicy', 'all', {
  spec: { resourceSelectors: ['ConfigMap', 'Secret'].map((kind) => ({ apiVersion: 'v1', kind })) },
});
const base = { 'fleet.yaml': [cluster('east'), everything] };
const names = (result) => result.all('east').map(({ metadata }) => metadata.name);

describe('however a file is saved', () => {
  const text = 'apiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: menu\ndata:\n  note: |\n    café\n    crème\n';
  const utf16 = (content) => Buffer.from(content, 'utf16le');
  const forms = {
    'a byte-order mark': `\uFEFF${text}`,
    'a mark after joining files': `# first\n---\n\uFEFF${text}`,
    CRLF: text.replaceAll('\n', '\r\n'),
    'CR alone': text.replaceAll('\n', '\r'),
    'no final line end': text.trimEnd(),
    'UTF-16LE': utf16(`\uFEFF${text.replaceAll('\n', '\r\n')}`),
    'UTF-16BE': utf16(`\uFEFF${text}`).swap16(),
    'UTF-16 without a mark': utf16(text),
    'a directive and an end marker': `%YAML 1.1\n---\n${text}...\n`,
    'JSON with tabs and other key order': JSON.stringify(
      { data: { note: 'café\ncrème\n' }, metadata: { name: 'menu' }, kind: 'ConfigMap', apiVersion: 'v1' },
      null,
      '\t',
    ),
  };

  describe.each(['menu.yaml', 'menu.yaml.njk'])('%s', (file) => {
    test.each(Object.entries(forms))('%s gives the same output', async (_, content) => {
      const [clean, saved] = await Promise.all([text, content].map((one) => rendered({ ...base, [file]: one })));
      expect(names(saved)).toEqual(['menu']);
      expect(saved.files).toEqual(clean.files);
    });

    test('a code page is named as the cause, at its line', async () => {
      expect(await refusal({ ...base, [file]: Buffer.from(text, 'latin1') })).toContain(
        `${file}:7:1: error: this line is not UTF-8`,
      );
    });

    test('one over 16 MiB is refused', async () => {
      expect(await refusal({ ...base, [file]: '#'.repeat(16 * 1024 * 1024 + 1) })).toContain(
        `${file}:1:1: error: the file is over the limit of 16 MiB`,
      );
    });
  });
});

describe.each([
  ['a folder', () => undefined],
  ['a revision', (dir) => ({ ref: commitAll(dir) })],
])('in %s', (_, optionsFor) => {
  test('hidden, underscored, ignored and rendered files are passed over', async () => {
    const skipped = [
      '.hidden/a',
      '_drafts/b',
      'apps/_c',
      'node_modules/d',
      'old/e',
      'apps/f.bak',
      'out/clusters/g',
      'apps/local',
    ];
    const dir = writeFiles({
      ...base,
      ...Object.fromEntries(skipped.map((path) => [`${path}.yaml`, 'broken: ['])),
      '.fleetmoorignore': '\uFEFFold/\r\n*.bak.yaml\r\n!keep.bak.yaml\r\n',
      'apps/.fleetmoorignore': '/local.yaml\n',
      'out/.fleetmoor-output': '',
      'keep.bak.yaml': [configMap('kept')],
      'rendered/ünï code.yml': [configMap('unmarked')],
    });
    expect(names(await rendered(dir, optionsFor(dir)))).toEqual(['kept', 'unmarked']);
  });

  test('links within the repo are followed, and each file is read once', async () => {
    const dir = writeFiles({ ...base, '_shared/a.yaml': [configMap('a')], 'real/b.yaml': [configMap('b')] });
    for (const [name, target] of Object.entries({ linked: '_shared', again: 'real', 'real/up': '..' }))
      symlinkSync(target, join(dir, name));
    const result = await rendered(dir, optionsFor(dir));
    expect(result.all('east').map(({ metadata }) => metadata.annotations['fleetmoor.dev/source'])).toEqual([
      'linked/a.yaml',
      'real/b.yaml',
    ]);
  });

  test.each([
    ['../outside.yaml', 'leads out'],
    ['../fleet/fleet.yaml', 'leads out'],
    ['.git/config', 'leads out'],
    ['gone.yaml', 'leads to nothing'],
    ['link.yaml', 'loop'],
  ])('a link to %s is refused', async (target, words) => {
    const root = writeFiles({ 'fleet/fleet.yaml': base['fleet.yaml'], 'outside.yaml': [configMap('outside')] });
    symlinkSync(target, join(root, 'fleet/link.yaml'));
    expect(await refusal(join(root, 'fleet'), optionsFor(root))).toMatch(new RegExp(`^link.yaml:1:1: .*${words}`));
  });

  test('a chart and a kustomization each say what to do', async () => {
    const dir = writeFiles({
      ...base,
      'chart/Chart.yaml': 'name: x',
      'chart/templates/a.yaml': '{{- if }}',
      'base/kustomization.yaml': 'resources: []',
    });
    const errors = await refusal(dir, optionsFor(dir));
    expect(errors).toMatch(/kind: Kustomization.*path: ".\/base"[^]*kind: HelmRelease.*chart: ".\/chart"/);
    expect(errors).not.toContain('templates/a.yaml');
  });
});

test('an empty file gets a warning', async () => {
  expect((await rendered({ ...base, 'export.yaml': '' })).warnings).toContain(
    'export.yaml:1:1: warning: the file is empty',
  );
});

describe('a revision', () => {
  test('is read with its includes, and the work tree is left as it is', async () => {
    const template = 'apiVersion: v1\nkind: ConfigMap\nmetadata: {name: a}\ndata: {v: {% include "value.txt" %}}';
    const root = writeFiles({
      'sub/fleet.yaml': base['fleet.yaml'],
      'sub/a.yaml.njk': template,
      'sub/value.txt': 'old',
    });
    const ref = commitAll(root);
    writeFiles({ 'sub/value.txt': 'new', 'sub/broken.yaml': '[' }, root);
    const before = readFiles(root);
    expect((await rendered(join(root, 'sub'), { ref })).get('east', 'ConfigMap').data).toEqual({ v: 'old' });
    expect(readFiles(root)).toEqual(before);
    rmSync(join(root, 'sub'), { recursive: true });
    expect(names(await rendered(join(root, 'sub'), { ref: 'main' }))).toEqual(['a']);
  });

  test.each(['nope', '--output=x', 'main; touch x'])('named %j is refused', async (ref) => {
    const dir = writeFiles(base);
    commitAll(dir);
    expect(await refusal(dir, { ref })).toContain('is not known');
    expect(git(dir, 'status', '--porcelain')).toBe('');
  });

  test('needs a repo that holds the folder', async () => {
    const dir = writeFiles(base);
    expect(await refusal(dir, { ref: 'HEAD' })).toContain('Git cannot read a repo');
    commitAll(dir);
    mkdirSync(join(dir, 'new'));
    expect(await refusal(join(dir, 'new'), { ref: 'HEAD' })).toContain('is not in the revision');
  });

  test('with a submodule is refused, as its files would be missing', async () => {
    const dir = writeFiles(base);
    git(dir, 'update-index', '--add', '--cacheinfo', `160000,${commitAll(dir)},vendor`);
    git(dir, 'commit', '--message', 'submodule');
    expect(await refusal(dir, { ref: 'HEAD' })).toContain('vendor:1:1: error');
  });
});

describe('a SOPS-encrypted file', () => {
  const secret = object('v1', 'Secret', 'default/db');
  const text = `# note\r\nkind: Secret\r\napiVersion: v1\r\nmetadata: {name: db, namespace: default}\r\ndata: {b: "ENC[x]", a: "ENC[y]"}\r\nsops: {mac: "ENC[z]"}\r\n`;

  test('passes through byte for byte, and Flux is told to decrypt', async () => {
    const result = await rendered({ ...base, 'sync.yaml': [synced('flux')], 'db.yaml': text });
    expect(result.files.get('clusters/east/default/secret-db.yaml')).toBe(text);
    expect(result.under('flux/push/east')[1].spec.decryption.secretRef.name).toBe('sops-keys');
  });

  test.each([
    [
      'an override',
      {
        'db.yaml': text,
        'o.yaml': [overriding([secret], { labelsOverrider: [{ operator: 'add', value: { a: 'b' } }] })],
      },
    ],
    [
      'prune protection',
      { 'db.yaml': text, 'p.yaml': placed([secret], {}, { preserveResourcesOnDeletion: true }).slice(1) },
    ],
    ['a second document', { 'db.yaml': `${text}---\r\n${text.replace('db', 'two')}` }],
    ['a template', { 'db.yaml.njk': text }],
    ['an encrypted kind', { 'db.yaml': text.replace('Secret', '"ENC[k]"') }],
  ])('is refused with %s', async (_, files) => {
    expect(await refusal({ ...base, ...files })).toContain('SOPS');
  });
});

describe.each([
  ['is not UTF-8', (text) => Buffer.from(`${text}# café\n`, 'latin1')],
  ['is not YAML', (text) => `${text} x: [\n`],
])('when the file with the Fleet %s', (_, damage) => {
  const settings = (spec) => damage(toYaml([object('fleetmoor.dev/v1alpha1', 'Fleet', 'all', { spec })]));
  const blamed = async (files) =>
    (await refusal({ ...base, ...files })).match(/^\S+(?=:\d+:\d+: error)/gm).map((file) => basename(file));

  test('a template is not blamed for its values, and other faults are still told', async () => {
    const files = {
      'settings.yaml': settings({ values: { size: 'large' } }),
      'sized.yaml.njk': toYaml([configMap('default/sized')]) + '# {{ values.size }}\n',
      'broken.yaml': 'a: [\n',
    };
    expect(await blamed(files)).toEqual(['broken.yaml', 'settings.yaml']);
  });

  test('neither are charts and the parts of kustomizations', async () => {
    const files = {
      'settings.yaml': settings({ expand: ['HelmRelease', 'Kustomization'] }),
      'chart/Chart.yaml': 'apiVersion: v2\nname: web\nversion: 1.0.0\n',
      'app/kustomization.yaml': 'patches: [{path: patch.yaml}]\n',
      'app/patch.yaml': '- {op: remove, path: /spec}\n',
    };
    expect(await blamed(files)).toEqual(['settings.yaml']);
  });
});
