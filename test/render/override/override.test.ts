import { describe, expect, test } from 'vitest';
import { lastChangeOf } from '../../../src/model/placed.js';
import { overrideImage } from '../../../src/render/override/image.js';
import { runPipeline } from '../../../src/render/pipeline.js';
import { openFolder } from '../../../src/render/trees/checkout-tree.js';
import { writeFiles } from '../../support/files.js';
import { ACK, cluster, configMap, deployment, object, overriding, placed, podTemplate } from '../../support/objects.js';
import { refusal, rendered } from '../../support/render.js';

const clusters = [cluster('east'), cluster('west')];
const fleetWith = (objects, overriders, options) => [
  ...clusters,
  ...placed(objects),
  overriding(objects, overriders, options),
];
const digest = `sha256:${'ab'.repeat(32)}`;

describe('images', () => {
  test.each([
    [`a.io/x:1@${digest}`, 'Registry', 'replace', 'b.io', `b.io/x:1@${digest}`],
    [`a.io/x:1@${digest}`, 'Tag', 'replace', '2', 'a.io/x:2'],
    ['x:1', 'Tag', 'replace', digest, `x@${digest}`],
    ['localhost/x', 'Registry', 'remove', undefined, 'x'],
    ['team/x', 'Registry', 'replace', 'b.io:5000', 'b.io:5000/team/x'],
    ['a.io:5000/x', 'Repository', 'replace', 'y/z', 'a.io:5000/y/z'],
  ])('%s, %s %s %s', (image, component, operator, value, expected) => {
    expect(overrideImage(image, { component, operator, value })).toBe(expected);
  });

  test.each([
    ['x:1', 'Tag', 'replace', 'not a tag'],
    ['x:1', 'Repository', 'remove', undefined],
    ['Bad Image', 'Tag', 'replace', '1'],
  ])('%s, %s %s %s is an error', (image, component, operator, value) => {
    expect(() => overrideImage(image, { component, operator, value })).toThrow(/valid|neither/);
  });

  const app = deployment('web', { initContainers: [{ name: 'init', image: 'init:1' }] });
  const cron = object('batch/v1', 'CronJob', 'cron', {
    spec: { jobTemplate: { spec: { template: podTemplate('cron') } } },
  });
  const tag = { component: 'Tag', operator: 'replace', value: '2' };
  const images = (result) =>
    result
      .all('east')
      .flatMap((one) => JSON.stringify(one).match(/(app|init):\d/g))
      .sort();

  test("Karmada's group passes over init containers and CronJobs, with a warning that a predicate settles", async () => {
    const result = await rendered(fleetWith([app, cron], { imageOverrider: [tag] }));
    expect(images(result)).toEqual(['app:1', 'app:2', 'init:1']);
    expect(result.warnings).toMatch(/initContainers\[0\].image of Deployment[^]*CronJob default\/cron/);
    const predicate = { path: '/spec/template/spec/initContainers/0/image' };
    expect((await rendered(fleetWith([app], { imageOverrider: [tag, { ...tag, predicate }] }))).warnings).toBe('');
  });

  test("ACK One's group changes them all", async () => {
    expect(images(await rendered(fleetWith([app, cron], { imageOverrider: [tag] }, { apiVersion: ACK })))).toEqual([
      'app:2',
      'app:2',
      'init:2',
    ]);
  });
});

describe('plaintext', () => {
  const widget = object('example.com/v1', 'Widget', 'w', { spec: { list: [1, 2, 3], 'a/b': 1 } });
  const patched = (...plaintext) => fleetWith([widget], { plaintext }, { clusters: ['east'] });

  test.each([
    ['add', '/spec/list/-', [1, 2, 3, 0]],
    ['add', '/spec/list/-1', [1, 2, 3, 0]],
    ['add', '/spec/list/1', [1, 0, 2, 3]],
    ['replace', '/spec/list/-1', [1, 2, 0]],
    ['remove', '/spec/list/-3', [2, 3]],
  ])('%s %s, in the targeted cluster alone', async (operator, path, expected) => {
    const result = await rendered(patched({ operator, path, value: 0 }));
    expect(['east', 'west'].map((name) => result.get(name, 'Widget').spec.list)).toEqual([expected, [1, 2, 3]]);
  });

  test.each([
    ['add', '/spec/deep/er', '/spec/deep does not exist'],
    ['replace', '/spec/lsit', 'Did you mean /spec/list?'],
    ['replace', '/spec/toString', 'does not exist'],
    ['add', '/spec/constructor/prototype', 'does not exist'],
    ['add', '/spec/list/4', 'has 3 items'],
    ['remove', '/spec/a/b', '~1'],
    ['remove', '/metadata/name', 'metadata.name is missing'],
    ['replace', '', 'apiVersion is missing'],
  ])('%s %s is an error', async (operator, path, words) => {
    expect(await refusal(patched({ operator, path, value: 0 }))).toContain(words);
  });

  test('two failing steps are both reported, once for all clusters', async () => {
    const errors = await refusal(
      fleetWith([widget], { plaintext: ['/x', '/y'].map((path) => ({ operator: 'remove', path })) }),
    );
    expect(errors.match(/\/. does not exist.*/g)).toEqual([
      '/x does not exist (for east and west)',
      '/y does not exist (for east and west)',
    ]);
  });

  test('a renamed object gets its new file, and may not take the place of another', async () => {
    const rename = { operator: 'replace', path: '/metadata/name', value: 'other' };
    expect((await rendered(patched(rename))).files.has('clusters/east/default/widget-other.yaml')).toBe(true);
    expect(await refusal([...patched(rename), ...placed([{ ...widget, metadata: { name: 'other' } }])])).toContain(
      'are both Widget default/other',
    );
  });

  test('a field that is pruned afterwards is not dropped in silence', async () => {
    expect((await rendered(patched({ operator: 'add', path: '/status', value: {} }))).warnings).toContain(
      'status is left out',
    );
  });
});

test("a Secret's text stays out of a field overrider's error", async () => {
  const secret = object('v1', 'Secret', 's', { stringData: { conf: '{hunter2' } });
  const errors = await refusal(
    fleetWith([secret], {
      fieldOverrider: [{ fieldPath: '/stringData/conf', json: [{ subPath: '/a', operator: 'remove' }] }],
    }),
  );
  expect(errors).toContain('does not hold one valid JSON');
  expect(errors).not.toContain('hunter2');
});

test('a namespaced policy sees the labels that a cluster policy set', async () => {
  const conf = configMap('conf');
  const spec = {
    resourceSelectors: [{ apiVersion: 'v1', kind: 'ConfigMap', labelSelector: { matchLabels: { picked: 'yes' } } }],
    overriders: { plaintext: [{ operator: 'replace', path: '/data/key', value: 'seen' }] },
  };
  const marking = fleetWith(
    [conf],
    { labelsOverrider: [{ operator: 'add', value: { picked: 'yes' } }] },
    { clusters: ['west'] },
  );
  const result = await rendered([
    ...marking,
    object('policy.karmada.io/v1alpha1', 'OverridePolicy', 'second', { spec }),
  ]);
  expect([result.warnings, ...['east', 'west'].map((name) => result.get(name, 'ConfigMap').data.key)]).toEqual([
    '',
    'value',
    'seen',
  ]);
});

test('an overrider that finds nothing to change gets a warning', async () => {
  const result = await rendered(
    fleetWith([deployment('web')], { argsOverrider: [{ containerName: 'ghost', operator: 'add', value: ['x'] }] }),
  );
  expect(result.warnings).toContain('this argsOverrider changes nothing');
});

test('each field remembers the rule that set it, and equal results are one object', async () => {
  const app = deployment('web');
  const dir = writeFiles({
    'a.yaml': [...clusters, ...placed([app])],
    'o.yaml': [overriding([app], { imageOverrider: [{ component: 'Tag', operator: 'remove' }] })],
  });
  const { objects } = (await runPipeline(openFolder(dir))).rendering;
  const [east] = objects.get('east');
  const { by, rule } = lastChangeOf(east, ['spec', 'template', 'spec', 'containers', 0, 'image']);
  expect(by.locate(rule)).toMatchObject({ file: 'o.yaml', line: 13 });
  expect(lastChangeOf(east, ['spec', 'selector'])).toBeUndefined();
  expect(objects.get('west')[0]).toBe(east);
});

test("an exported Job, account and token lose their cluster's fields", async () => {
  const labels = { 'batch.kubernetes.io/controller-uid': 'u', 'job-name': 'job' };
  const result = await rendered([
    ...clusters,
    ...placed([
      object('batch/v1', 'Job', 'job', { spec: { template: podTemplate('job', { labels }) } }),
      object('v1', 'ServiceAccount', 'bot', {
        secrets: [{ name: 'bot-token-x1' }, { name: 'bot-token-x2' }, { name: 'mine' }],
      }),
      object('v1', 'Secret', 'token', { type: 'kubernetes.io/service-account-token', data: { token: 'eA==' } }),
    ]),
  ]);
  expect(result.get('east', 'Job').spec.template.metadata.labels).toEqual({ app: 'job' });
  expect(result.get('east', 'ServiceAccount').secrets).toEqual([{ name: 'mine' }]);
  expect(result.get('east', 'Secret')).not.toHaveProperty('data');
});
