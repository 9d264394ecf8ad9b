import { expect, test } from 'vitest';
import { toYaml, writeFiles } from '../support/files.js';
import { app, calls, member, weights } from '../support/mesh.js';
import { cluster, deployment, object, only, overriding, placed } from '../support/objects.js';
import { lineWith } from '../support/review.js';
import { fleetmoor } from '../support/tools.js';

const explain = (files, ...args) => fleetmoor(['explain', ...args], { cwd: writeFiles(files) });
const accounts = (files, ...args) => JSON.parse(explain(files, ...args, '--format', 'json').stdout).objects[0].accounts;
const web = deployment('web', { replicas: 4 });

test('gives the winner, the losers, the filter, the arithmetic and who set a field', () => {
  const staticWeightList = Object.entries({ east: 3, west: 1 }).map(([name, weight]) => ({
    targetCluster: { clusterNames: [name] },
    weight,
  }));
  const replicaScheduling = {
    replicaSchedulingType: 'Divided',
    replicaDivisionPreference: 'Weighted',
    weightPreference: { staticWeightList },
  };
  const loser = object('policy.karmada.io/v1alpha1', 'ClusterPropagationPolicy', 'all', {
    spec: { resourceSelectors: [{ apiVersion: 'apps/v1', kind: 'Deployment' }], placement: {} },
  });
  const override = toYaml([
    overriding(
      [web],
      { imageOverrider: [{ component: 'Tag', operator: 'replace', value: 'next' }] },
      { clusters: ['east'] },
    ),
  ]);
  const clusters = [
    cluster('east'),
    cluster('west'),
    cluster('edge', { taints: [{ key: 'small', effect: 'NoSchedule' }] }),
  ];
  const [east, west, edge] = accounts(
    { 'fleet.yaml': [...clusters, loser, ...placed([web], { replicaScheduling })], 'override.yaml': override },
    'deploy/web',
  );
  expect(east.policies.map(({ outcome }) => outcome)).toEqual([
    'won: selects it by name, at priority 0',
    'lost: selects it only by kind',
  ]);
  expect([east.replicas, west.replicas]).toEqual([
    expect.stringMatching(/^3 of 4: weight 3 of 4/),
    expect.stringMatching(/^1 of 4/),
  ]);
  expect(east.fields.at(-1)).toMatchObject({
    value: 'app:next',
    setBy: 'ClusterOverridePolicy tweak',
    location: { file: 'override.yaml', line: lineWith(override, 'component') },
  });
  expect(edge).toMatchObject({ present: false, reason: expect.stringContaining('small') });
});

test('names the line of a template that differs by cluster', () => {
  const map = object('v1', 'ConfigMap', 'where');
  const files = {
    'fleet.yaml': [cluster('east'), cluster('west'), placed([map])[1]],
    'map.yaml.njk': 'apiVersion: v1\nkind: ConfigMap\nmetadata: {name: where}\ndata:\n  name: {{ cluster.name }}\n',
  };
  expect(accounts(files, 'cm/where', '--cluster', 'west')).toMatchObject([
    {
      clusters: ['west'],
      fields: [{ field: 'data.name', value: 'west', location: { file: 'map.yaml.njk', line: 5 } }],
    },
  ]);
});

test('explains a generated object', () => {
  const files = {
    'fleet.yaml': [member('east'), member('west'), ...app('orders', ['east', 'west']), calls('*', 'orders')],
    'traffic.yaml': [weights('orders', { east: 70, west: 30 })],
  };
  expect(explain(files, 'dr/default.orders.global-default-dr').stdout).toMatch(
    /generated: [^]*by GlobalTrafficPolicy shop\/orders \(traffic.yaml:\d+/,
  );
});

test('explains an object that cannot be placed', () => {
  const files = {
    'fleet.yaml': [
      cluster('east', { taints: [{ key: 'small', effect: 'NoSchedule' }] }),
      ...placed([web], only('east')),
    ],
  };
  expect(explain(files, 'Deployment/web')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/Not in east: .*small/),
  });
});

test("hides a Secret's values, and suggests a name", () => {
  const secret = object('v1', 'Secret', 'db', { stringData: { password: 'a' } });
  const files = {
    'fleet.yaml': [
      cluster('east'),
      ...placed([secret]),
      overriding([secret], { plaintext: [{ operator: 'replace', path: '/stringData/password', value: 'hunter2' }] }),
    ],
  };
  expect(explain(files, 'secret/db').stdout).toMatch(/stringData.password, by/);
  expect(JSON.stringify(accounts(files, 'secret/db'))).not.toContain('hunter2');
  expect(explain(files, 'secret/bd')).toMatchObject({ status: 1, stderr: expect.stringContaining('Secret/db') });
});
