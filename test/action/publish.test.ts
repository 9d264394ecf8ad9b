import { spawnSync } from 'node:child_process';
import { chmodSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { scratch, writeFiles } from '../support/files.js';
import { runAction, startGitHub } from '../support/github.js';
import { cluster, configMap, only, placed, synced } from '../support/objects.js';
import { commitAll, fleetmoor, git, GIT_ENV } from '../support/tools.js';

function repo(branch = 'output') {
  const [origin, work] = [scratch(), scratch()];
  git(origin, 'init', '--bare', '--initial-branch=main');
  const settings = synced('flux', { git: { url: 'https://git.example.com/fleet.git', branch } });
  const pushFiles = (files) => {
    if (git(origin, 'for-each-ref')) git(work, 'pull', origin, 'main');
    commitAll(writeFiles(files, work));
    git(work, 'push', origin, 'main');
    const checkout = scratch();
    git(checkout, 'clone', '--depth=1', pathToFileURL(origin).href, '.');
    return checkout;
  };
  return {
    origin,
    pushFiles,
    /** Gives the shallow checkout that the push's run would get. */
    push: (value, name = 'app') =>
      pushFiles({
        '.gitignore': 'rendered\n',
        'fleet.yaml': [
          settings,
          cluster('east'),
          cluster('west'),
          ...placed([configMap(name, { value })], only('west')),
        ],
      }),
    value: () =>
      /value: (.*)/.exec(git(origin, 'show', `${branch}:rendered/clusters/west/default/configmap-app.yaml`))[1],
    commits: () => Number(git(origin, 'rev-list', '--count', branch)),
  };
}

async function onPush(checkout, ref = 'refs/heads/main') {
  const api = await startGitHub();
  onTestFinished(api.close);
  return runAction(checkout, { event: {}, ref, api });
}
const publish = (checkout) => fleetmoor(['publish', checkout], { env: GIT_ENV });
const hook = (dir, name, script) => chmodSync(join(writeFiles({ [name]: `#!/bin/sh\n${script}\n` }, dir), name), 0o755);

test.each(['output', 'main'])('publishes to %s, names the source, and makes no empty commit', async (branch) => {
  const { origin, push, pushFiles, value, commits } = repo(branch);
  await onPush(push('one'));
  const checkout = push('two');
  const { status, outputs } = await onPush(checkout);
  expect([status, value()]).toEqual([0, 'two']);
  expect(outputs).toMatchObject({ commit: git(origin, 'rev-parse', branch), clusters: '["west"]' });
  expect(git(origin, 'log', '-1', '--format=%B', branch)).toContain(git(checkout, 'rev-parse', 'HEAD'));
  expect(git(checkout, 'status', '--porcelain', '--ignored')).toBe('');
  const idle = pushFiles({ README: 'words' });
  const before = commits();
  expect((await onPush(idle)).outputs).toMatchObject({ commit: '', changed: 'false' });
  expect(commits()).toBe(before);
});

test('removes a stale file, and keeps what else is on the branch', () => {
  const { origin, push } = repo('main');
  publish(push('one'));
  publish(push('one', 'renamed'));
  const files = git(origin, 'ls-tree', '-r', '--name-only', 'main');
  expect(files).toMatch(/fleet.yaml[^]*configmap-renamed/);
  expect(files).not.toContain('configmap-app');
});

test('an older run never overwrites a newer one, even one that changed nothing', async () => {
  const { push, value } = repo();
  await onPush(push('one'));
  const [older, newer] = [push('two'), push('one')];
  await onPush(newer);
  expect(await onPush(older)).toMatchObject({ status: 0, log: expect.stringContaining('has changed since') });
  expect(value()).toBe('one');
});

test('starts again on top of a commit that lands meanwhile', () => {
  const { origin, push, value } = repo();
  publish(push('one'));
  const checkout = push('two');
  const other = git(origin, 'commit-tree', 'output^{tree}', '-p', 'output', '-m', 'meanwhile');
  hook(join(checkout, '.git/hooks'), 'pre-push', `git --git-dir='${origin}' update-ref refs/heads/output ${other}`);
  expect(publish(checkout).status).toBe(0);
  expect([value(), git(origin, 'rev-parse', 'output^')]).toEqual(['two', other]);
});

test('says why a push was refused', () => {
  const { origin, push } = repo();
  const checkout = push('one');
  hook(join(origin, 'hooks'), 'pre-receive', 'echo protected; exit 1');
  expect(publish(checkout)).toMatchObject({ status: 1, stderr: expect.stringMatching(/cannot publish[^]*protected/) });
});

test('publishes nothing from another branch, or from a fleet that fails its check', async () => {
  const { origin, push } = repo();
  expect((await onPush(push('one'), 'refs/heads/topic')).status).toBe(0);
  expect((await onPush(push(1))).status).toBe(1);
  expect(git(origin, 'branch', '--list', 'output')).toBe('');
});

test.skipIf(!process.env.REQUIRE_TOOLS && spawnSync('actionlint', ['-version']).error)(
  'actionlint accepts every workflow',
  () => {
    const files = ['.github', 'starter', 'examples']
      .flatMap((dir) => readdirSync(dir, { recursive: true }).map((path) => join(dir, path)))
      .filter((path) => path.endsWith('.yml'));
    expect(files.length).toBeGreaterThan(1);
    expect(spawnSync('actionlint', files, { encoding: 'utf8' })).toMatchObject({ status: 0, stdout: '' });
  },
);
