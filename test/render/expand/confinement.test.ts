import { once } from 'node:events';
import { chmodSync, existsSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { join, relative } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Header } from 'tar';
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import { scratch, writeFiles } from '../../support/files.js';
import { configMap } from '../../support/objects.js';
import { chart, fleetWith, release, root, showing, withOwnCache } from '../../support/releases.js';
import { refusal, rendered } from '../../support/render.js';
import { lacksHelm, lacksKustomize } from '../../support/tools.js';

// A pull request can hold any chart or kustomization. Each way out leads here to a server or a folder of the test's own.

withOwnCache();
const requests = [];
const server = createServer((request, response) => (requests.push(request.url), response.end('{}')));
await once(server.listen(0, '127.0.0.1'), 'listening');
const url = `http://127.0.0.1:${server.address().port}/a.yaml`;
const outside = writeFiles({ 'a.yaml': [configMap('private')], 'kustomization.yaml': [{ resources: ['a.yaml'] }] });
afterEach(() => expect(requests).toEqual([]));
afterAll(() => server.close());

const plugin = (kind, more) => JSON.stringify({ apiVersion: 'builtin', kind, metadata: { name: 'a' }, ...more });
const LOADERS = (path) => [
  ...[
    'resources',
    'bases',
    'components',
    'crds',
    'configurations',
    'patchesStrategicMerge',
    'generators',
    'transformers',
    'validators',
    'ReSources',
  ].map((key) => ({ [key]: [path] })),
  ...['patches', 'patchesJson6902', 'replacements'].flatMap((key) => [
    { [key]: [{ path }] },
    { [key]: [{ PATH: path }] },
  ]),
  ...['configMapGenerator', 'secretGenerator'].flatMap((key) =>
    [{ files: [path] }, { files: [`a=${path}`] }, { envs: [path] }, { env: path }, { 'file\u017F': [path] }].map(
      (more) => ({ [key]: [{ name: 'a', ...more }] }),
    ),
  ),
  { openapi: { path } },
  { generators: [plugin('ConfigMapGenerator', { files: [path] })] },
  ...[
    plugin('PatchTransformer', { path }),
    plugin('PatchJson6902Transformer', { path }),
    plugin('PatchStrategicMergeTransformer', { paths: [path] }),
    plugin('ReplacementTransformer', { replacements: [{ path }] }),
    plugin('ValueAddTransformer', { targetFilePath: path }),
  ].map((one) => ({ transformers: [one] })),
];
const built = (kustomization, more) =>
  writeFiles({ ...fleetWith([root('./app')]), 'app/kustomization.yaml': [kustomization], ...more });

describe.skipIf(lacksKustomize)('a kustomization', () => {
  test.each([
    ['a URL', url, 'is not vendored'],
    ['an absolute path', join(outside, 'a.yaml'), 'is an absolute path'],
    ['a path out of the repo', `../${relative(scratch(), outside)}/a.yaml`, 'leads out'],
    ['a file URL', `file://${outside}`, 'not an address that can be vendored'],
  ])('cannot load %s by any field', async (_, path, words) => {
    for (const kustomization of LOADERS(path))
      expect(await refusal(built(kustomization)), JSON.stringify(kustomization)).toContain(words);
  });

  test.each([
    'git::http://127.0.0.1:9/a/b',
    'GIT::HTTP://127.0.0.1:9/a/b.git//c?ref=d',
    'ssh://git@127.0.0.1:9/a/b',
    'git@127.0.0.1:a/b',
  ])('does not clone %s', async (entry) => {
    expect(await refusal(built({ resources: [entry] }))).toContain('is not vendored');
  });

  test('cannot follow a link out of the repo, or read what Git keeps', async () => {
    const dir = built({
      resources: ['out', 'out.yaml'],
      configMapGenerator: [{ name: 'a', files: ['../.git/config'] }],
    });
    symlinkSync(relative(join(dir, 'app'), outside), join(dir, 'app/out'));
    symlinkSync(join(outside, 'a.yaml'), join(dir, 'app/out.yaml'));
    expect((await refusal(dir)).match(/kustomization\.yaml.*leads out/g)).toHaveLength(3);
  });

  test("runs no plugin but kustomize's own, and none that a patch has changed", async () => {
    const exec = {
      apiVersion: 'example.com/v1',
      kind: 'Mine',
      metadata: { name: 'a', annotations: { 'config.kubernetes.io/function': 'exec: {path: ./run}' } },
    };
    expect(await refusal(built({ transformers: ['p.yaml'] }, { 'app/p.yaml': [exec] }))).toContain('no other is run');
    expect(await refusal(built({ generators: [plugin('HelmChartInflationGenerator', { repo: url })] }))).toContain(
      'no other is run',
    );
    expect(await refusal(built({ transformers: [plugin('PatchTransformer', { '<<': { path: url } })] }))).toContain(
      'cannot be a key',
    );
    expect(await refusal(built({ helmChartInflationGenerator: [{ chartRepoUrl: url }] }))).toContain('has no field');
    const patches = [{ target: {}, patch: JSON.stringify([{ op: 'add', path: '/path', value: url }]) }];
    const plugins = (more) => ({
      'app/p/kustomization.yaml': [{ resources: ['p.yaml'], ...more }],
      'app/p/p.yaml': plugin('PrefixTransformer', { prefix: 'x-', fieldSpecs: [{ path: 'metadata/name' }] }),
      'app/a.yaml': [configMap('a')],
    });
    const using = { resources: ['a.yaml'], transformers: ['p'] };
    expect(await refusal(built(using, plugins({ patches })))).toContain('may only list them');
    expect((await rendered(built(using, plugins()))).get('east', 'ConfigMap').metadata.name).toBe('x-a');
  });

  test('reads no variable of the environment', async () => {
    vi.stubEnv('TOKEN', 'hunter2');
    const result = await rendered(
      built({ configMapGenerator: [{ name: 'a', envs: ['a.env'] }] }, { 'app/a.env': 'TOKEN\nPATH\n' }),
    );
    expect(result.get('east', 'ConfigMap').data).toEqual({ TOKEN: '', PATH: '' });
  });
});

function archive(path, text) {
  const header = new Header({ path, size: text.length, type: 'File', mode: 0o644 });
  header.encode();
  return gzipSync(Buffer.concat([header.block, Buffer.from(text.padEnd(512 * 3, '\0'))]));
}

describe.skipIf(lacksHelm)('a chart', () => {
  const using = (...parts) => writeFiles({ ...fleetWith([release()]), ...chart(...parts) });
  const plain = { 'a.yaml': showing('a: b') };

  test.each([{ $ref: url }, { properties: { a: { $ref: `file://${outside}/a.yaml` } } }, { $schema: url }])(
    'has no schema fetched by %j, in an archive either',
    async (schema) => {
      const text = JSON.stringify(schema);
      expect((await rendered(using(plain, { files: { 'values.schema.json': text } }))).warnings).toContain(
        'not checked against values.schema.json',
      );
      const packed = {
        'charts/part.tgz': archive('part/values.schema.json', text),
        'charts/part.tgz.d/Chart.yaml': 'apiVersion: v2\nname: part\nversion: 1.0.0\n',
      };
      expect((await rendered(using(plain, { files: packed }))).warnings).toContain('part.tgz.d/values.schema.json');
    },
  );

  test('is still held to a schema of its own', async () => {
    expect(await refusal(using(plain, { files: { 'values.schema.json': '{"required": ["size"]}' } }))).toContain(
      'size',
    );
  });

  test('cannot leave the repo by a link, a dependency or an archive', async () => {
    const dir = using({ 'a.yaml': showing('a: {{ .Files.Get "out" | quote }}') });
    symlinkSync(relative(join(dir, 'chart'), join(outside, 'a.yaml')), join(dir, 'chart/out'));
    expect(await refusal(dir)).toContain('leads out');
    const needing = (repository) =>
      using(plain, { about: { dependencies: [{ name: 'part', version: '1.0.0', repository }] } });
    expect(await refusal(needing(`file://${outside}`))).toContain('leads out');
    expect(await refusal(needing(url))).toContain('is not vendored');
    expect(await refusal(using(plain, { files: { 'charts/part.tgz': archive('part/../../../a', 'x') } }))).toContain(
      'leads out of it',
    );
  });

  test('gets no cluster, name lookup, environment or plugin', async () => {
    const home = writeFiles({
      config: JSON.stringify({
        'current-context': 'a',
        contexts: [{ name: 'a', context: { cluster: 'a' } }],
        clusters: [{ name: 'a', cluster: { server: url } }],
      }),
      'plugins/a/plugin.yaml': '[broken',
    });
    for (const [name, value] of Object.entries({
      KUBECONFIG: join(home, 'config'),
      HELM_PLUGINS: join(home, 'plugins'),
      TZ: 'Asia/Tokyo',
    }))
      vi.stubEnv(name, value);
    const asking = 'a: "{{ lookup "v1" "Secret" "" "" }} {{ getHostByName "localhost" }} {{ date "MST" 0 }}"';
    expect((await rendered(using({ 'a.yaml': showing(asking) }))).get('east', 'ConfigMap').data.a).toBe('map[]  UTC');
    expect(await refusal(using({ 'a.yaml': showing('a: {{ env "PATH" }}') }))).toContain('"env" not defined');
  });

  test('cannot bring a Helm of its own', async () => {
    const dir = using(plain, { files: { helm: `#!/bin/sh\ntouch ${outside}/ran\n` } });
    chmodSync(join(dir, 'chart/helm'), 0o755);
    vi.stubEnv('PATH', `.:${relative('.', join(dir, 'chart'))}:${process.env.PATH}`);
    await rendered(dir);
    expect(existsSync(join(outside, 'ran'))).toBe(false);
  });

  test.each([
    ['16 MiB of output', `${showing('a: b')}# {{ repeat 17000000 "x" }}\n`],
    ['10 s', '{{ range until 99999 }}{{ range until 99999 }}{{ end }}{{ end }}'],
  ])('is stopped at %s', async (limit, text) => {
    expect(await refusal(using({ 'a.yaml': text }))).toContain(`over the limit of ${limit}`);
  });
});
