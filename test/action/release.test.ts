import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import YAML from 'yaml';
import { scratch } from '../support/files.js';
import { runAction, startGitHub } from '../support/github.js';
import { configMap, placed } from '../support/objects.js';
import { stagedRepo, web } from '../support/staged.js';
import { git, GIT_ENV } from '../support/tools.js';

const { jobs } = YAML.parse(readFileSync('.github/workflows/release.yml', 'utf8'));
const stepOf = (job, name) => jobs[job].steps.find((step) => step.name === name).run;
const runStep = (script, env) =>
  execFileSync('bash', ['-eo', 'pipefail', '-c', script], {
    env: { ...GIT_ENV, RUNNER_TEMP: scratch(), ...env },
    stdio: 'pipe',
  });
const { version } = JSON.parse(readFileSync('package.json', 'utf8'));

test("a tag must be the package's version", () => {
  const script = stepOf('test', 'Check the version');
  runStep(script, { GITHUB_REF_NAME: `v${version}` });
  expect(() => runStep(script, { GITHUB_REF_NAME: 'v0.0.0' })).toThrow();
});

test('the released Action reviews, publishes and advances with nothing installed', async () => {
  const [remote, actionPath] = [scratch(), scratch()];
  git(remote, 'init', '--bare');
  for (const tag of ['v1.0.0', 'v1.0.1'])
    runStep(stepOf('action', 'Push the built Action'), { REMOTE: remote, GITHUB_REF_NAME: tag, GITHUB_SHA: 'abc' });
  expect([git(remote, 'rev-list', '--count', 'action'), git(remote, 'tag')]).toEqual([
    '2',
    'action-v1.0.0\naction-v1.0.1',
  ]);
  git(actionPath, 'clone', '--branch=action', remote, '.');

  const [repo, api] = [await stagedRepo(), await startGitHub()];
  onTestFinished(api.close);
  const template =
    'apiVersion: v1\nkind: ConfigMap\nmetadata: &own {name: site, namespace: shop}\ndata: {name: {{ cluster.name | quote }} }\n';
  const base = repo.push({
    ...web('app:2'),
    'site.yaml.njk': template,
    'site.yaml': placed([configMap('shop/site')]).slice(1),
  });
  const pushed = await runAction(repo.checkout(), {
    event: {},
    ref: 'refs/heads/main',
    api,
    actionPath,
    inputs: { advance: 'true' },
  });
  expect([pushed.status, repo.images()], pushed.log).toEqual([0, ['app:2', 'app:1']]);

  const [misspelt] = web('app:3')['web.yaml'];
  misspelt.spec.replcas = 1;
  const head = repo.commit({ 'web.yaml': placed([misspelt]) });
  git(repo.work, 'push', 'origin', 'HEAD:refs/heads/topic');
  await runAction(repo.checkout('--branch=topic'), {
    event: { pull_request: { number: 7, base: { sha: base }, head: { sha: head } } },
    api,
    actionPath,
  });
  expect([api.comments[0].body, existsSync(join(actionPath, 'node_modules'))]).toEqual([
    expect.stringContaining('unknown field spec.replcas'),
    false,
  ]);
});
