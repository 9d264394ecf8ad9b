import { describe, expect, test } from 'vitest';
import { scratch, toYaml, writeFiles } from '../support/files.js';
import { app, calls, istio, member } from '../support/mesh.js';
import {
  autoscaler,
  cluster,
  configMap,
  deployment,
  fleet,
  namespace,
  object,
  only,
  overriding,
  placed,
  podTemplate,
  service,
} from '../support/objects.js';
import { checked, lineWith } from '../support/review.js';
import { EXAMPLES, fleetmoor } from '../support/tools.js';

const two = [cluster('east'), cluster('west')];
const everywhere = (...objects) => [...two, ...placed(objects)];
const web = (container, more) => deployment('web', { container, ...more });
const secret = object('v1', 'Secret', 'db', { stringData: { password: 'hunter2' } });

test.each(['starter', ...EXAMPLES])('%s has no finding', (dir) => {
  expect(fleetmoor(['check', dir])).toMatchObject({ status: 0, stdout: 'No findings.\n', stderr: '' });
});

describe('schemas', () => {
  const crd = object('apiextensions.k8s.io/v1', 'CustomResourceDefinition', 'widgets.example.com', {
    spec: {
      group: 'example.com',
      scope: 'Namespaced',
      names: { kind: 'Widget', plural: 'widgets' },
      versions: [
        {
          name: 'v1',
          served: true,
          storage: true,
          additionalPrinterColumns: [
            { name: 'Size', type: 'integer', jsonPath: '.spec.size', description: 'How large' },
          ],
          schema: {
            openAPIV3Schema: {
              type: 'object',
              description: 'A widget',
              properties: {
                spec: {
                  type: 'object',
                  required: ['size'],
                  properties: {
                    size: { type: 'integer' },
                    port: { 'x-kubernetes-int-or-string': true },
                    extra: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true },
                  },
                },
              },
            },
          },
        },
      ],
    },
  });
  const widget = (spec, version = 'v1') => object(`example.com/${version}`, 'Widget', 'one', { spec });

  test.each([
    ['a misspelt field', [web({ imagePullPolcy: 'Always' })], 'unknown-field', 'imagePullPolicy'],
    ['a number for a string', [web({ env: [{ name: 'A', value: 1 }] })], 'schema', 'quotes'],
    ['a missing field', [service('web', [{ name: 'http' }])], 'schema', 'port is missing'],
    ['a removed version', [object('policy/v1beta1', 'PodDisruptionBudget', 'web')], 'removed-api', 'stable version'],
    ['a misspelt kind', [object('apps/v1', 'Deploymnt', 'web')], 'schema', 'no Deploymnt in'],
    ['an Istio kind', [istio('Gateway', 'edge', { server: [] })], 'unknown-field', 'servers'],
    ["a CRD's type", [crd, widget({ size: 'large' })], 'schema', 'an integer'],
    ["a CRD's fields", [crd, widget({ size: 1, sise: 2 })], 'unknown-field', 'size'],
    ["a CRD's versions", [crd, widget({ size: 1 }, 'v2')], 'schema', 'no Widget in'],
  ])('finds %s', async (_, objects, rule, words) => {
    const { findings, ok } = await checked(everywhere(...objects));
    expect(findings).toMatchObject([{ rule, clusters: ['east', 'west'] }]);
    expect(`${findings[0].message} ${findings[0].remedy}`).toContain(words);
    expect(ok).toBe(false);
  });

  test.each([
    [
      'free-form and empty fields',
      [
        crd,
        widget({ size: 1, port: 'http', extra: { any: 1 } }),
        web({ args: null, resources: { limits: { cpu: 1, memory: '1Gi' } } }),
      ],
    ],
    [
      'a field named description',
      [object('scheduling.k8s.io/v1', 'PriorityClass', 'high', { value: 1, description: 'First' })],
    ],
    [
      'a kind newer than the packaged schemas',
      [object('resource.k8s.io/v1beta2', 'ResourceClaim', 'gpu', { spec: {} })],
    ],
    ['a kind with no schema', [object('other.example.com/v1', 'Thing', 'one', { spec: { any: 1 } })]],
  ])('accepts %s', async (_, objects) => {
    expect((await checked(everywhere(...objects))).findings).toEqual([]);
  });

  test("points at the override that broke one cluster's copy", async () => {
    const text = toYaml([
      overriding(
        [web()],
        { plaintext: [{ operator: 'add', path: '/spec/paused', value: 'no' }] },
        { clusters: ['west'] },
      ),
    ]);
    const { findings } = await checked({ 'fleet.yaml': everywhere(web()), 'override.yaml': text });
    expect(findings).toMatchObject([
      { clusters: ['west'], location: { file: 'override.yaml', line: lineWith(text, 'operator') } },
    ]);
  });
});

describe('rules', () => {
  const usesConfig = (more) => web({ envFrom: [{ configMapRef: { name: 'settings', ...more } }] });
  const big = web({ resources: { requests: { cpu: '600m' } } }, { replicas: 2 });
  const ingress = object('networking.k8s.io/v1', 'Ingress', 'web', {
    spec: { defaultBackend: { service: { name: 'gone', port: { number: 80 } } } },
  });
  const quota = (cpu) => object('v1', 'ResourceQuota', 'cap', { spec: { hard: { 'requests.cpu': cpu } } });

  test.each([
    [
      'a ConfigMap placed elsewhere',
      [...everywhere(usesConfig()), ...placed([configMap('settings')], only('east'))],
      'missing-reference',
      ['west'],
    ],
    ['an account', everywhere(web({}, { serviceAccountName: 'robot' })), 'missing-reference'],
    ['a Secret', everywhere(web({ envFrom: [{ secretRef: { name: 'db' } }] })), 'external-reference'],
    ['a Namespace', everywhere(configMap('shop/a'), configMap('shop/b')), 'external-reference'],
    ['a Service', everywhere(ingress), 'external-reference'],
    [
      'a lone Service',
      [...everywhere(service('web')), ...placed([web()], only('east'))],
      'service-without-workload',
      ['west'],
    ],
    ['a plain Secret', everywhere(secret), 'plain-text-secret'],
    [
      'replicas under an autoscaler',
      everywhere(web({}, { replicas: 2 }), autoscaler('web', 'web')),
      'replicas-under-autoscaler',
    ],
    ['a quota', everywhere(big, quota('1')), 'quota-exceeded'],
    [
      'capacity',
      [cluster('east', { pods: '1' }), ...placed([web()]), ...placed([deployment('api')])],
      'capacity-exceeded',
      ['east'],
    ],
  ])('%s', async (_, objects, rule, clusters = ['east', 'west']) => {
    const { findings } = await checked(objects);
    expect(findings).toMatchObject([{ rule, clusters }]);
    expect(JSON.stringify(findings)).not.toContain('hunter2');
  });

  test('a call with no endpoint', async () => {
    const { findings } = await checked([
      member('east'),
      namespace('shop'),
      ...app('web', ['east']),
      calls('web', 'orders'),
    ]);
    expect(findings.filter(({ rule }) => rule === 'no-endpoint')).toMatchObject([
      { clusters: ['east'], message: expect.stringContaining('orders has no endpoint') },
    ]);
  });

  test('passes an optional reference, a Secret that a controller makes and a quota that is just met', async () => {
    const made = object('cert-manager.io/v1', 'Certificate', 'tls', { spec: { secretName: 'db' } });
    const api = deployment('api', { container: { envFrom: [{ secretRef: { name: 'db' } }] } });
    expect((await checked(everywhere(usesConfig({ optional: true }), made, api))).ids).toEqual([]);
    expect((await checked(everywhere(big, quota('1200m')))).ids).toEqual([]);
  });
});

describe('against a base', () => {
  const keep = configMap('keep');
  const claim = (storage) =>
    object('v1', 'PersistentVolumeClaim', 'data', {
      spec: { accessModes: ['ReadWriteOnce'], resources: { requests: { storage } } },
    });
  const crd = object('apiextensions.k8s.io/v1', 'CustomResourceDefinition', 'as.example.com', {
    spec: {
      group: 'example.com',
      scope: 'Cluster',
      names: { kind: 'A', plural: 'as' },
      versions: [{ name: 'v1', served: true, storage: true, schema: { openAPIV3Schema: { type: 'object' } } }],
    },
  });
  const many = Array.from({ length: 10 }, (_, index) => configMap(`c${index}`));
  const relabelled = object('apps/v1', 'Deployment', 'web', {
    spec: { selector: { matchLabels: { app: 'new' } }, template: podTemplate('new') },
  });

  test.each([
    ['deleted-namespace', [...everywhere(keep), namespace('shop')], everywhere(keep)],
    ['deleted-volume', everywhere(keep, claim('1Gi')), everywhere(keep)],
    ['deleted-crd', everywhere(keep, crd), everywhere(keep)],
    ['emptied-cluster', everywhere(keep), [...two, ...placed([keep], only('east'))]],
    ['removed-cluster', everywhere(keep), [two[0], ...placed([keep])]],
    ['immutable-field', everywhere(web()), everywhere(relabelled)],
    ['mass-deletion', [two[0], ...placed([keep, ...many])], [two[0], ...placed([keep])]],
  ])('%s', async (rule, base, head) => {
    expect((await checked(head, base)).ids).toEqual([rule]);
    expect((await checked(base, base)).ids).toEqual([]);
  });

  test.each([
    ['1Gi', '2Gi', []],
    ['900Mi', '1Gi', []],
    ['1Gi', '900Mi', ['immutable-field']],
  ])('a claim from %s to %s', async (before, after, ids) => {
    expect((await checked(everywhere(claim(after)), everywhere(claim(before)))).ids).toEqual(ids);
  });
});

describe('settings', () => {
  const withChecks = (checks) => checked([fleet({ checks }), ...everywhere(secret)]);
  const waiver = { rule: 'plain-text-secret', kind: 'Secret', name: 'db', reason: 'A test password.' };

  test('the Fleet sets a severity', async () => {
    expect(await withChecks({})).toMatchObject({ ok: true, findings: [{ severity: 'warning' }] });
    expect(await withChecks({ severity: { 'plain-text-secret': 'error' } })).toMatchObject({ ok: false });
    expect((await withChecks({ severity: { 'plain-text-secret': 'off' } })).ids).toEqual([]);
  });

  test('a waiver covers its own object alone, and needs a reason', async () => {
    expect((await withChecks({ waivers: [waiver] })).ids).toEqual([]);
    expect((await withChecks({ waivers: [{ ...waiver, cluster: 'east' }] })).findings).toMatchObject([
      { clusters: ['west'] },
    ]);
    expect((await withChecks({ waivers: [{ ...waiver, namespace: 'other' }] })).ids).toHaveLength(1);
    expect((await withChecks({ waivers: [{ ...waiver, reason: ' ' }] })).ok).toBe(false);
  });

  test('a misspelt rule is an error', async () => {
    expect((await withChecks({ severity: { 'plain-text-secrets': 'off' } })).diagnostics).toMatchObject([
      { remedy: expect.stringContaining('plain-text-secret') },
    ]);
  });

  const rule = (schema, more) =>
    object('fleetmoor.dev/v1alpha1', 'CheckRule', 'two-replicas', {
      spec: {
        resourceSelectors: [{ apiVersion: 'apps/v1', kind: 'Deployment' }],
        message: 'it needs two replicas',
        schema,
        ...more,
      },
    });
  const atLeastTwo = { properties: { spec: { properties: { replicas: { minimum: 2 } } } } };

  test("a team's rule", async () => {
    const own = rule(atLeastTwo, { targetCluster: { clusterNames: ['west'] } });
    expect((await checked([own, ...everywhere(web({}, { replicas: 1 }))])).findings).toMatchObject([
      { rule: 'two-replicas', clusters: ['west'] },
    ]);
    expect((await checked([own, ...everywhere(web({}, { replicas: 2 }))])).ids).toEqual([]);
  });

  test('a rule with a misspelt keyword is refused', async () => {
    expect((await checked([rule({ propertes: {} }), ...everywhere(web())])).diagnostics).toMatchObject([
      { severity: 'error', message: expect.stringContaining('propertes') },
    ]);
  });
});

test('SARIF gives each finding its rule and line, and a broken fleet its errors', () => {
  const text = toYaml(everywhere(web({ nme: 'x' })));
  const cwd = scratch();
  writeFiles({ 'my fleet/fleet.yaml': text, 'broken/fleet.yaml': 'a: [\n' }, cwd);
  const sarif = (dir) => JSON.parse(fleetmoor(['check', dir, '--format', 'sarif'], { cwd }).stdout);
  const [{ tool, results }] = sarif('my fleet').runs;
  expect(results).toMatchObject([
    {
      ruleId: 'unknown-field',
      level: 'error',
      locations: [
        {
          physicalLocation: {
            artifactLocation: { uri: 'my%20fleet/fleet.yaml' },
            region: { startLine: lineWith(text, 'nme') },
          },
        },
      ],
    },
  ]);
  expect(tool.driver.rules.map(({ id }) => id)).toContain('unknown-field');
  expect(sarif('broken').runs[0].results[0].level).toBe('error');
});
