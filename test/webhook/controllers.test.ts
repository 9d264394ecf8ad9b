import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import YAML from 'yaml';
import { driftedFields } from '../../src/compare/drift.js';
import { identityOf } from '../../src/model/kube/identity.js';
import { guarding, set } from '../support/deciding.js';
import { review, scaleReview } from '../support/guard.js';
import { autoscaler, configMap, deployment, namespace, object, podTemplate, service } from '../support/objects.js';

const account = (id) => ({ user: `system:serviceaccount:${id}` });
const OPERATOR = account('tools:operator');
const MAIN = '/spec/template/spec/containers/0';

describe("a Go controller's whole object", () => {
  const container = {
    resources: { limits: { cpu: '1000m', memory: '1024Mi' } },
    tty: false,
    env: [{ name: 'A', value: '1000m' }],
    securityContext: { privileged: false },
  };
  const spec = {
    replicas: 0,
    paused: false,
    note: '',
    steps: [],
    every: '2h',
    version: '1.10',
    strategy: { canary: {} },
    selector: { matchLabels: { a: '' } },
    nodeSelector: {},
  };
  const widget = object('example.com/v1', 'Widget', 'shop/one', {
    spec: { ...spec, template: podTemplate('one', { container }) },
  });
  const RESPELT = [
    [`${MAIN}/resources/limits`, { cpu: '1', memory: '1Gi' }],
    [`${MAIN}/resources/requests`, {}],
    [`${MAIN}/tty`, undefined],
    ['/spec/paused', undefined],
    ['/spec/note', undefined],
    ['/spec/steps', undefined],
    ['/spec/nodeSelector', undefined],
    ['/spec/every', '2h0m0s'],
    ['/spec/advanced', { scaling: {} }],
  ];
  const CHANGED = [
    [`${MAIN}/resources/limits/memory`, '1G'],
    [`${MAIN}/env/0/value`, '1'],
    [`${MAIN}/securityContext/privileged`, undefined],
    ['/spec/template/spec/automountServiceAccountToken', false],
    ['/spec/replicas', undefined],
    ['/spec/paused', true],
    ['/spec/enabled', false],
    ['/spec/every', '2h0m1s'],
    ['/spec/version', '1.1'],
    ['/spec/strategy/canary', undefined],
    ['/spec/selector/matchLabels/a', undefined],
    ['/spec/podSelector', {}],
  ];

  test('passes however it is respelt, and never with a real change among that', async () => {
    const { live, ask, state } = await guarding([widget]);
    const managedFields = [{ manager: 'operator' }];
    fc.assert(
      fc.property(fc.subarray(RESPELT), fc.subarray(CHANGED, { maxLength: 1 }), (respelt, changed) => {
        const sent = [...respelt, ...changed].reduce((all, [pointer, value]) => set(all, pointer, value), live);
        expect(ask(review(live, sent, OPERATOR)).allowed).toBe(changed.length === 0);
        const stored = set(sent, '/metadata/managedFields', managedFields);
        expect(driftedFields(state.get(identityOf(live)), stored, state)).toHaveLength(changed.length);
      }),
      { numRuns: 400 },
    );
  });

  test('a person may respell only what Kubernetes gives a meaning', async () => {
    const { edit } = await guarding([widget]);
    expect(RESPELT.map(([pointer, value]) => edit(pointer, value).allowed)).toEqual(
      RESPELT.map(([pointer]) => pointer.startsWith(MAIN)),
    );
  });
});

describe('the rule that a denial gives', () => {
  const web = deployment('shop/web', { replicas: 1, container: { ports: [{ containerPort: 80 }] } });
  const many = Object.fromEntries(Array.from({ length: 30 }, (_, index) => [`key"${index}: {}`, 'hunter2']));

  test.each([
    ['a change', web, (live) => set(live, `${MAIN}/image`, 'app:2'), OPERATOR],
    ['a keyed item', web, (live) => set(live, `${MAIN}/ports/0/name`, 'http'), OPERATOR],
    ['a deletion', web, () => null, OPERATOR],
    ['many keys', object('v1', 'Secret', 'shop/db'), (live) => set(live, '/stringData', many), OPERATOR],
    [
      'a mutation of an annotated object',
      web,
      (live) => set(set(live, '/metadata/annotations/a', 'b'), '/spec/template/spec/runtimeClassName', 'x'),
      {},
    ],
  ])('allows %s once it is pasted, and no more', async (_, target, change, caller) => {
    const { live, ask } = await guarding([target]);
    const { message } = ask(review(live, change(live), caller));
    expect(message).not.toContain('hunter2');
    const rule = YAML.parse(message.split('guard.ignore: ')[1]);
    const after = await guarding([target], { ignore: [rule] });
    expect(after.ask(review(live, change(live), caller)).allowed).toBe(true);
    const other = caller.user
      ? review(live, change(live), account('tools:other'))
      : review(live, set(live, `${MAIN}/image`, 'x'));
    expect(after.ask(other).allowed).toBe(false);
  });
});

test.each([
  ['flagger', deployment('shop/web', { replicas: 1 }), '/spec/replicas', 0, 'projectcontour'],
  [
    'argo-rollouts',
    object('apisix.apache.org/v2', 'ApisixRoute', 'r', { spec: { http: [{ backends: [{ weight: 1 }] }] } }),
    '/spec/http/0/backends/0/weight',
    9,
    'argo-rollouts',
  ],
  ['cert-manager', object('v1', 'Secret', 'tls'), '/data', { 'tls.crt': 'eA==' }, 'cert-manager'],
  [
    'ebs-csi-controller-sa',
    object('v1', 'PersistentVolume', 'disk', { spec: { capacity: { storage: '1Gi' } } }),
    '/spec/capacity/storage',
    '2Gi',
    'kube-system',
  ],
])('%s is trusted with its field in its own namespace alone', async (name, target, pointer, value, home) => {
  const { edit } = await guarding([target]);
  expect([home, 'shop'].map((space) => edit(pointer, value, account(`${space}:${name}`)).allowed)).toEqual([
    true,
    false,
  ]);
});

test.each([
  [autoscaler('shop/web', 'web'), false],
  [set(autoscaler('shop/web', 'web'), '/spec/minReplicas', 0), true],
  [object('keda.sh/v1alpha1', 'ScaledObject', 'shop/web', { spec: { scaleTargetRef: { name: 'web' } } }), true],
  [
    object('keda.sh/v1alpha1', 'ScaledObject', 'shop/web', {
      spec: { scaleTargetRef: { name: 'web' }, minReplicaCount: 2 },
    }),
    false,
  ],
])('an autoscaled workload may be stopped only if its autoscaler may choose that (%#)', async (scaler, allowed) => {
  const { live, ask, edit, state } = await guarding([deployment('shop/web', { replicas: 2 }), scaler]);
  const drift = driftedFields(state.get(identityOf(live)), set(live, '/spec/replicas', 0), state);
  expect([
    ask(scaleReview(live, 'deployments', [3, 0])).allowed,
    edit('/spec/replicas', 0).allowed,
    drift.length === 0,
  ]).toEqual(Array(3).fill(allowed));
  expect([edit('/spec/replicas', 7).allowed, edit('/spec/replicas', 0, account('keda:keda-operator')).allowed]).toEqual(
    [true, true],
  );
});

test("a rule that names a v1 autoscaler's target still covers it", async () => {
  const old = {
    ...set(autoscaler('shop/web', 'web'), '/spec/targetCPUUtilizationPercentage', 70),
    apiVersion: 'autoscaling/v1',
  };
  const editing = async (guard) =>
    (await guarding([old], guard)).edit('/spec/targetCPUUtilizationPercentage', 50).allowed;
  expect([await editing({}), await editing({ ignore: [{ paths: ['/spec/targetCPUUtilizationPercentage'] }] })]).toEqual(
    [false, true],
  );
});

test('containers keep their order, and a headless Service may be made as it is in the repo', async () => {
  const containers = ['a', 'b'].map((name) => ({ name, image: 'app:1' }));
  const { edit } = await guarding([deployment('web', { containers })]);
  expect(edit('/spec/template/spec/containers', containers.toReversed()).message).toContain('another order');
  const { live, ask } = await guarding([set(service('db'), '/spec/clusterIP', 'None')]);
  expect(ask(review(null, set(live, '/spec/clusterIPs', ['None']))).allowed).toBe(true);
});

test('a Namespace that is not in the repo may be deleted unless it holds what is', async () => {
  const { ask } = await guarding([configMap('theirs/conf')], { breakGlass: { users: ['pager'] } });
  expect(ask(review(namespace('theirs'), null)).message).toMatch(
    /^Namespace theirs holds ConfigMap theirs\/conf, which is managed/,
  );
  const others = [
    review(namespace('other'), null),
    review(namespace('theirs'), null, { user: 'pager' }),
    review(namespace('theirs'), namespace('theirs', { labels: { a: 'b' } })),
  ];
  expect(others.map((one) => ask(one).allowed)).toEqual([true, true, true]);
});
