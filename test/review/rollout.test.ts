import { describe, expect, test } from 'vitest';
import { formatDiff } from '../../src/present/diff-text.js';
import { formatReview } from '../../src/present/review-markdown.js';
import { app, calls, istio, member, weights } from '../support/mesh.js';
import { cluster, configMap, deployment, fleet, namespace, object, only, placed, synced } from '../support/objects.js';
import { refusal } from '../support/render.js';
import { checked, diffOf } from '../support/review.js';

const CANARY = { name: 'canary', clusters: { clusterNames: ['east'] } };
const waves = [
  { ...CANARY, soak: '90m' },
  { name: 'prod', approval: true },
];
const checks = { severity: { 'missing-reference': 'off' } };
const base = (more) => [
  synced('argocd', { rollout: { waves }, checks, ...more }),
  member('east'),
  member('west'),
  namespace('shop'),
  ...app('web', ['east', 'west']),
];
const ordersIn = (name, pod, more) => [...base(more), ...app('orders', [name], pod), calls('web', 'orders')];
const mixed = async (before, after) =>
  (await checked(after, before)).findings.map(({ severity, rule, message }) => `${severity} ${rule} ${message}`);

test.each([
  [
    [{ name: 'canary', clusters: { labelSelector: { matchLabels: { tier: 'none' } } } }, { name: 'prod' }],
    'canary matches no cluster',
  ],
  [[CANARY, { ...CANARY, name: 'again' }, { name: 'prod' }], 'again matches no cluster'],
  [[CANARY], 'takes all clusters that are left'],
  [[{ name: 'all' }, { name: 'prod' }], 'would leave none'],
  [[CANARY, { name: 'canary' }], 'listed twice'],
  [[{ name: 'all', soak: '1 day' }], 'soak is not valid'],
  [[{ name: 'all', maxUnreachable: '150%' }], 'maxUnreachable is not valid'],
])('the waves %j are refused', async (given, words) => {
  expect(await refusal([synced('flux', { rollout: { waves: given } }), cluster('east'), cluster('west')])).toMatch(
    new RegExp(`fleet.yaml:\\d+:\\d+.*${words}`),
  );
});

test('rollout needs git', async () => {
  expect(await refusal([fleet({ rollout: { waves: [{ name: 'all' }] } }), cluster('east')])).toContain(
    'rollout needs git',
  );
});

describe('mixed-state', () => {
  const strict = { mesh: { strictMutualTLS: true, leastPrivilege: true } };

  test.each([
    ['a move', ordersIn('west'), ordersIn('east')],
    ['a move the other way, under least privilege', ordersIn('east', {}, strict), ordersIn('west', {}, strict)],
    ['a retirement', ordersIn('east', {}, strict), [...base(strict), calls('web', 'web')]],
    ...[
      [{ east: 100 }, { west: 100 }],
      [
        { west: 100, east: 0 },
        { east: 50, west: 50 },
      ],
    ].map((pair) => [
      'new weights',
      ...pair.map((one) => [
        ...base(),
        ...app('orders', ['east', 'west']),
        calls('web', 'orders'),
        weights('orders', one),
      ]),
    ]),
  ])('%s is sound', async (_, before, after) => {
    expect(await mixed(before, after)).toEqual([]);
  });

  test('a new account that callers do not know yet is an error', async () => {
    expect(
      await mixed(ordersIn('east', {}, strict), ordersIn('east', { serviceAccountName: 'other' }, strict)),
    ).toEqual([
      expect.stringMatching(
        /^error mixed-state Dependency admiral\/web: in the step make of the wave canary, calls to default.orders.global can fail: the caller does not know the account/,
      ),
    ]);
  });

  test("a user's route that runs ahead of its subset is an error", async () => {
    const version = (name) => [
      ...ordersIn('west'),
      ...placed(
        [
          istio('VirtualService', 'shop/own', {
            hosts: ['default.orders.global'],
            http: [{ route: [{ destination: { host: 'default.orders.global', subset: name } }] }],
          }),
        ],
        only('east'),
      ),
      ...placed(
        [istio('DestinationRule', 'shop/own', { host: 'default.orders.global', subsets: [{ name }] })],
        only('east'),
      ),
    ];
    expect(await mixed(version('one'), version('two'))).toContainEqual(
      expect.stringMatching(/^error mixed-state.*the gateway of west has no entry/),
    );
  });

  test('a new call that may come before its provider is a warning', async () => {
    expect(await mixed(base(), ordersIn('west'))).toEqual([
      expect.stringMatching(/^warning mixed-state.*are new here/),
    ]);
    expect(await mixed(base(), ordersIn('east'))).toEqual([]);
  });

  test('a quota that holds each commit, but not both at once, names the step', async () => {
    const quota = placed([object('v1', 'ResourceQuota', 'shop/pods', { spec: { hard: { pods: '4' } } })]);
    const both = (one, other) => [
      ...base(),
      ...quota,
      ...app('orders', [one], { replicas: 3 }),
      ...app('mail', [other], { replicas: 3 }),
    ];
    const { findings } = await checked(both('east', 'west'), both('west', 'east'));
    expect(findings).toMatchObject([
      {
        rule: 'quota-exceeded',
        message: expect.stringContaining('in the step make of the wave canary'),
        remedy: expect.stringContaining('Make room for both'),
      },
    ]);
  });

  test('without rollout, none of this is looked at', async () => {
    const plain = (objects) => [synced('argocd', { ...strict, checks }), ...objects.slice(1)];
    const { findings, rollout } = await checked(
      plain(ordersIn('east', { serviceAccountName: 'other' })),
      plain(ordersIn('east')),
    );
    expect([findings, rollout]).toEqual([[], undefined]);
  });
});

test('diff gives the steps, the overlaps, and what is untested or unseen', async () => {
  const secret = (value) => placed([object('v1', 'Secret', 'shop/key', { stringData: { value } })]);
  const diff = await diffOf(
    [...ordersIn('west'), ...secret('one')],
    [...ordersIn('east'), ...secret('two'), ...placed([configMap('shop/late')], only('west'))],
  );
  expect(formatDiff(diff, false)).toContain(`Rollout: 5 steps, at least 3h
  1. make canary: east, then a soak of 1h30m
  2. make prod: west, after approval
  3. route canary: east, then a soak of 1h30m
  4. route prod: west
  5. prune prod: west

Old and new copies run at once
  Deployment shop/orders: 2 replicas in all, until it is pruned in west

No earlier wave tests
  ConfigMap shop/late, which first changes in prod

The gate cannot see
  Secret shop/key: Secrets are not read
`);
  expect(formatReview(diff, [])).toContain('#### Rollout: 5 steps, at least 3h\n\n- `1. make canary');
});

test('a Job is not held when it moves, as it would run twice', async () => {
  const { template } = deployment('shop/once', { restartPolicy: 'Never' }).spec;
  const job = (name) => [
    ...base(),
    ...placed([object('batch/v1', 'Job', 'shop/once', { spec: { template } })], only(name)),
  ];
  expect((await diffOf(job('east'), job('west'))).rollout).toMatchObject({
    overlaps: [],
    steps: [{ pass: 'make' }, { pass: 'make' }],
  });
});
