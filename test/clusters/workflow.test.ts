import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import YAML from 'yaml';
import { scratch, writeFiles } from '../support/files.js';
import { commitAll, git, GIT_ENV } from '../support/tools.js';

test('the scheduled workflow keeps one pull request, goes on from it, and closes it when all is as before', () => {
  const { env, steps } = YAML.parse(readFileSync('examples/observer-workflow.yml', 'utf8')).jobs.observe;
  const origin = writeFiles({ 'observed.yaml': 'calm\n' });
  commitAll(origin);
  // Git is real. These stand in for GitHub's CLI, and for a status that edits the file.
  const bin = writeFiles({
    gh: '#!/bin/sh\nif [ "$2" = list ]; then echo "$OPEN"; else echo "gh $2"; fi\n',
    fleetmoor: '#!/bin/sh\nstate=$(sed "$EDIT" observed.yaml); echo "$state" > observed.yaml\n',
  });
  for (const name of ['gh', 'fleetmoor']) chmodSync(join(bin, name), 0o755);
  function run(OPEN, EDIT) {
    const cwd = scratch();
    git(cwd, 'clone', origin, '.');
    const options = {
      cwd,
      encoding: 'utf8',
      stdio: 'pipe',
      env: { ...GIT_ENV, ...env, OPEN, EDIT, RUNNER_TEMP: scratch(), PATH: `${bin}${delimiter}${GIT_ENV.PATH}` },
    };
    return /^gh (\w+)/m.exec(execFileSync('bash', ['-eo', 'pipefail', '-c', steps.at(-1).run], options))?.[1];
  }
  expect([run('', ''), run('', 's/calm/down/'), run('1', ''), run('1', 's/down/tainted/')]).toEqual([
    undefined,
    'create',
    undefined,
    'edit',
  ]);
  expect(git(origin, 'show', `${env.BRANCH}:observed.yaml`)).toBe('tainted');
  expect(run('1', 's/tainted/calm/')).toBe('close');
});
