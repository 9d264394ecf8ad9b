import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import YAML from 'yaml';
import { progressBar } from '../../../src/cli/progress.js';
import { renderToDisk } from '../../../src/index.js';
import { readFiles, scratch, writeFiles } from '../../support/files.js';
import { cluster, configMap, placed, synced } from '../../support/objects.js';
import { COMMAND, fleetmoor } from '../../support/tools.js';

const fleetOf = (count, value = 'one') => ({
  'fleet.yaml': [
    synced('flux'),
    ...Array.from({ length: count }, (_, index) => cluster(`c${index}`)),
    ...placed([configMap('app', { value })]),
  ],
});

async function whole(dir) {
  const out = scratch();
  await renderToDisk(dir, { out });
  return readFiles(out);
}

test.each([1, 3, 30])('%i shards add up to the whole, and none touches the files of another', async (count) => {
  const dir = writeFiles(fleetOf(12));
  await renderToDisk(dir);
  writeFiles(fleetOf(9, 'two'), dir);
  const touched = [];
  for (let index = 1; index <= count; index++) {
    const { written, removed } = await renderToDisk(dir, { shard: { index, count } });
    touched.push(...written, ...removed);
  }
  expect(new Set(touched).size).toBe(touched.length);
  expect(touched).not.toContain('clusters/c0/kustomization.yaml');
  expect(readFiles(join(dir, 'rendered'))).toEqual(await whole(dir));
});

test("the Indexed Job's pods render the whole", async () => {
  const dir = writeFiles(fleetOf(9));
  const { completions, template } = YAML.parse(readFileSync('examples/shards-job.yaml', 'utf8')).spec;
  const script = template.spec.containers[0].command[2]
    .replace(' /fleet ', ` '${dir}' `)
    .replace(/\/app\S+/, `'${COMMAND}'`);
  for (let index = 0; index < completions; index++)
    execFileSync('sh', ['-c', script], { env: { PATH: process.env.PATH, JOB_COMPLETION_INDEX: String(index) } });
  expect(readFiles(join(dir, 'rendered'))).toEqual(await whole(dir));
});

test.each(['0/4', '5/4', '1', 'a/b'])('--shard %s is wrong usage', (shard) => {
  expect(fleetmoor(['render', '--shard', shard]).status).toBe(2);
});

test.each([
  ['an edited file', (out) => writeFiles({ 'clusters/c3/default/configmap-app.yaml': 'edited' }, out)],
  ['a missing file', (out) => rmSync(join(out, 'clusters/c3/default/configmap-app.yaml'))],
  ['a stale file', (out) => writeFiles({ 'clusters/c3/default/stale.yaml': '' }, out)],
  ['a stale cluster', (out) => writeFiles({ 'clusters/old/kustomization.yaml': '' }, out)],
])('an output large enough to be read on a thread is still mended of %s', async (_, damage) => {
  const dir = writeFiles(fleetOf(20));
  await renderToDisk(dir);
  expect(fleetmoor(['render', dir, '--check']).status).toBe(0);
  damage(join(dir, 'rendered'));
  fleetmoor(['render', dir]);
  expect(readFiles(join(dir, 'rendered'))).toEqual(await whole(dir));
});

test.each([
  [true, 2000, ['\r\x1b[K[###############               ] 50%', '\r\x1b[K']],
  [true, 10, []],
  [false, 2000, []],
])('the progress bar, on a terminal: %s, after %i ms', (isTTY, elapsed, expected) => {
  const written = [];
  const bar = progressBar({ isTTY, write: (text) => written.push(text) }, () => elapsed);
  bar.show(1, 2);
  bar.clear();
  expect(written).toEqual(expected);
});
