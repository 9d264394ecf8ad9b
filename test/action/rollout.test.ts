import { expect, onTestFinished, test } from 'vitest';
import { runAction, startGitHub } from '../support/github.js';
import { stagedRepo, web } from '../support/staged.js';
import { git } from '../support/tools.js';

test('a run on the source branch advances only if it is asked to, and a review says what a merge will queue behind', async () => {
  const [repo, api] = [await stagedRepo(), await startGitHub()];
  onTestFinished(api.close);
  const base = repo.push(web('app:2'));
  const onSchedule = (inputs) =>
    runAction(repo.checkout(), { event: {}, name: 'schedule', ref: 'refs/heads/main', api, inputs });
  expect(await onSchedule({})).toMatchObject({
    status: 0,
    outputs: { changed: 'false' },
    summary: expect.stringContaining('east and west waits for the rollout'),
  });
  const { status, outputs, summary } = await onSchedule({ advance: 'true' });
  expect([status, outputs, repo.images()]).toEqual([
    0,
    expect.objectContaining({ commit: repo.tip(), clusters: '["east"]' }),
    ['app:2', 'app:1'],
  ]);
  expect(summary).toContain('Took the step make of the wave canary');

  const head = repo.commit(web('app:3'));
  git(repo.work, 'push', 'origin', 'HEAD:refs/heads/topic');
  await runAction(repo.checkout('--branch=topic'), {
    event: { pull_request: { number: 7, base: { sha: base }, head: { sha: head } } },
    name: 'pull_request',
    api,
  });
  expect(api.comments[0].body).toMatch(
    new RegExp(`#### Rollout: 2 steps[^]*#### This merge will queue behind\\s+- \`Rolling out ${base.slice(0, 12)}`),
  );
});
