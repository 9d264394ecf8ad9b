import { readdirSync, readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { describe, expect, test } from 'vitest';
import { schemaFiles } from '../../../src/model/schema/files.js';
import { readFiles } from '../../support/files.js';
import { ACK, cluster, configMap, fleet, object, overriding, placed } from '../../support/objects.js';
import { refusal, rendered } from '../../support/render.js';

const east = cluster('east');
const conf = configMap('conf');
const policy = (placement, spec) => placed([conf], placement, spec);
const quota = (spec) => object('policy.karmada.io/v1alpha1', 'FederatedResourceQuota', 'q', { spec });

describe('schemas/', () => {
  test('is what the type definitions give (run `npm run schemas`)', () => {
    expect(readFiles('schemas')).toEqual(Object.fromEntries(schemaFiles()));
  });

  test("is valid JSON Schema, and the editor's entry checks declarations alone", () => {
    const ajv = new Ajv({ allowUnionTypes: true, unicodeRegExp: false, keywords: ['patternErrorMessage'] });
    for (const [path, text] of Object.entries(readFiles('schemas'))) ajv.addSchema(JSON.parse(text), path);
    const valid = (value) => ajv.validate('fleetmoor.json', JSON.parse(JSON.stringify(value)));
    expect([east, conf, policy({})[1], cluster('east', { regoin: 'x' })].map(valid)).toEqual([true, true, true, false]);
  });

  test('names the presets in policies/', () => {
    const { properties } = JSON.parse(
      readFileSync('schemas/policy.karmada.io/propagationpolicy_v1alpha1.json', 'utf8'),
    );
    expect(properties.spec.properties.placement.properties.preset.enum.map((name) => `${name}.yaml`).sort()).toEqual(
      readdirSync('policies/placement').sort(),
    );
  });
});

test.each([
  ['a misspelt kind', [{ ...policy({})[1], kind: 'PropogationPolicy' }], 'Did you mean "PropagationPolicy"?'],
  [
    'a misspelt group',
    [{ ...policy({})[1], apiVersion: 'policy.karamda.io/v1alpha1' }],
    'Did you mean "policy.karmada.io/v1alpha1"?',
  ],
  [
    'an unknown version',
    [{ ...cluster('b'), apiVersion: 'fleetmoor.dev/v1' }],
    'there is no Cluster in fleetmoor.dev/v1',
  ],
  ['a misspelt value', [cluster('b', { syncMode: 'push' })], 'Did you mean "Push"?'],
  ['a misspelt metadata', [{ apiVersion: 'v1', kind: 'ConfigMap', metdata: { name: 'a' } }], 'Did you mean "metadata"'],
  [
    "ACK One's field in Karmada's group",
    policy({ clusterAffinity: { excludeClusters: ['a'] } }),
    'Did you mean "exclude"?',
  ],
  [
    'an empty label in a selector',
    policy({ clusterAffinity: { labelSelector: { matchLabels: { tier: null } } } }),
    'tier must be a string',
  ],
  ['a cluster name that is a path', [cluster('Prod_1')], 'metadata.name is not valid'],
  ['a Namespace that cannot exist', [object('v1', 'Namespace', 'My Shop')], 'metadata.name "My Shop" is not valid'],
  ['one cluster twice', [east], 'Cluster east is already declared at fleet.yaml:1'],
  ['two Fleets', [fleet({}), { ...fleet({}), metadata: { name: 'other' } }], 'a Fleet is already declared'],
  ['sync without git', [fleet({ sync: 'flux' })], 'sync needs git'],
  ['a path out of the repo', [fleet({ git: { url: 'https://a/b', path: '../x' } })], 'spec.git.path is not valid'],
  [
    'In without values',
    policy({ clusterAffinity: { labelSelector: { matchExpressions: [{ key: 'a', operator: 'In' }] } } }),
    'needs values',
  ],
  ['a term named twice', policy({ clusterAffinities: [{ affinityName: 'a' }, { affinityName: 'a' }] }), 'used twice'],
  [
    'overflow without room',
    policy({
      clusterAffinities: [{ affinityName: 'a', clusterNames: ['east'], overflowAffinities: [{ affinityName: 'b' }] }],
    }),
    'needs a strategy',
  ],
  ['spread by region alone', policy({ spreadConstraints: [{ spreadByField: 'region' }] }), 'need one by cluster'],
  ['maxGroups below minGroups', policy({ spreadConstraints: [{ minGroups: 3, maxGroups: 2 }] }), 'below minGroups'],
  [
    'a weight of 0',
    policy({ replicaScheduling: { weightPreference: { staticWeightList: [{ targetCluster: {}, weight: 0 }] } } }),
    'weight must be >= 1',
  ],
  ['a missing dependent override', policy({}, { dependentOverrides: ['gone'] }), 'ClusterOverridePolicy gone'],
  [
    'a field overrider with no patches',
    [overriding([conf], { fieldOverrider: [{ fieldPath: '/data/key' }] })],
    'either json or yaml',
  ],
  [
    'a quota over its total',
    [quota({ overall: { cpu: 1 }, staticAssignments: [{ clusterName: 'east', hard: { cpu: '1001m' } }] })],
    'more than overall',
  ],
  [
    'a quota outside its total',
    [quota({ overall: {}, staticAssignments: [{ clusterName: 'east', hard: { cpu: 0 } }] })],
    'not in overall',
  ],
])('refuses %s', async (_, objects, words) => {
  const errors = await refusal([east, ...objects]);
  expect(errors).toContain(words);
  expect(errors).toMatch(/^fleet.yaml:\d+:\d+: error: /);
});

test.each(['https://me:hunter2@host/a.git', 'https://hunter2@host/a.git', 'ssh://me:hunter2@host/a', 'hunter2 @'])(
  'refuses the URL %s unseen',
  async (url) => {
    const errors = await refusal([east, fleet({ git: { url } })]);
    expect(errors).toContain('git.url');
    expect(errors).not.toContain('hunter2');
  },
);

test('a fleet without clusters is refused, as it would empty the output', async () => {
  expect(await refusal([conf])).toContain('declares no Cluster');
});

test.each([
  ['preemption', policy({}, { preemption: 'Always' })],
  ['conflictResolution', policy({}, { conflictResolution: 'Overwrite' })],
  ['workloadAffinity', policy({ workloadAffinity: { affinity: { groupByLabelKey: 'a' } } })],
  ['FederatedHPA', [object('autoscaling.karmada.io/v1alpha1', 'FederatedHPA', 'a')]],
  ['data.a has a control character', placed([configMap('c', { a: 'x\u0085' })])],
  ['neither apiVersion nor kind', [{ some: 'values' }]],
  ['Did you mean the kind "ConfigMap"?', [conf, placed([{ ...conf, kind: 'ConfgMap' }])[1]]],
  ['has the apiVersion v1', [conf, placed([{ ...conf, apiVersion: 'v2' }])[1]]],
  ['the scope of ClusterThing is not known', placed([object('example.com/v1', 'ClusterThing', 'a')])],
])('warns: %s', async (words, objects) => {
  expect((await rendered([east, ...objects])).warnings).toContain(words);
});

test('empty fields and the metadata of an export are accepted', async () => {
  const [, exported] = policy(null, { priority: null, schedulerName: 'default-scheduler' });
  Object.assign(exported.metadata, { uid: 'u', creationTimestamp: null, generation: 3 });
  const result = await rendered([{ ...east, spec: null }, conf, exported]);
  expect([result.holding('ConfigMap'), result.warnings]).toEqual([['east'], '']);
});

test("another project's Cluster is a resource, and a CRD in the repo gives its kind's scope", async () => {
  const crd = object('apiextensions.k8s.io/v1', 'CustomResourceDefinition', 'moons.example.com', {
    spec: { group: 'example.com', scope: 'Cluster', names: { kind: 'Moon' } },
  });
  const result = await rendered([
    east,
    ...placed(
      [object('cluster.x-k8s.io/v1beta1', 'Cluster', 'capi'), object('example.com/v1', 'Moon', 'io')],
      {},
      { apiVersion: ACK },
    ),
    crd,
  ]);
  expect([...result.files.keys()]).toEqual(
    expect.arrayContaining(['clusters/east/default/cluster-capi.yaml', 'clusters/east/_cluster/moon-io.yaml']),
  );
});
