import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { scratch, writeFiles } from '../support/files.js';
import { BOT, runAction, startGitHub, TOKEN } from '../support/github.js';
import { cluster, configMap, namespace, only, placed } from '../support/objects.js';
import { commitAll, git } from '../support/tools.js';

const fleetWith = (value, dir = 'fleet') => ({
  [`${dir}/clusters.yaml`]: [cluster('east'), cluster('west')],
  [`${dir}/app.yaml`]: placed([configMap('app', { value })], only('west')),
});

/** A one-commit checkout of a pull request whose base has moved on. */
function pullRequest(before, after, checkout = 'merge') {
  const origin = writeFiles({ README: '', ...before });
  commitAll(origin);
  git(origin, 'checkout', '-b', 'topic');
  const head = commitAll(writeFiles(after, origin));
  git(origin, 'checkout', 'main');
  const base = commitAll(writeFiles({ 'fleet/later.yaml': [namespace('later')] }, origin));
  git(origin, 'checkout', '-b', 'merge');
  git(origin, 'merge', '--no-ff', '--message=merge', 'topic');
  const workspace = scratch();
  git(workspace, 'clone', '--depth=1', `--branch=${checkout}`, pathToFileURL(origin).href, '.');
  return { workspace, event: { pull_request: { number: 7, base: { sha: base }, head: { sha: head } } } };
}

async function review({ workspace, event }, github = {}, inputs = {}) {
  const api = await startGitHub(github);
  onTestFinished(api.close);
  const result = await runAction(workspace, { event, api, inputs: { path: 'fleet', ...inputs } });
  expect(result.log + result.summary).not.toContain(TOKEN);
  return { ...result, ...api };
}

const change = (checkout) => pullRequest(fleetWith('1'), fleetWith('2'), checkout);

test.each(['merge', 'topic', 'main'])('reviews from a shallow checkout of %s', async (checkout) => {
  const { status, outputs, comments, summary } = await review(change(checkout));
  expect(status).toBe(0);
  expect(outputs).toEqual({ changed: 'true', clusters: '["west"]', matrix: '{"cluster":["west"]}', commit: '' });
  expect(summary).toContain('1 object changed in 1 of 2 clusters');
  expect(comments).toMatchObject([{ body: expect.stringContaining(summary) }]);
});

test("finds its comment on a later page, and leaves others' alone", async () => {
  const [{ body }] = (await review(change())).comments;
  const comments = Array.from({ length: 230 }, (_, id) => ({
    id,
    user: { login: id % 2 ? BOT : 'other' },
    body: id % 2 ? `> ${body}` : body,
  }));
  comments.push({ id: 230, user: { login: BOT }, body });
  const others = structuredClone(comments.slice(0, 230));
  expect((await review(change(), { comments })).writes).toEqual([]);
  expect((await review(pullRequest(fleetWith('1'), { README: 'only' }), { comments })).writes).toEqual(['PATCH']);
  expect(comments).toMatchObject([...others, { body: expect.stringContaining('no changes') }]);
});

test('begins no comment for a change outside the fleet', async () => {
  expect(await review(pullRequest(fleetWith('1'), { README: 'only' }))).toMatchObject({
    status: 0,
    comments: [],
    outputs: { changed: 'false' },
  });
});

test("passes with a fork's token", async () => {
  expect(await review(change(), { readOnly: true })).toMatchObject({
    status: 0,
    log: expect.stringContaining('::notice::No comment'),
    summary: expect.stringContaining('ConfigMap'),
  });
});

test('waits out a short rate limit, and gives up on a long one', async () => {
  const short = await review(change(), {
    refusals: [
      ['GET', 502],
      ['POST', 403, { 'retry-after': '0' }],
      ['POST', 429, { 'retry-after': '0' }],
    ],
  });
  expect(short.writes).toEqual(['POST']);
  const reset = String(Math.round(Date.now() / 1000) + 3600);
  const long = await review(change(), {
    refusals: [['POST', 403, { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': reset }]],
  });
  expect(long).toMatchObject({ status: 0, writes: [], log: expect.stringContaining('limiting') });
});

test.each(['merge', 'topic'])('takes everything as new where the base of %s has no fleet', async (checkout) => {
  expect(await review(pullRequest({}, fleetWith('1'), checkout))).toMatchObject({
    status: 0,
    summary: expect.stringContaining('added'),
    outputs: { clusters: '["east","west"]' },
  });
});

test('lets a broken base be mended', async () => {
  const mending = pullRequest({ ...fleetWith('1'), 'fleet/app.yaml': 'a: [\n' }, fleetWith('1'));
  expect(await review(mending)).toMatchObject({ status: 0, summary: expect.stringContaining('does not render') });
});

test('fails a broken fleet, with an annotation on its line', async () => {
  const { status, log, comments } = await review(
    pullRequest(fleetWith('1'), { 'fleet/bad.yaml': 'apiVersion: v1\nkind: A\nkind: B\n' }),
  );
  expect(status).toBe(1);
  expect(log).toMatch(/^::error title=Fleetmoor,file=fleet\/bad.yaml,line=3,/m);
  expect(comments[0].body).toContain('the fleet has errors');
});

test('fails a change that empties a cluster', async () => {
  const moved = pullRequest(fleetWith('1'), { 'fleet/app.yaml': placed([configMap('app')], only('east')) });
  expect(await review(moved)).toMatchObject({ status: 1, log: expect.stringContaining('emptied-cluster') });
});

test('names and inputs become neither workflow commands nor shell', async () => {
  const path = 'a "$(touch ran)" b';
  const odd = { ...configMap('odd'), '\n::add-mask::x\r::stop-commands::y': 1 };
  const pull = pullRequest(fleetWith('1', path), { [`${path}/a,line=9\n::notice::z.yaml`]: placed([odd]) });
  const { status, log } = await review(pull, {}, { path });
  expect(status).toBe(1);
  expect(log.split(/[\r\n]/).filter((line) => /^\s*::/.test(line))).toEqual([
    expect.stringMatching(/^::error title=Fleetmoor,file=[^,]*,line=\d+,col=\d+::/),
  ]);
  expect(existsSync(join(pull.workspace, 'ran'))).toBe(false);
});
