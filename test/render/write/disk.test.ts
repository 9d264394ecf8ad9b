import { existsSync, readdirSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { renderToDisk } from '../../../src/index.js';
import { readFiles, scratch, writeFiles } from '../../support/files.js';
import { cluster, configMap, object, placed, synced } from '../../support/objects.js';
import { rendered } from '../../support/render.js';

const apps = (...ids) => ({ 'apps.yaml': placed(ids.map((id) => configMap(id))) });
const messages = ({ diagnostics }) => diagnostics.map(({ message }) => message).join('\n');

async function renderedFleet() {
  const dir = writeFiles({ 'fleet.yaml': [synced('flux'), cluster('east'), cluster('west')], ...apps('a', 'shop/b') });
  expect((await renderToDisk(dir)).ok).toBe(true);
  return { dir, out: join(dir, 'rendered') };
}

test('a second render touches no file, even after a checkout with CRLF', async () => {
  const { dir, out } = await renderedFleet();
  const path = 'clusters/east/kustomization.yaml';
  writeFiles({ [path]: readFiles(out)[path].replaceAll('\n', '\r\n') }, out);
  const stamps = () =>
    Object.keys(readFiles(out)).map((file) => [statSync(join(out, file)).ino, statSync(join(out, file)).mtimeMs]);
  const before = stamps();
  expect(await renderToDisk(dir)).toMatchObject({ ok: true, written: [], removed: [] });
  expect(stamps()).toEqual(before);
});

test("stale files and folders go, and the user's own stay", async () => {
  const { dir, out } = await renderedFleet();
  writeFiles(
    { 'README.md': 'mine', 'extra/notes.yaml': 'mine', 'clusters/east/OWNERS': 'mine', 'clusters/west/.DS_Store': '' },
    out,
  );
  writeFiles({ 'fleet.yaml': [cluster('east')], ...apps('a') }, dir);
  await renderToDisk(dir);
  expect(readdirSync(out, { recursive: true }).sort().join(' ')).toBe(
    '.fleetmoor-output README.md clusters clusters/east clusters/east/OWNERS clusters/east/default clusters/east/default/configmap-a.yaml clusters/east/kustomization.yaml extra extra/notes.yaml',
  );
});

test.each([
  ['bad input', ({ dir }) => writeFiles({ 'bad.yaml': '[' }, dir), 'invalid YAML'],
  [
    "a user's file in a removed cluster, which Flux would read as empty",
    ({ out }) => writeFiles({ 'clusters/west/notes.md': '' }, out),
    'holds notes.md',
  ],
  ['a newer format', ({ out }) => writeFiles({ '.fleetmoor-output': 'format: 99\n' }, out), 'newer Fleetmoor'],
])('%s leaves the earlier output untouched', async (_, spoil, words) => {
  const fleet = await renderedFleet();
  writeFiles({ 'fleet.yaml': [cluster('east')], ...apps('changed') }, fleet.dir);
  spoil(fleet);
  const before = readFiles(fleet.out);
  expect(messages(await renderToDisk(fleet.dir))).toContain(words);
  expect(readFiles(fleet.out)).toEqual(before);
});

test('a folder that is not marked is used only if it is empty', async () => {
  const { dir } = await renderedFleet();
  const theirs = writeFiles({ 'clusters/old/a.yaml': 'theirs' });
  expect(messages(await renderToDisk(dir, { out: theirs }))).toContain('is not marked');
  expect(readFiles(theirs)).toEqual({ 'clusters/old/a.yaml': 'theirs' });
  expect(messages(await renderToDisk(dir, { out: dir }))).toContain('holds the fleet itself');
  expect((await renderToDisk(dir, { out: writeFiles({ '.gitkeep': '' }) })).ok).toBe(true);
});

test.each(['clusters', 'clusters/east', 'clusters/east/shop'])(
  'nothing is written through a link at %s',
  async (path) => {
    const { dir, out } = await renderedFleet();
    const elsewhere = writeFiles({ 'theirs.yaml': 'theirs' });
    rmSync(join(out, path), { recursive: true });
    symlinkSync(elsewhere, join(out, path));
    expect(messages(await renderToDisk(dir))).toContain('is a link');
    expect(readFiles(elsewhere)).toEqual({ 'theirs.yaml': 'theirs' });
  },
);

test('named clusters are written alone, and check writes nothing', async () => {
  const { dir, out } = await renderedFleet();
  writeFiles(apps('a'), dir);
  const inEast = { written: ['clusters/east/kustomization.yaml'], removed: ['clusters/east/shop/configmap-b.yaml'] };
  expect(await renderToDisk(dir, { clusters: ['east'], check: true })).toMatchObject(inEast);
  expect(await renderToDisk(dir, { clusters: ['east'] })).toMatchObject(inEast);
  expect(
    ['clusters/west/shop/configmap-b.yaml', 'flux/push/west.yaml'].map((path) => existsSync(join(out, path))),
  ).toEqual([true, true]);
  const fresh = join(scratch(), 'out');
  await renderToDisk(dir, { out: fresh, check: true });
  expect(existsSync(fresh)).toBe(false);
});

test('file names are legal on Windows and macOS, and differ by more than case', async () => {
  const role = (name) => object('rbac.authorization.k8s.io/v1', 'Role', `aux/${name}`);
  const twins = ['v1', 'serving.knative.dev/v1'].map((apiVersion) => object(apiVersion, 'Service', 'aux/twin'));
  const { files } = await rendered([
    cluster('con'),
    ...placed([...['a', 'A', 'a:b', 'a*b', 'a\\b', 'é', 'x'.repeat(253)].map(role), ...twins]),
  ]);
  const paths = [...files.keys()].filter((path) => !path.endsWith('kustomization.yaml'));
  expect(paths).toHaveLength(9);
  expect(paths).toContain('clusters/con_/aux_/service-twin.yaml');
  for (const path of paths) expect(path).toMatch(/^clusters\/con_\/aux_\/[a-z0-9_.-]{1,120}$/);
});

test("another fleet's output is not written over, and a fleet's own survives its renaming", async () => {
  const { dir, out } = await renderedFleet();
  const renamed = { 'fleet.yaml': [{ ...synced('flux'), metadata: { name: 'billing' } }, cluster('east')] };
  const before = readFiles(out);
  expect(messages(await renderToDisk(writeFiles(renamed), { out }))).toContain('the output of the Fleet shop');
  expect(readFiles(out)).toEqual(before);
  expect((await renderToDisk(writeFiles(renamed, dir))).ok).toBe(true);
  expect(readFiles(out)['.fleetmoor-output']).toContain('fleet: "billing"');
});
