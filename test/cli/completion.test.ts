import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { fleetmoor } from '../support/tools.js';

const offers = (line, cwd) =>
  fleetmoor(['complete', '--', ...line.split(' ')], { cwd })
    .stdout.split('\n')
    .flatMap((row) => (/^:|^$/.test(row) ? [] : row.split('\t')[0]));

test.each([
  ['ro', ['rollout']],
  ['rollout ad', ['advance']],
  ['render ap', ['apps']],
  ['report --out apps/hello.', ['apps/hello.yaml']],
  ['check --format ', ['text', 'json', 'sarif']],
  ['render --cluster ', ['east', 'west']],
  ['unjoin w', ['west']],
  ['simulate --down region', ['region=us-east-1', 'region=us-west-2']],
  ['drift ../examples/failover --cluster e', ['east', 'europe']],
  ['render ../docs --cluster ', []],
])('"%s" is completed with %j', (line, wanted) => {
  expect(offers(line, 'starter')).toEqual(wanted);
});

test.each(['bash', 'zsh'].filter((shell) => !spawnSync(shell, ['--version']).error))(
  '%s can read its script',
  (shell) => {
    const { stdout } = fleetmoor(['completion', shell]);
    expect([stdout.includes('fleetmoor complete --'), spawnSync(shell, ['-n'], { input: stdout }).status]).toEqual([
      true,
      0,
    ]);
  },
);
