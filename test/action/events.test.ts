import { describe, expect, onTestFinished, test } from 'vitest';
import { startGitServer } from '../support/git-server.js';
import { runAction, startGitHub, TOKEN } from '../support/github.js';
import { configMap, namespace, placed } from '../support/objects.js';
import { fleetFiles, fleetRepo } from '../support/repo.js';
import { git } from '../support/tools.js';

const MAIN = 'refs/heads/main';
const valued = (key) => ({ 'apps/app.yaml': placed([configMap('shop/app', { key })]) });

/** Main has one change that is not published yet. The branch `topic` has another, and deletes a Namespace. */
async function setUp(origin?) {
  const repo = fleetRepo(origin);
  repo.push({ ...fleetFiles(), 'data.yaml': [namespace('data')] });
  await repo.publish();
  const base = repo.push(valued('merged'));
  git(repo.work, 'checkout', '-b', 'topic');
  const head = repo.commit({ ...valued('unreviewed'), 'data.yaml': null });
  git(repo.work, 'push', 'origin', 'topic');
  const api = await startGitHub();
  onTestFinished(api.close);
  return {
    ...repo,
    base,
    head,
    api,
    run: (checkout, options) =>
      runAction(repo.checkout(`--branch=${checkout}`), { api, event: {}, sha: base, ...options }),
    value: () => /key: (.*)/.exec(repo.show('rendered/clusters/east/shop/configmap-app.yaml'))[1],
  };
}

// GitHub runs these on the default branch, whatever the workflow then checks out.
const ON_MAIN = `push workflow_dispatch schedule repository_dispatch workflow_run issue_comment issues discussion
  discussion_comment branch_protection_rule check_run check_suite delete fork gollum label milestone page_build public
  status watch`.split(/\s+/);

test('each event on the source branch publishes its commit, and never a pull request that is checked out', async () => {
  const { run, value, origin, tip } = await setUp();
  const first = tip();
  for (const name of ON_MAIN) {
    git(origin, 'update-ref', 'refs/heads/output', first);
    const refused = await run('topic', { name, ref: MAIN });
    expect([name, refused.status, tip()]).toEqual([name, 1, first]);
    expect(refused.log).toMatch(/::error.*is not on the branch main/);
    expect([name, (await run('main', { name, ref: MAIN })).status, value()]).toEqual([name, 0, 'merged']);
  }
});

describe('reviews, and publishes nothing', () => {
  test.each([
    ['pull_request', 'refs/pull/7/merge', 'topic'],
    ['pull_request_target', MAIN, 'main'],
    ['pull_request_target', MAIN, 'topic'],
    ['pull_request_review', 'refs/pull/7/merge', 'topic'],
    ['pull_request_review_comment', 'refs/pull/7/merge', 'topic'],
    ['merge_group', 'refs/heads/gh-readonly-queue/main/pr-7', 'topic'],
    ['push', 'refs/heads/topic', 'topic'],
    ['create', 'refs/heads/topic', 'topic'],
    ['workflow_dispatch', 'refs/heads/topic', 'topic'],
    ['release', 'refs/tags/main', 'topic'],
    ['registry_package', 'refs/tags/v1', 'topic'],
    ['deployment', '', 'topic'],
    ['deployment_status', '', 'topic'],
  ])('%s at %j, with %s checked out', async (name, ref, checkout) => {
    const { run, value, base, head, api } = await setUp();
    const isPull = name.startsWith('pull_request');
    const event = {
      pull_request: isPull ? { number: 7, base: { sha: base }, head: { sha: head } } : undefined,
      merge_group: name === 'merge_group' ? { base_sha: base, head_sha: head } : undefined,
    };
    const { status, summary, outputs } = await run(checkout, { name, ref, event });
    expect([status, value(), api.comments.length]).toEqual([1, 'value', Number(isPull)]);
    expect(summary).toContain('deleted-namespace');
    expect(outputs).toMatchObject({ commit: '', changed: String(isPull || name === 'merge_group') });
  });

  test('a comment, with publish off and the pull request checked out', async () => {
    const { run, value } = await setUp();
    const { summary } = await run('topic', { name: 'issue_comment', ref: MAIN, inputs: { publish: 'false' } });
    expect([summary, value()]).toEqual([expect.stringContaining('deleted-namespace'), 'value']);
  });
});

test("a schedule whose payload names no repository asks for the repo's default branch", async () => {
  const { run, value, origin } = await setUp();
  git(origin, 'branch', '--move', 'main', 'trunk');
  await run('trunk', { name: 'schedule', ref: 'refs/heads/trunk', event: { repository: undefined } });
  expect(value()).toBe('merged');
});

test('a direct push that deletes a Namespace fails, and says so', async () => {
  const { run, value, work } = await setUp();
  git(work, 'push', 'origin', 'topic:main');
  const { status, summary, outputs } = await run('main', { ref: MAIN });
  expect([status, value(), outputs.commit]).toEqual([1, 'value', '']);
  expect(summary).toContain('#### It would delete\n\n- `Namespace data`');
});

test.each(['no', 'its own'])('reads a blobless clone of a private repo that kept %s credential', async (kept) => {
  const server = await startGitServer({ token: TOKEN });
  const { api, base, head, checkout, value } = await setUp(server.bare);
  const header = `Authorization: Basic ${btoa(`x-access-token:${TOKEN}`)}`;
  const run = (branch, options) => {
    const dir = checkout(`--branch=${branch}`, '--filter=blob:none');
    git(dir, 'remote', 'set-url', 'origin', server.url);
    if (kept !== 'no') git(dir, 'config', 'http.extraheader', header);
    return runAction(dir, { api: { ...api, serverUrl: new URL(server.url).origin }, event: {}, ...options });
  };
  const event = { pull_request: { number: 7, base: { sha: base }, head: { sha: head } } };
  const reviewed = await run('topic', { event });
  expect(reviewed.summary).toContain('deleted-namespace');
  const published = await run('main', { ref: MAIN });
  expect([published.status, value()]).toEqual([0, 'merged']);
  expect(reviewed.log + published.log).not.toMatch(new RegExp(`${TOKEN}|${header}`));
});
