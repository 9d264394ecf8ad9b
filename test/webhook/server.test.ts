import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, rmSync } from 'node:fs';
import { request } from 'node:https';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { renderToDisk } from '../../src/index.js';
import { gitAccess } from '../../webhook/state/credentials.js';
import { renewed } from '../../webhook/tls/issue.js';
import { readFiles, scratch, writeFiles } from '../support/files.js';
import { startGitServer } from '../support/git-server.js';
import { review, startGuard, writeCertificate } from '../support/guard.js';
import { cluster, configMap, placed } from '../support/objects.js';
import { commitAll, fleetmoor, git } from '../support/tools.js';

const conf = (value) => configMap('default/conf', { key: value });
const wants = async (guard) => (await guard.validate(review(conf('old'), conf('other')))).status.message;

async function renderWith(value, dir) {
  dir = writeFiles({ 'fleet.yaml': [cluster('east'), cluster('west'), ...placed([conf(value)])] }, dir);
  await renderToDisk(dir);
  return dir;
}

describe('with a folder', () => {
  test('it is not ready before its first load, then follows the folder and survives a broken one', async () => {
    const dir = scratch();
    const guard = await startGuard(['--dir', join(dir, 'rendered')], { ready: false });
    expect((await guard.send('/readyz')).status).toBe(503);
    expect((await guard.send('/validate', { body: JSON.stringify(review(conf('a'), null)) })).status).toBe(503);
    await renderWith('one', dir);
    await expect.poll(() => wants(guard)).toContain('"one"');
    rmSync(join(dir, 'rendered/clusters/east/default/configmap-conf.yaml'));
    await expect.poll(() => wants(guard)).toMatch(/"one".*may be out of date/);
    expect((await guard.send('/metrics')).body).toContain('fleetmoor_guard_stale 1');
    await renderWith('two', dir);
    await expect.poll(() => wants(guard)).toMatch(/"two".*instead\.$/);
    for (const line of guard.child.output.trim().split('\n')) expect(JSON.parse(line)).toHaveProperty('level');
  });

  test('before it denies a controller, it looks for a newer output', async () => {
    const dir = await renderWith('one');
    const guard = await startGuard(['--dir', join(dir, 'rendered'), '--interval', '3600']);
    await renderWith('two', dir);
    const isAllowed = async (user) => (await guard.validate(review(conf('one'), conf('two'), { user }))).allowed;
    expect([await isAllowed('dev'), await isAllowed('system:serviceaccount:ops:robot')]).toEqual([false, true]);
  });

  test('bad requests get a 4xx that does not quote them, and the server carries on', async () => {
    const guard = await startGuard(['--dir', join(await renderWith('one'), 'rendered')]);
    const bodies = [
      '{"hunter2',
      '',
      '[]',
      'null',
      '{"apiVersion":"admission.k8s.io/v1","kind":"AdmissionReview","request":{}}',
    ];
    const replies = await Promise.all(bodies.map((body) => guard.send('/validate', { body })));
    expect(replies.map(({ status }) => status)).toEqual(bodies.map(() => 400));
    expect((await guard.send('/validate', { body: ' '.repeat(9 << 20) })).status).toBe(413);
    expect(JSON.stringify(replies) + guard.child.output).not.toContain('hunter2');
    expect((await guard.validate(review(conf('x'.repeat(3 << 20)), conf('y'.repeat(3 << 20))))).allowed).toBe(false);
    expect((await guard.send('/metrics')).body).toContain(
      'fleetmoor_guard_decisions_total{decision="deny",reason="drift"} 1',
    );
  });

  test('a replaced certificate is served without a restart', async () => {
    const guard = await startGuard(['--dir', join(await renderWith('one'), 'rendered')]);
    const { ca } = await writeCertificate(guard.certificate.dir);
    await expect.poll(async () => (await guard.send('/healthz', { ca })).status).toBe(200);
  });

  test('on SIGTERM it turns unready, finishes what it has begun, and exits 0', async () => {
    const guard = await startGuard(['--dir', join(await renderWith('one'), 'rendered'), '--drain', '2']);
    const body = JSON.stringify(review(conf('one'), null));
    const slow = request({
      host: '127.0.0.1',
      port: guard.port,
      path: '/validate',
      method: 'POST',
      ca: guard.certificate.ca,
      headers: { 'content-type': 'application/json' },
    });
    slow.write(body.slice(0, 10));
    const exited = guard.child.stop('SIGTERM');
    await expect.poll(async () => (await guard.send('/readyz')).status).toBe(503);
    await expect.poll(() => guard.send('/healthz').catch(() => 'closed')).toBe('closed');
    expect((await once(slow.end(body.slice(10)), 'response'))[0].resume().statusCode).toBe(200);
    expect(await exited).toBe(0);
  });
});

describe.each(['a folder', 'Git'])('a cluster that leaves, with %s', (kind) => {
  const MARKER = 'rendered/.fleetmoor-output';
  const remove = (path) => (dir) => rmSync(join(dir, path), { recursive: true });

  test('stands its guard down, also after a restart, and no damage does', async () => {
    const [dir, remote] = [await renderWith('one'), await startGitServer()];
    const push = () => [commitAll(dir), git(dir, 'push', remote.bare, 'main')];
    push();
    const flags = kind === 'Git' ? ['--git', remote.url] : ['--dir', join(dir, 'rendered')];
    const guard = await startGuard(flags);
    const deletes = (one = guard) => one.validate(review(conf('one'), null));
    for (const damages of [
      [remove('rendered/clusters/east')],
      [remove('rendered')],
      [remove('rendered/clusters/east'), (at) => writeFiles({ [MARKER]: 'format: 1\n' }, at)],
      [remove('rendered/clusters/east'), (at) => writeFiles({ [MARKER]: 'format: 1\nclusters: ["west' }, at)],
      [
        remove('rendered/clusters/east/kustomization.yaml'),
        (at) => writeFiles({ [MARKER]: 'format: 1\nclusters: ["west"]\n' }, at),
      ],
    ]) {
      for (const damage of damages) damage(dir);
      push();
      await expect.poll(async () => (await deletes()).status?.message).toContain('out of date');
      await renderWith('one', dir);
      push();
      await expect.poll(async () => (await guard.send('/readyz')).body).toBe('ok\n');
    }

    await renderToDisk(writeFiles({ 'fleet.yaml': [cluster('west')] }, dir));
    push();
    await expect
      .poll(deletes)
      .toMatchObject({ allowed: true, warnings: [expect.stringContaining('has no cluster east')] });
    const restarted = await startGuard(flags);
    expect([(await deletes(restarted)).allowed, (await restarted.send('/metrics')).body]).toEqual([
      true,
      expect.stringContaining('standing_down 1'),
    ]);
    await renderWith('one', dir);
    push();
    await expect.poll(deletes).toMatchObject({ allowed: false });
  });
});

describe('with Git', () => {
  test('it fetches one cluster with a token, follows pushes, and keeps the last good commit', async () => {
    const remote = await startGitServer({ token: 'hunter2' });
    const dir = await renderWith('one');
    const push = () => [commitAll(dir), git(dir, 'push', remote.bare, 'main')][0];
    const first = push();
    const credentials = writeFiles({ token: 'wrong\n' });
    const guard = await startGuard(['--git', remote.url, '--credentials', credentials], { ready: false });
    await expect.poll(async () => (await guard.send('/readyz')).body).toContain('git: ');
    writeFiles({ token: 'hunter2\n' }, credentials);
    await expect.poll(() => wants(guard)).toContain(`(commit ${first.slice(0, 12)}): data.key is "one"`);
    const clone = join(guard.tmp, readdirSync(guard.tmp)[0], 'clone');
    expect(readdirSync(join(clone, 'rendered/clusters'))).toEqual(['east']);

    writeFiles({ 'rendered/clusters/east/default/configmap-conf.yaml': 'data: [' }, dir);
    push();
    await expect
      .poll(async () => (await guard.send('/readyz')).body)
      .toMatch(/last good state: commit \w+ is broken: default\/configmap-conf.yaml/);
    await renderWith('two', dir);
    const third = push();
    await expect.poll(() => wants(guard)).toContain('"two"');
    expect((await guard.send('/metrics')).body).toContain(`fleetmoor_guard_commit_info{commit="${third}"} 1`);

    remote.isDown = true;
    await expect.poll(() => wants(guard)).toMatch(/"two".*out of date/);
    expect(guard.child.output + JSON.stringify(readFiles(join(clone, '.git')))).not.toMatch(/hunter2|aHVudGVy|bnRlcjI/);
  });

  test("a password in the URL goes neither into Git's arguments nor into the log", async () => {
    const remote = await startGitServer({ token: 'hunter2' });
    const url = remote.url.replace('//', '//me:hunter2@');
    expect(gitAccess(url, undefined, scratch()).url).toBe(remote.url);
    const guard = await startGuard(['--git', url], { ready: false });
    await expect.poll(() => guard.child.output).toContain('no branch main');
    expect(guard.child.output).not.toContain('hunter2');
  });
});

test('a certificate is kept until it is due, and a new authority is trusted beside the old', async () => {
  const [start, day] = [Date.parse('2027-01-01'), 86_400_000];
  const first = await renewed(undefined, ['a.svc'], start);
  expect(await renewed(first, ['a.svc'], start + 59 * day)).toBe(first);
  const second = await renewed(first, ['a.svc'], start + 61 * day);
  expect([second.authority, second.serving.cert === first.serving.cert]).toEqual([first.authority, false]);
  const third = await renewed(first, ['a.svc'], start + 3600 * day);
  expect(third.bundle).toBe(third.authority.cert + first.authority.cert);
  expect(new X509Certificate(third.serving.cert).verify(new X509Certificate(third.authority.cert).publicKey)).toBe(
    true,
  );
});

test.each([
  [[], 2],
  [['--dir', 'a', '--git', 'b'], 2],
  [['--dir', 'a', '--tls-cert', 'c'], 2],
  [['--dir', 'a', '--port', 'x'], 2],
  [['--dir', 'a'], 1],
  [['--dir', 'a', '--tls-cert', 'absent', '--tls-key', 'absent'], 1],
])('guard %j exits %i', (flags, status) => {
  const result = fleetmoor(['guard', '--cluster', 'east', '--host', '127.0.0.1', ...flags], {
    env: { PATH: process.env.PATH },
  });
  expect([result.status, /^\s+at /m.test(result.stderr)]).toEqual([status, false]);
});
