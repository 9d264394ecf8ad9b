import { expect, test } from 'vitest';
import { cluster, configMap, deployment, object, only } from '../../support/objects.js';
import { refusal, rendered } from '../../support/render.js';

const clusters = ['a', 'b', 'c', 'd'].map((name) => cluster(name));
const policy = (to, selector) =>
  object('policy.karmada.io/v1alpha1', 'ClusterPropagationPolicy', to, {
    spec: { resourceSelectors: [selector], placement: only(to) },
  });

test('a narrower wildcard wins, and any selector by kind beats them all', async () => {
  const ladder = [
    policy('a', { apiVersion: '*', kind: '*' }),
    policy('b', { apiVersion: 'apps/*', kind: '*' }),
    policy('c', { apiVersion: '*', kind: '*', name: 'web' }),
    policy('d', { apiVersion: 'apps/v1', kind: 'Deployment' }),
  ];
  for (const [index, { metadata }] of ladder.entries()) {
    const result = await rendered([...clusters, deployment('web'), configMap('conf'), ...ladder.slice(0, index + 1)]);
    expect([result.holding('Deployment'), result.holding('ConfigMap')]).toEqual([[metadata.name], ['a']]);
  }
});

test.each([
  { apiVersion: 'apps/v*', kind: '*' },
  { apiVersion: '*', kind: 'Deploy*' },
])('half a wildcard, as in %j, is warned of', async (selector) => {
  const result = await rendered([...clusters, deployment('web'), policy('a', selector)]);
  expect([result.holding('Deployment'), result.warnings]).toEqual([[], expect.stringContaining('must stand alone')]);
});

test("a cluster's folder is its own, whatever a policy says, and Flux's bootstrap in it is left out", async () => {
  const result = await rendered({
    'fleet.yaml': [
      cluster('a'),
      cluster('b', { path: './sites/b/' }),
      policy('a', { apiVersion: '*', kind: '*' }),
      configMap('shared'),
    ],
    'sites/b/own.yaml': [configMap('kube-system/own')],
    'sites/b/flux-system/kustomization.yaml': 'resources: [sync.yaml]',
    'sites/b/flux-system/sync.yaml': [configMap('flux-system/sync')],
  });
  expect([result.warnings, ...['a', 'b'].map((name) => result.all(name).map(({ metadata }) => metadata.name))]).toEqual(
    ['', ['shared'], ['own']],
  );
});

test('a folder that is not there is no empty one', async () => {
  expect(await refusal([cluster('a', { path: 'sites/a' })])).toContain('there is no folder sites/a');
});
