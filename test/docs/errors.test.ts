import { expect, test } from 'vitest';
import { writeFiles } from '../support/files.js';
import { member, workload } from '../support/mesh.js';
import { cluster, configMap, deployment, namespace, only, overriding, placed } from '../support/objects.js';
import { fleetFiles, fleetRepo } from '../support/repo.js';
import { checked } from '../support/review.js';
import { fleetmoor, GIT_ENV } from '../support/tools.js';
import { rowsIn, unquoted } from './pages.js';

test('each common error is worded as Fleetmoor words it', async () => {
  const [east, web] = [cluster('east'), deployment('shop/web', { serviceAccountName: 'web' })];
  const plaintext = [{ path: '/spec/none', operator: 'replace', value: 1 }];
  const moved = { ...web, spec: { ...web.spec, selector: { matchLabels: { other: 'web' } }, replcas: 1 } };
  const results = await Promise.all([
    checked([configMap('one')]),
    checked([
      east,
      configMap('one'),
      cluster('west'),
      ...placed([web], only('east')),
      overriding([web], { plaintext }, { clusters: ['west'] }),
    ]),
    checked([east, ...placed([web], { clusterAffinity: { exclude: ['east'] } })]),
    checked([east, ...placed([web]), overriding([web], { plaintext })]),
    checked({
      'east.yaml': [east],
      'a.yaml.njk': '{{ values.pool }}',
      'chart/Chart.yaml': 'apiVersion: v2\nname: chart\nversion: 1.0.0\n',
    }),
    checked([member('east'), ...placed([workload('web', { labels: { 'sidecar.istio.io/inject': 'false' } })])]),
    checked([east, ...placed([moved])], [east, namespace('old'), ...placed([web])]),
  ]);
  const repo = fleetRepo();
  repo.push(fleetFiles());
  repo.commit({ 'README.md': 'unmerged' });
  const outputs = [{ 'notes.txt': '' }, { '.fleetmoor-output': 'format: 1\n', 'rollout.json': '{}' }].map((files) => [
    'render',
    repo.work,
    '--out',
    writeFiles(files),
  ]);
  const said = [
    ...results.flatMap(({ diagnostics, findings }) => [...diagnostics, ...findings].map(({ message }) => message)),
    ...[...outputs, ['publish', repo.work]].map((args) => fleetmoor(args, { env: GIT_ENV }).stderr),
  ].join('\n');
  const rows = rowsIn('docs/errors.md', 'You see').map(([words]) => unquoted(words));
  expect([rows.length > 10, rows.filter((words) => !said.includes(words))], said).toEqual([true, []]);
});
