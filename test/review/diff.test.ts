import { join } from 'node:path';
import fc from 'fast-check';
import MarkdownIt from 'markdown-it';
import { describe, expect, test } from 'vitest';
import { formatDiff } from '../../src/present/diff-text.js';
import { block, code } from '../../src/present/markdown.js';
import { formatReview } from '../../src/present/review-markdown.js';
import { toYaml, writeFiles } from '../support/files.js';
import { app, calls, member, weights } from '../support/mesh.js';
import { cluster, configMap, deployment, object, only, overriding, placed } from '../support/objects.js';
import { diffOf, lineWith } from '../support/review.js';
import { commitAll, fleetmoor, git, GIT_ENV } from '../support/tools.js';

const names = Array.from({ length: 100 }, (_, index) => `c${String(index).padStart(2, '0')}`);
const hundred = names.map((name) => cluster(name));
const two = [cluster('east'), cluster('west')];
const web = (image = 'app:1', more = {}) => deployment('web', { container: { image }, ...more });

test('a change that is alike in many clusters is one entry, with its line', async () => {
  const mirror = overriding(
    [web()],
    { imageOverrider: [{ component: 'Registry', operator: 'replace', value: 'eu.example.com' }] },
    { clusters: names.slice(0, 30) },
  );
  const files = (image) => ({ 'fleet.yaml': [...hundred, mirror], 'web.yaml': toYaml(placed([web(image)])) });
  const diff = await diffOf(files('app:1'), files('app:2'));
  expect(diff.images).toEqual([
    { subject: 'Deployment default/web', before: 'app:1', after: 'app:2', clusters: names },
  ]);
  const cause = { file: 'web.yaml', line: lineWith(files('app:2')['web.yaml'], 'image:') };
  expect(diff.objects).toMatchObject([{ action: 'changed', fields: [{ cause }, { cause }] }]);
  const comment = formatReview(diff, []);
  expect(comment).toContain('`app:1 → app:2` in all 100 clusters');
  expect(comment.split('\n').length).toBeLessThan(60);
});

test('an override is the cause of what it changes, and of what its removal undoes', async () => {
  const text = toYaml([
    overriding(
      [web()],
      { imageOverrider: [{ component: 'Tag', operator: 'replace', value: 'next' }] },
      { clusters: ['west'] },
    ),
  ]);
  const plain = { 'fleet.yaml': [...two, ...placed([web()])] };
  const overridden = { ...plain, 'override.yaml': text };
  const cause = { file: 'override.yaml', line: lineWith(text, 'component') };
  expect((await diffOf(plain, overridden)).objects).toMatchObject([
    { clusters: ['west'], fields: [{ after: 'app:next', cause }] },
  ]);
  expect((await diffOf(overridden, plain)).objects[0].fields).toMatchObject([{ cause: { ...cause, inBase: true } }]);
});

test('removals come first, and moved replicas are summed up', async () => {
  const files = (where, value) => [
    ...two,
    ...placed([configMap('a', { value })]),
    ...placed([web('app:1', { replicas: 3 })], only(where)),
  ];
  const diff = await diffOf(files('east', '1'), files('west', '2'));
  expect(diff.objects.map(({ action, clusters }) => [action, clusters])).toEqual([
    ['removed', ['east']],
    ['changed', ['east', 'west']],
    ['added', ['west']],
  ]);
  expect(diff.replicas).toMatchObject([
    { before: 0, after: 3, clusters: ['west'] },
    { before: 3, after: 0, clusters: ['east'] },
  ]);
});

test('traffic shares are shown before and after', async () => {
  const files = (west) => [
    member('east'),
    member('west'),
    ...app('orders', ['east', 'west']),
    calls('*', 'orders'),
    weights('orders', { west, east: 100 - west }),
  ];
  expect((await diffOf(files(50), files(80))).traffic).toEqual([
    {
      subject: 'default.orders.global',
      before: { east: 50, west: 50 },
      after: { east: 20, west: 80 },
      clusters: ['east', 'west'],
    },
  ]);
});

test('an item put before others is one change', async () => {
  const files = (...list) => [
    ...two,
    ...placed([deployment('web', { container: { env: list.map((name) => ({ name, value: name })) } })]),
  ];
  expect((await diffOf(files('B', 'C'), files('A', 'B', 'C'))).objects[0].fields).toMatchObject([
    { field: 'spec.template.spec.containers[main].env[A]' },
  ]);
});

test("no format shows a Secret's values", async () => {
  const files = (word) => [
    ...two,
    ...placed([
      object('v1', 'Secret', 'db', {
        annotations: { copy: word },
        stringData: { password: word, [word.length]: word },
      }),
    ]),
  ];
  const diff = await diffOf(files('hunter2'), files('hunter33'));
  for (const text of [JSON.stringify(diff), formatDiff(diff, false), formatReview(diff, [])]) {
    expect(text).toContain('stringData.password');
    expect(text).not.toContain('hunter');
  }
});

describe('Markdown', () => {
  const markdown = new MarkdownIt({ html: true, linkify: true });
  const hostile = fc
    .array(fc.constantFrom('`', '```', '\n', '\r', ' ', '@team', '<b>', '\\', '|', '#1', '[a](b)', '~~~', '\u2028'), {
      maxLength: 12,
    })
    .map((parts) => parts.join(''));

  test('any text stays within its span or block', () => {
    fc.assert(
      fc.property(hostile, (text) => {
        expect(markdown.parseInline(`x${code(text)}y`)[0].children.map(({ type }) => type)).toEqual([
          'text',
          'code_inline',
          'text',
        ]);
        expect(markdown.parse(`${block([text], 'diff')}\nafter`, {}).map(({ type }) => type)).toEqual([
          'fence',
          'paragraph_open',
          'inline',
          'paragraph_close',
        ]);
      }),
      { seed: 5, numRuns: 500 },
    );
  });

  test('names and values mention nobody', async () => {
    const files = (value) => ({
      'fleet.yaml': two,
      '@team `x`.yaml': placed([
        configMap('a', { key: value }),
        object('rbac.authorization.k8s.io/v1', 'ClusterRole', `@team\`${value.length}`),
      ]),
    });
    const html = markdown.render(formatReview(await diffOf(files('1'), files('```\n@team <img src=x>\n```')), []));
    expect(html).toContain('@team');
    expect(html.replace(/<code[^]*?<\/code>/g, '')).not.toMatch(/@|<img/);
  });

  test('a long review is cut between objects, and keeps its removals', async () => {
    const apps = (tag) =>
      Array.from({ length: 300 }, (_, index) => deployment(`app${index}`, { container: { image: `ä:${tag}` } }));
    const diff = await diffOf([...two, ...placed([...apps(1), configMap('gone')])], [...two, ...placed(apps(2))]);
    const comment = formatReview(diff, [], 20_000);
    expect(Buffer.byteLength(comment)).toBeLessThanOrEqual(20_000);
    expect(comment).toMatch(/ConfigMap default\/gone[^]*more left out/);
    expect(comment.match(/^```diff$/gm)).toHaveLength(comment.match(/^```$/gm).length);
  });
});

describe('the command', () => {
  const files = (a, b) => ({
    'fleet/clusters.yaml': two,
    'fleet/a.yaml': placed([configMap('a', { a })]),
    'fleet/b.yaml': placed([configMap('b', { b })]),
  });

  test('compares from the merge base', () => {
    const repo = writeFiles(files('1', '1'));
    commitAll(repo);
    git(repo, 'branch', 'topic');
    commitAll(writeFiles(files('2', '1'), repo));
    git(repo, 'checkout', 'topic');
    const diff = (...args) => fleetmoor(['diff', join(repo, 'fleet'), '--base', 'main', ...args], { env: GIT_ENV });
    expect(diff('--exit-code').status).toBe(0);
    writeFiles(files('1', '2'), repo);
    expect(JSON.parse(diff('--format', 'json').stdout).objects).toMatchObject([{ name: 'b' }]);
    expect([diff().status, diff('--exit-code').status, diff('--exit-code', '--head', 'topic').status]).toEqual([
      0, 1, 0,
    ]);
    expect(diff().stdout).not.toContain('\x1b[');
    expect(
      fleetmoor(['diff', join(repo, 'fleet'), '--base', 'main'], { env: { PATH: process.env.PATH, FORCE_COLOR: '1' } })
        .stdout,
    ).toContain('\x1b[');
  });

  test('says what is wrong with a revision', () => {
    const repo = writeFiles(files('1', '1'));
    commitAll(repo);
    for (const base of ['nope', '--output=x'])
      expect(fleetmoor(['diff', repo, `--base=${base}`])).toMatchObject({
        status: 1,
        stderr: expect.stringContaining('is not known'),
      });
  });
});
