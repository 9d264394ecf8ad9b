import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readFiles, scratch, writeFiles } from '../support/files.js';
import { cluster } from '../support/objects.js';
import { parseAll, rendered } from '../support/render.js';
import { commitAll, EXAMPLES, fleetmoor, kubectl, lacksKubectl } from '../support/tools.js';

test('init, render and --check, as a new user runs them', () => {
  const cwd = scratch();
  const run = (...args) => fleetmoor(args, { cwd });
  expect(run('init').status).toBe(0);
  expect(run('render', '--check')).toMatchObject({ status: 1, stdout: expect.stringContaining('rendered is stale') });
  expect(run('render')).toMatchObject({
    status: 0,
    stderr: '',
    stdout: expect.stringContaining('8 objects for 2 clusters'),
  });
  expect(run('render', '--check').status).toBe(0);
  expect(JSON.parse(run('render', '--format', 'json', '--cluster', 'west').stdout)).toEqual({
    ok: true,
    clusters: [{ name: 'west', objects: 4 }],
    written: [],
    removed: [],
    diagnostics: [],
  });
  expect(run('render', '--cluster', 'wset')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Did you mean "west"?'),
  });
});

test('init overwrites nothing', () => {
  const dir = writeFiles({ 'fleet.yaml': 'mine' });
  expect(fleetmoor(['init', dir]).status).toBe(1);
  expect(readFiles(dir)).toEqual({ 'fleet.yaml': 'mine' });
});

test.each([
  [[]],
  [['rendr']],
  [['render', '--nope']],
  [['render', 'a', 'b']],
  [['render', '--format', 'xml']],
  [['render', '--ref', '']],
])('%j is wrong usage', (args) => {
  expect(fleetmoor(args, { cwd: scratch() })).toMatchObject({ status: 2, stdout: '' });
});

test('bad input gives file, line and column on stderr, and no stack trace', () => {
  const cwd = writeFiles({ 'repo/a.yaml': [cluster('east', { regoin: 'x', '\u001B[2J': 1 })] });
  const { status, stdout, stderr } = fleetmoor(['render', 'repo'], { cwd });
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr).toContain(
    'repo/a.yaml:6:3: error: Cluster east: unknown field spec.regoin\n  Did you mean "region"?\n',
  );
  expect(stderr).not.toContain('\u001B');
  expect(fleetmoor(['render', 'absent'], { cwd }).stderr).toMatch(
    /^fleetmoor: error: cannot read the folder absent: no such file/,
  );
});

describe.each(EXAMPLES)('%s', (dir) => {
  test('renders without a warning', async () => {
    expect((await rendered(dir)).warnings).toBe('');
  });

  test.skipIf(lacksKubectl)('kustomize builds each cluster to the same objects', async () => {
    const result = await rendered(dir);
    const out = writeFiles(Object.fromEntries(result.files));
    for (const { name: inCluster, objects } of result.clusters) {
      const built = parseAll(kubectl(['kustomize', join(out, 'clusters', inCluster)]));
      expect(built).toHaveLength(objects);
      expect(built).toEqual(expect.arrayContaining(result.all(inCluster)));
    }
  });
});

test('examples/shop divides as its comments say', async () => {
  const result = await rendered('examples/shop');
  expect(result.replicas('Deployment', 'storefront')).toEqual({ virginia: 5, oregon: 3, frankfurt: 3, 'store-17': 1 });
  expect(result.replicas('Deployment', 'indexer')).toEqual({ virginia: 4, oregon: 2, frankfurt: 2 });
  expect(result.holding('Deployment', 'ledger')).toEqual(['virginia']);
});

test.skipIf(lacksKubectl)('kustomize builds a cluster that gets nothing', async () => {
  const result = await rendered([cluster('east')]);
  expect(result.warnings).toContain('gets no objects');
  expect(kubectl(['kustomize', join(writeFiles(Object.fromEntries(result.files)), 'clusters/east')]).trim()).toBe('');
});

describe('a fleet in a subfolder', () => {
  test('is given its own name and path by init', () => {
    const cwd = scratch();
    commitAll(cwd);
    expect(fleetmoor(['init', 'teams/My Shop'], { cwd }).stdout).toMatch(
      /git.path is teams\/My Shop\/rendered[^]*move/,
    );
    expect(fleetmoor(['render', 'teams/My Shop'], { cwd })).toMatchObject({ status: 0, stderr: '' });
    const files = readFiles(join(cwd, 'teams/My Shop'));
    expect(files['rendered/argocd/push/applicationset.yaml']).toMatch(
      /teams-my-shop[^]*teams\/My Shop\/rendered\/clusters\/east/,
    );
    const [{ on, jobs }] = parseAll(files['.github/workflows/fleetmoor.yml']);
    expect(on).toHaveProperty('merge_group');
    for (const job of Object.values(jobs)) expect(job.steps.at(-1).with).toEqual({ path: 'teams/My Shop' });
  });

  test('is warned if its output would be committed where the sync tool does not look', () => {
    const cwd = scratch();
    fleetmoor(['init', 'shop'], { cwd });
    commitAll(cwd);
    expect(fleetmoor(['render', 'shop'], { cwd }).stderr).toMatch(
      /^shop\/fleet.yaml:10:.*warning[^]*git.path to shop\/rendered/,
    );
    expect(fleetmoor(['render', 'shop', '--out', 'rendered'], { cwd }).stderr).toBe('');
    writeFiles({ '.gitignore': '/shop/rendered/\n' }, cwd);
    expect(fleetmoor(['render', 'shop'], { cwd }).stderr).toBe('');
  });
});
