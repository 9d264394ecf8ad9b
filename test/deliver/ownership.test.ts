import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { publish } from '../../src/deliver/publish.js';
import { renderToDisk } from '../../src/index.js';
import { scratch, writeFiles } from '../support/files.js';
import { configMap, placed } from '../support/objects.js';
import { errorsOf, fleetFiles, fleetRepo, settings, waiver, within } from '../support/repo.js';
import { git } from '../support/tools.js';

const MARKER = 'rendered/.fleetmoor-output';
const asFirstRelease = (repo) => repo.edit('output', (dir) => writeFiles({ [MARKER]: 'format: 1\n' }, dir));

describe.each([
  ['of two names', { name: 'billing' }, {}],
  ['of one name', {}, {}],
  ['of one name, with a guard and no sync tool', {}, { sync: undefined, guard: { image: 'guard:1' } }],
])('two fleets %s', (_, second, shared) => {
  test.each(['a named output', "the first release's output"])('cannot share %s', async (kind) => {
    const repo = fleetRepo();
    repo.push({
      ...within('shop', fleetFiles(shared)),
      ...within('billing', fleetFiles({ ...shared, ...second }, 'billing')),
    });
    await repo.publish('shop');
    if (kind !== 'a named output') asFirstRelease(repo);
    const before = repo.tip();
    expect([errorsOf(await repo.publish('billing')), repo.tip()]).toEqual([['foreign-output'], before]);
    expect((await repo.publish('shop')).ok).toBe(true);
    expect(repo.show(MARKER)).toMatch(/^fleet: "shop"\nfolder: "shop"$/m);
  });
});

test('two fleets with a path each leave one another alone', async () => {
  const repo = fleetRepo();
  const own = (name) => within(name, fleetFiles({ name, git: { branch: 'main', path: `${name}/rendered` } }));
  repo.push({ ...own('shop'), ...own('billing') });
  for (const name of ['shop', 'billing']) expect((await repo.publish(name)).outcome).toBe('published');
  expect((await repo.publish('shop')).outcome).toBe('unchanged');
  expect(repo.files('main')).toMatch(/namespace-billing[^]*namespace-shop/);
});

test.each(['shop', 'billing'])('a fleet named %s in another repo cannot take the output', async (name) => {
  const [output, ...sources] = [fleetRepo(), fleetRepo(), fleetRepo()];
  const run = (repo) => {
    const dir = repo.checkout();
    git(dir, 'remote', 'add', 'output', output.origin);
    return publish(dir, { ref: 'HEAD', remote: 'output' });
  };
  sources[0].push(fleetFiles());
  sources[1].push({ ...fleetFiles({ name }, 'shop'), README: 'another' });
  await run(sources[0]);
  expect(errorsOf(await run(sources[1]))).toEqual(['foreign-output']);
  sources[0].push({ 'more.yaml': placed([configMap('shop/more')]) });
  expect((await run(sources[0])).outcome).toBe('published');
});

const renamed = { 'one/fleet.yaml': [settings({ name: 'store' })] };
const moved = { one: null, ...within('deep/two', fleetFiles()) };

describe.each(['output', 'main'])('with its output on %s, a fleet keeps it', (branch) => {
  const on = (files) =>
    Object.fromEntries(
      Object.entries(files).map(([path, content]) => [
        path,
        path.endsWith('fleet.yaml') ? [settings({ name: content[0].metadata.name, git: { branch } })] : content,
      ]),
    );

  test.each([
    ['renamed', renamed, 'one', 'store'],
    ['moved', moved, 'deep/two', 'shop'],
    ['both', { ...moved, 'deep/two/fleet.yaml': renamed['one/fleet.yaml'] }, 'deep/two', 'store'],
  ])('when it is %s', async (_, change, folder, name) => {
    const repo = fleetRepo();
    repo.push(on(within('one', fleetFiles())));
    await repo.publish('one');
    repo.push({ README: 'words' });
    repo.push(on(change));
    expect(await repo.publish(folder)).toMatchObject({ ok: true, outcome: 'published', removals: [] });
    expect(repo.show(MARKER, branch)).toContain(`fleet: "${name}"\nfolder: "${folder}"`);
  });
});

test('a move that leaves the manifests behind is refused', async () => {
  const repo = fleetRepo();
  repo.push(within('one', fleetFiles()));
  await repo.publish('one');
  const { 'fleet.yaml': fleet, 'clusters.yaml': clusters } = fleetFiles();
  repo.push({
    'one/fleet.yaml': null,
    'one/clusters.yaml': null,
    'two/fleet.yaml': fleet,
    'two/clusters.yaml': clusters,
  });
  expect(errorsOf(await repo.publish('two'))).toContain('deleted-namespace');
});

test("the first release's output is taken over by its fleet, also as that is renamed and changed", async () => {
  const repo = fleetRepo();
  repo.push(fleetFiles());
  await repo.publish();
  asFirstRelease(repo);
  repo.push({ 'fleet.yaml': [settings({ name: 'store' })], 'apps/app.yaml': placed([configMap('shop/other')]) });
  expect(await repo.publish()).toMatchObject({ ok: true, outcome: 'published' });
});

test('an output that was rendered and committed by hand is taken over', async () => {
  const repo = fleetRepo();
  writeFiles(within('fleet', fleetFiles({ git: { branch: 'main' } })), repo.work);
  const out = scratch();
  await renderToDisk(join(repo.work, 'fleet'), { out });
  cpSync(out, join(repo.work, 'rendered'), { recursive: true });
  repo.push();
  repo.push({ 'fleet/more.yaml': placed([configMap('shop/more')]) });
  expect(await repo.publish('fleet')).toMatchObject({ ok: true, clusters: ['east', 'west'] });
});

test('a waiver lets a fleet take an output, and the danger rules still hold', async () => {
  const repo = fleetRepo();
  const billing = (...waivers) => within('billing', fleetFiles({ name: 'billing', waivers }));
  const taking = waiver('foreign-output', 'Fleet', 'shop');
  repo.push({ ...within('shop', fleetFiles()), ...billing(taking) });
  await repo.publish('shop');
  expect(errorsOf(await repo.publish('billing'))).toEqual(['deleted-namespace']);
  repo.push(billing(taking, waiver('deleted-namespace', 'Namespace', 'shop')));
  expect((await repo.publish('billing')).outcome).toBe('published');
});
