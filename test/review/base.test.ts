import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fleetFiles, fleetRepo, LFS_POINTER, within } from '../support/repo.js';
import { fleetmoor } from '../support/tools.js';

function history(...changes) {
  const repo = fleetRepo();
  for (const change of changes) repo.commit(change);
  return (command, folder = '.') => fleetmoor([command, join(repo.work, folder), '--base', 'HEAD^']);
}
const { 'fleet.yaml': fleet, 'clusters.yaml': clusters } = fleetFiles();

test.each([
  ['one', 'two'],
  ['.', 'deep/two'],
  ['deep/one', 'deep'],
])('a fleet that moves from %s to %s is compared with what it was', (from, to) => {
  const gone = Object.fromEntries(Object.keys(within(from, fleetFiles())).map((path) => [path, null]));
  const whole = history(within(from, fleetFiles()), { ...gone, ...within(to, fleetFiles()) });
  expect(whole('check', to)).toMatchObject({ status: 0, stderr: '' });
  expect(whole('diff', to).stdout).not.toContain('added');
  const partly = history(within(from, fleetFiles()), { ...gone, [`${to}/renamed.yaml`]: [...fleet, ...clusters] });
  expect(partly('check', to)).toMatchObject({ status: 1, stdout: expect.stringContaining('[deleted-namespace]') });
  expect(partly('diff', to).stdout).toContain('2 objects removed');
});

test('a second fleet beside the first is new', () => {
  const run = history(within('shop', fleetFiles()), within('billing', fleetFiles({}, 'billing')));
  expect(run('diff', 'billing')).toMatchObject({ status: 0, stdout: expect.stringContaining('2 objects added') });
});

test.each(['[', LFS_POINTER])('a broken base may be mended, but not by deleting what it had', (broken) => {
  const file = 'apps/namespace.yaml';
  const before = [fleetFiles(), { [file]: broken }, { README: 'words' }];
  expect(history(...before, fleetFiles())('check').status).toBe(0);
  expect(history(...before, { [file]: null })('check')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('[deleted-namespace]'),
  });
});

test('a base that could never be read is an error', () => {
  const run = history({ ...fleetFiles(), 'data.yaml': LFS_POINTER }, { 'data.yaml': null });
  expect(run('check')).toMatchObject({ status: 1, stderr: expect.stringMatching(/cannot be read.*data.yaml.*LFS/) });
});
