import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readFiles, scratch, writeFiles } from '../../support/files.js';
import { cluster, namespace } from '../../support/objects.js';
import { refusal, rendered } from '../../support/render.js';
import { fleetRepo, LFS_POINTER } from '../../support/repo.js';
import { commitAll, fleetmoor, git, GIT_ENV } from '../../support/tools.js';

const base = { 'fleet.yaml': [cluster('east'), namespace('shop')] };
const names = async (dir) =>
  (await rendered(dir))
    .all('east')
    .map(({ metadata }) => metadata.name)
    .sort();

describe.each([
  ['Git LFS pointer', LFS_POINTER],
  ['Git LFS pointer', LFS_POINTER.replaceAll('\n', '\r\n')],
  ['git-annex pointer', '/annex/objects/SHA256E-s640--abc.yaml\n'],
  ['git-crypt', Buffer.from('\0GITCRYPT\0abcdef')],
  ['encrypted whole', '$ANSIBLE_VAULT;1.1;AES256\n6162\n'],
])('a %s', (words, content) => {
  test.each(['a.yaml', 'a.yaml.njk', '_part.txt', '.fleetmoorignore'])('as %s is an error', async (file) => {
    const dir = writeFiles({ ...base, 'uses.yaml.njk': '{% include "_part.txt" ignore missing %}', [file]: content });
    commitAll(dir);
    for (const ref of [undefined, 'HEAD'])
      expect(await refusal(dir, { ref })).toMatch(new RegExp(`${file}:1:1.*${words}`));
  });
});

test('a file that iCloud has taken away, or a pipe, is an error unless it is ignored', async () => {
  const dir = writeFiles({ ...base, '.a.yaml.icloud': 'stub' });
  execFileSync('mkfifo', [join(dir, 'b.yaml')]);
  expect(await refusal(dir)).toMatch(/^a.yaml.*iCloud[^]*^b.yaml.*pipe/m);
  expect(await names(writeFiles({ '.fleetmoorignore': '?.yaml' }, dir))).toEqual(['shop']);
});

describe('a submodule', () => {
  const adding = (dir, library, path) =>
    git(dir, '-c', 'protocol.file.allow=always', 'submodule', 'add', library, path);
  function repoWith(path, files = {}) {
    const [inner, library] = [
      writeFiles({ 'a.yaml': [namespace('inner')] }),
      writeFiles({ 'a.yaml': [namespace('data')] }),
    ];
    commitAll(inner);
    commitAll(library);
    adding(library, inner, 'inner');
    commitAll(library);
    const repo = fleetRepo();
    adding(repo.work, library, `fleet/${path}`);
    writeFiles({ ...base, ...files }, join(repo.work, 'fleet'));
    repo.push();
    return repo.checkout();
  }
  const update = (dir, ...flags) =>
    git(dir, '-c', 'protocol.file.allow=always', 'submodule', 'update', '--init', ...flags);

  test('must be checked out, and so must its own', async () => {
    const dir = repoWith('vendor');
    expect(await refusal(join(dir, 'fleet'))).toMatch(/^vendor:1:1: .*submodule[^]*git submodule update/);
    update(dir);
    expect(await refusal(join(dir, 'fleet'))).toMatch(/^vendor\/inner:1:1: /);
    update(dir, '--recursive');
    expect(await names(join(dir, 'fleet'))).toEqual(['data', 'inner', 'shop']);
  });

  test('is missed by an include that may be missing, and not if it is ignored', async () => {
    const including = repoWith('_vendor', { 'a.yaml.njk': '{% include "_vendor/a.yaml" ignore missing %}' });
    expect(await refusal(join(including, 'fleet'))).toContain('_vendor is a submodule');
    expect(await names(join(repoWith('vendor', { '.fleetmoorignore': 'vendor/' }), 'fleet'))).toEqual(['shop']);
  });

  test('is missed in an archive, and where Git cannot be asked', async () => {
    const dir = repoWith('vendor');
    expect(fleetmoor(['render', join(dir, 'fleet')], { env: { PATH: scratch() } })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Git cannot be started'),
    });
    rmSync(join(dir, '.git'), { recursive: true });
    expect(await refusal(dir)).toContain('fleet/vendor is a submodule');
  });
});

test('a whole checkout renders without Git', () => {
  const dir = writeFiles(base);
  commitAll(dir);
  expect(fleetmoor(['render', dir], { env: { PATH: scratch() } })).toMatchObject({ status: 0, stderr: '' });
});

test('links that Git has left as text are followed, and refused once Git is gone', async () => {
  const repo = fleetRepo();
  writeFiles({ ...base, '_shared/a.yaml': [namespace('a')], '_b.yaml': [namespace('b')] }, repo.work);
  symlinkSync('_shared', join(repo.work, 'shared'));
  symlinkSync('_b.yaml', join(repo.work, 'b.yaml'));
  repo.push();
  const dir = repo.checkout('--config=core.symlinks=false');
  expect(readFiles(dir).shared).toBe('_shared');
  expect((await rendered(dir)).files).toEqual((await rendered(repo.work)).files);
  rmSync(join(dir, '.git'), { recursive: true });
  expect(await refusal(dir)).toMatch(/^b.yaml:1:1: .*a link that was saved as text/);
});

test('a sparse checkout may leave out only what is not read', async () => {
  const repo = fleetRepo();
  writeFiles(
    { ...base, 'apps/deep/a.yaml': [namespace('a')], 'docs/a.md': '', 'old/a.yaml': '[', '.fleetmoorignore': 'old' },
    repo.work,
  );
  fleetmoor(['render', repo.work]);
  repo.push();
  const dir = repo.checkout('--sparse');
  expect(await refusal(dir)).toMatch(/^apps\/deep\/a.yaml:1:1: .*sparse checkout[^\n]*\n[^\n]*\n$/);
  git(dir, 'sparse-checkout', 'add', 'apps');
  expect(await names(dir)).toEqual(['a', 'shop']);
});

describe('a partial clone', () => {
  function clone() {
    const repo = fleetRepo();
    repo.push({ ...base, 'data.yaml.njk': '{% include "_data.yaml" %}', '_data.yaml': [namespace('data')] });
    repo.push({ 'data.yaml.njk': null, '_data.yaml': null });
    return { repo, dir: repo.checkout('--filter=blob:none', '--depth=2') };
  }

  test('whose remote is gone has no readable base', () => {
    const { repo, dir } = clone();
    renameSync(repo.origin, `${repo.origin}-away`);
    for (const command of ['check', 'diff']) {
      const { status, stdout, stderr } = fleetmoor([command, dir, '--base', 'HEAD^']);
      expect([status, stdout]).toEqual([1, '']);
      expect(stderr).toMatch(/^fleetmoor: error: git fetch failed[^]*needs its remote/);
    }
  });

  test("gives every Git call the user's environment", () => {
    const { repo, dir } = clone();
    git(dir, 'remote', 'set-url', 'origin', 'elsewhere:fleet');
    const env = {
      ...GIT_ENV,
      GIT_CONFIG_COUNT: '1',
      GIT_CONFIG_KEY_0: `url.file://${repo.origin}.insteadOf`,
      GIT_CONFIG_VALUE_0: 'elsewhere:fleet',
      GIT_SSH_COMMAND: 'false',
      GIT_ASKPASS: 'false',
      EDITOR: 'false',
    };
    expect(fleetmoor(['check', dir, '--base', 'HEAD^'], { env }).stdout).toContain('[deleted-namespace]');
  });
});

test("safe.directory holds for every Git call, in a checkout that is another user's", () => {
  const dir = writeFiles(base);
  commitAll(dir);
  const env = { ...GIT_ENV, GIT_TEST_ASSUME_DIFFERENT_OWNER: '1' };
  expect(fleetmoor(['diff', dir, '--base', 'HEAD'], { env }).stderr).toMatch(
    /Git cannot read a repo[^]*safe.directory/,
  );
  env.GIT_CONFIG_GLOBAL = join(writeFiles({ config: '[safe]\ndirectory = *\n' }), 'config');
  expect(fleetmoor(['diff', dir, '--base', 'HEAD'], { env })).toMatchObject({ status: 0, stdout: 'No changes.\n' });
});
