import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { publish } from '../../src/deliver/publish.js';
import { render } from '../../src/index.js';
import { writeFiles } from '../support/files.js';
import { cluster, configMap, namespace, only, placed } from '../support/objects.js';
import { errorsOf, fleetFiles, fleetRepo, LFS_POINTER, settings, waiver, within } from '../support/repo.js';
import { fleetmoor, git } from '../support/tools.js';

async function live(files = fleetFiles()) {
  const repo = fleetRepo();
  repo.push(files);
  expect(await repo.publish()).toMatchObject({ ok: true, outcome: 'published' });
  return repo;
}
const changed = { 'apps/app.yaml': placed([configMap('shop/app', { key: 'new' })]) };

describe('against what is published', () => {
  test.each(['output', 'main'])('an ignore file that hides every manifest is refused, on %s', async (branch) => {
    const repo = await live(fleetFiles({ git: { branch } }));
    repo.push({ '.fleetmoorignore': 'apps/\n' });
    const before = repo.tip(branch);
    const { status, stdout, stderr } = fleetmoor(['publish', repo.checkout()]);
    expect([status, repo.tip(branch)]).toEqual([1, before]);
    expect(stdout).toBe(
      'Nothing was published.\nIt would delete:\n  ConfigMap shop/app in east and west\n  Namespace shop in east and west\n',
    );
    expect(stderr).toContain('{rule: deleted-namespace, kind: Namespace, name: shop, reason: WHY}');
    expect(stderr).toContain('[emptied-cluster]');
  });

  test('a later, harmless commit does not carry a refused one through, and a waiver does', async () => {
    const repo = await live({ ...fleetFiles(), 'data.yaml': [namespace('data')] });
    repo.push({ 'data.yaml': null });
    repo.push(changed);
    expect(errorsOf(await repo.publish())).toEqual(['deleted-namespace']);
    repo.push({ 'fleet.yaml': [settings({ waivers: [waiver('deleted-namespace', 'Namespace', 'data')] })] });
    expect(await repo.publish()).toMatchObject({
      outcome: 'published',
      removals: [{ action: 'removed', kind: 'Namespace', name: 'data', clusters: ['east', 'west'] }],
    });
    expect(repo.files()).not.toContain('namespace-data');
  });

  test('an object that was added to the output by hand counts', async () => {
    const repo = await live();
    repo.edit('output', (dir) => writeFiles({ 'rendered/clusters/east/extra.yaml': [namespace('extra')] }, dir));
    expect(errorsOf(await repo.publish())).toEqual(['deleted-namespace']);
  });

  test('a published file that cannot be read may be overwritten, and not removed', async () => {
    const repo = await live({ ...fleetFiles(), 'data.yaml': [namespace('data')] });
    const spoil = (dir) => writeFiles({ 'rendered/clusters/east/_cluster/namespace-data.yaml': LFS_POINTER }, dir);
    repo.edit('output', spoil);
    expect((await repo.publish()).outcome).toBe('published');
    repo.edit('output', spoil);
    repo.push({ 'data.yaml': null });
    expect(errorsOf(await repo.publish())).toEqual([expect.stringContaining('namespace-data.yaml is not a manifest')]);
  });

  test('a cluster that only ever had generated objects is not emptied', async () => {
    const inEast = { 'apps/app.yaml': placed([configMap('shop/app')], only('east')) };
    const repo = await live({ ...fleetFiles({ guard: { mode: 'warn' } }), ...inEast });
    repo.push({
      'fleet.yaml': [settings({ waivers: [waiver('deleted-namespace', 'Namespace', 'fleetmoor-system')] })],
    });
    const result = await repo.publish();
    expect(result.removals).toContainEqual(expect.objectContaining({ kind: 'ConfigMap', clusters: ['east', 'west'] }));
    expect(errorsOf(result)).toEqual([]);
  });

  test('a removed cluster needs a waiver, and its objects are said to stay', async () => {
    const repo = await live();
    repo.push({ 'clusters.yaml': [cluster('east')] });
    const result = await repo.publish();
    expect(errorsOf(result)).toEqual(['removed-cluster']);
    expect(result.removals.map(({ action }) => action)).toEqual(['orphaned', 'orphaned']);
  });

  test.each([
    ['an unmarked folder', { 'rendered/.fleetmoor-output': null }, 'is not marked'],
    ['a file in its place', { rendered: 'text' }, 'where a folder is needed'],
    ['a newer format', { 'rendered/.fleetmoor-output': 'format: 99\n' }, 'newer Fleetmoor'],
  ])('%s is not written over', async (_, files, words) => {
    const repo = await live();
    repo.edit('output', (dir) => {
      for (const [path, text] of Object.entries(files)) {
        rmSync(join(dir, path), { recursive: true });
        if (text) writeFiles({ [path]: text }, dir);
      }
    });
    const before = repo.tip();
    expect([errorsOf(await repo.publish()), repo.tip()]).toEqual([[expect.stringContaining(words)], before]);
  });
});

describe('the source branch', () => {
  test.each([false, true])('a commit that is not on it is refused (pushed: %s)', async (isPushed) => {
    const repo = await live();
    git(repo.work, 'checkout', '-b', 'topic');
    repo.commit(changed);
    if (isPushed) git(repo.work, 'push', 'origin', 'topic');
    const before = repo.tip();
    const { status, stderr } = fleetmoor(['publish', isPushed ? repo.checkout('--branch=topic') : repo.work]);
    expect([status, stderr, repo.tip()]).toEqual([1, expect.stringContaining('is not on the branch main'), before]);
  });

  test('one that does not exist, or cannot be reached, is an error', async () => {
    const repo = await live();
    expect(errorsOf(await repo.publish('.', { sourceBranch: 'nope' }))).toEqual([
      expect.stringContaining('no branch nope'),
    ]);
    const dir = repo.checkout();
    renameSync(repo.origin, `${repo.origin}-away`);
    const { status, stderr } = fleetmoor(['publish', dir]);
    expect([status, stderr]).toEqual([1, expect.stringContaining('cannot publish')]);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  test.each([
    ['a changelog', { 'CHANGELOG.md': 'words' }, 'published'],
    ['a document that is skipped', { 'renovate.json': '{}' }, 'published'],
    ['a new object', { 'data.yaml': [namespace('data')] }, 'superseded'],
    ['a new path', { 'fleet.yaml': [settings({ git: { path: 'out' } })] }, 'superseded'],
  ])('after %s, the run of the commit before it is %s', async (_, later, outcome) => {
    const repo = await live();
    repo.push(changed);
    const dir = repo.checkout();
    repo.push(later);
    expect(await publish(dir, { ref: 'HEAD', remote: 'origin' })).toMatchObject({ ok: true, outcome });
  });

  test('is followed far back from a shallow clone', async () => {
    const repo = await live();
    repo.push(changed);
    const dir = repo.checkout();
    for (let index = 0; index < 70; index++) git(repo.work, 'commit', '--allow-empty', '--message=more');
    repo.push();
    expect((await publish(dir, { ref: 'HEAD', remote: 'origin' })).outcome).toBe('published');
  });
});

test.each([
  ['a blobless, sparse clone', ['--filter=blob:none', '--sparse']],
  ['a treeless clone', ['--filter=tree:0']],
  ['a bare clone', ['--bare']],
])('%s publishes what render gives, whatever the attributes say', async (_, flags) => {
  const repo = fleetRepo();
  const isBare = flags.includes('--bare');
  const files = fleetFiles({ git: { branch: 'main' } });
  const folder = isBare ? '.' : 'fleet';
  repo.push({ ...within(folder, files), '.gitattributes': 'rendered/** filter=spoil eol=crlf\n' });
  const run = () => {
    const dir = repo.checkout(...flags);
    git(dir, 'config', 'filter.spoil.clean', 'echo spoilt');
    return publish(join(dir, folder), { ref: 'HEAD', remote: 'origin' });
  };
  await run();
  repo.push(within(folder, changed));
  expect(await run()).toMatchObject({ ok: true, outcome: 'published' });
  for (const [path, text] of (await render(join(repo.work, folder))).files)
    expect(repo.show(`rendered/${path}`, 'main')).toBe(text.trim());
  git(repo.origin, 'fsck', '--full');
});
