import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { renderToDisk } from '../../../src/index.js';
import { readFiles, scratch, writeFiles } from '../../support/files.js';
import { cluster, configMap, placed } from '../../support/objects.js';
import { start } from '../../support/processes.js';
import { COMMAND, fleetmoor } from '../../support/tools.js';

const version = (clusters, names, value) =>
  writeFiles({
    'fleet.yaml': [
      ...clusters.map((name) => cluster(name)),
      ...placed(names.map((name) => configMap(name, { value }))),
    ],
  });
const USERS = { 'README.md': 'mine', 'clusters/both/OWNERS': 'mine' };
const visible = (out) =>
  Object.fromEntries(Object.entries(readFiles(out)).filter(([path]) => !/^\.fleetmoor-(staging|lock)/.test(path)));

async function outputOf(dir) {
  const out = scratch();
  await renderToDisk(dir, { out });
  return readFiles(writeFiles(USERS, out));
}

async function change() {
  const [old, dir] = [
    version(['both', 'gone'], ['a', 'b', 'shop/old'], 'one'),
    version(['both', 'new'], ['a', 'b', 'web/new'], 'two'),
  ];
  return { old, dir, before: await outputOf(old), after: await outputOf(dir) };
}

const withFault = (dir, out, FAULT, at) =>
  fleetmoor(['render', dir, '--out', out], {
    env: { FAULT, AT: String(at), NODE_OPTIONS: `--import=${pathToFileURL(resolve('test/render/write/inject.js'))}` },
  });

test('a killed render leaves whole files, lists none that is missing, and is mended', async () => {
  const { dir, before, after } = await change();
  for (const at of fc.sample(fc.uniqueArray(fc.integer({ min: 1, max: 30 }), { minLength: 14, maxLength: 14 }), {
    seed: 6,
    numRuns: 1,
  })[0]) {
    const out = writeFiles(before);
    expect(withFault(dir, out, 'kill', at).signal).toBe('SIGKILL');
    const left = visible(out);
    expect(left).toMatchObject(USERS);
    for (const [path, text] of Object.entries(left)) {
      expect([before[path], after[path]]).toContain(text);
      if (path.endsWith('kustomization.yaml'))
        for (const [, file] of text.matchAll(/^- (.*)$/gm)) expect(left).toHaveProperty([join(path, '..', file)]);
    }
    expect((await renderToDisk(dir, { out })).ok).toBe(true);
    expect(readFiles(out)).toEqual(after);
  }
});

test.each([1, 3, 6, 11])('a disk that is full at write %i changes nothing', async (at) => {
  const { dir, before } = await change();
  const out = writeFiles(before);
  expect(withFault(dir, out, 'full', at)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/error: cannot use the output folder.*space/),
  });
  expect(readFiles(out)).toEqual(before);
});

test('renders at once leave the whole output of one of them', async () => {
  const names = Array.from({ length: 300 }, (_, index) => `c${index}`);
  const dirs = ['one', 'two'].map((value) => version(['both', value], names, value));
  const out = scratch();
  const runs = [...dirs, ...dirs].map((dir) => start(process.execPath, [COMMAND, 'render', dir, '--out', out]));
  expect(await Promise.all(runs.map(({ exited }) => exited))).toEqual([0, 0, 0, 0]);
  expect(await Promise.all(dirs.map(outputOf))).toContainEqual({ ...readFiles(out), ...USERS });
});

const aliases = Array.from(
  { length: 12 },
  (_, level) => `a${level + 1}: &a${level + 1} [${Array(9).fill(`*a${level}`).join(', ')}]\n`,
).join('');

test.each(
  [
    ['big.yaml', '#'.repeat(17 << 20), '16 MiB'],
    ['deep.yaml', `a: ${'['.repeat(1 << 20)}\n`, '200 levels'],
    ['aliases.yaml', `a0: &a0 x\n${aliases}`, '1,000,000 nodes'],
    ['wide.yaml.njk', `{% for i in range(999999) %}${'x'.repeat(999)}{% endfor %}`, '16 MiB'],
    [
      'slow.yaml.njk',
      '{{ cluster.name }}{% set r = range(99999) %}{% for a in r %}{% for b in r %}{% endfor %}{% endfor %}',
      '10 s',
    ],
  ].map(([file, text, limit]) => ({ file, text, limit })),
)('$file is refused within a 128 MiB heap', ({ file, text, limit }) => {
  const dir = writeFiles({ 'fleet.yaml': [cluster('east'), cluster('west')], [file]: text });
  const { status, stderr } = fleetmoor(['render', dir], {
    env: { NODE_OPTIONS: '--max-old-space-size=128' },
    timeout: 120_000,
  });
  expect([status, stderr]).toEqual([1, expect.stringMatching(new RegExp(`${file}:.*${limit}`))]);
});
