import { expect, test } from 'vitest';
import YAML from 'yaml';
import { mergeDeep } from '../../src/base/json.js';
import { readFiles } from '../support/files.js';
import { app, member } from '../support/mesh.js';
import { cluster, configMap, deployment, namespace, object, overriding, placed, service } from '../support/objects.js';
import { parseAll, rendered } from '../support/render.js';
import { blocksIn, PAGES, rowsIn, unquoted } from './pages.js';

const API_VERSIONS = {
  Fleet: 'fleetmoor.dev/v1alpha1',
  Cluster: 'fleetmoor.dev/v1alpha1',
  PropagationPolicy: 'policy.karmada.io/v1alpha1',
  Service: 'v1',
};

/** What the manual's declarations speak of. */
const SHOP = [
  member('east', 'us-east-2'),
  member('west', 'us-west-2'),
  member('apps'),
  member('data'),
  cluster('prod', { labels: { tier: 'prod' } }),
  namespace('shop'),
  ...app('orders', ['east', 'west']),
  ...app('web', ['east', 'west', 'prod']),
];

/** The manual leaves out what its page has made plain. One without a kind is a Cluster's. */
function completed({ kind = 'Cluster', metadata, ...rest }) {
  const own = { name: 'sample', namespace: kind === 'PropagationPolicy' ? 'shop' : undefined };
  return {
    apiVersion: API_VERSIONS[kind],
    kind,
    metadata: metadata ?? own,
    ...(kind === 'Service' && { spec: service('sample').spec }),
    ...rest,
  };
}

const FROM_EXAMPLES = { 'docs/charts.md': 'examples/addon', 'docs/kustomize.md': 'examples/overlays' };
const blocks = PAGES.flatMap((page) => blocksIn(page, 'yaml').map((text) => [page, parseAll(text).filter(Boolean)]));

test.each(blocks.filter(([page]) => !FROM_EXAMPLES[page]))('a block of %s renders', async (_, documents) => {
  const given = documents.map(completed);
  const isReplaced = ({ kind, metadata }) =>
    kind === 'Cluster' && given.some((one) => one.kind === kind && one.metadata.name === metadata.name);
  const files = {
    'shop.yaml': SHOP.filter((one) => !isReplaced(one)),
    'clusters/east/own.yaml': [namespace('own')],
    ...(given.length > 0 && { 'page.yaml': given }),
  };
  expect((await rendered(files)).warnings).not.toMatch(/page.yaml.*(is not read|has no effect|skipped)/);
});

test.each(blocks.filter(([page]) => FROM_EXAMPLES[page]))('a block of %s is from its example', (page, documents) => {
  const texts = Object.entries(readFiles(FROM_EXAMPLES[page])).flatMap(([path, text]) =>
    path.includes('templates/') ? [] : text,
  );
  const contains = (one) =>
    Array.isArray(one) || typeof one !== 'object'
      ? one
      : expect.objectContaining(Object.fromEntries(Object.entries(one).map(([key, value]) => [key, contains(value)])));
  for (const document of documents) expect(texts.flatMap((text) => parseAll(text))).toContainEqual(contains(document));
});

test.each(rowsIn('docs/placement.md', '`placement`'))(
  '%s gives the replicas of its row',
  async (placement, ...counts) => {
    const rows = rowsIn('docs/placement.md', 'Cluster');
    const clusters = rows.map(([name, region, tier, pods]) =>
      cluster(unquoted(name), { region, labels: { tier }, pods }),
    );
    const replicas = (
      await rendered([
        ...clusters,
        ...placed([deployment('shop/web', { replicas: 6 })], YAML.parse(unquoted(placement))),
      ])
    ).replicas();
    expect(clusters.map(({ metadata }) => String(replicas[metadata.name] ?? ''))).toEqual(counts);
  },
);

test.each(blocksIn('docs/overrides.md', 'yaml example').map((text) => parseAll(text)))(
  'an override gives what the manual shows, %#',
  async (part, overriders, wanted) => {
    const given = mergeDeep(part.kind ? object('', '', 'shop/web') : deployment('shop/web'), part);
    const result = await rendered([cluster('east'), ...placed([given]), overriding([given], overriders)]);
    expect(result.get('east', given.kind)).toMatchObject(wanted);
  },
);

test('templates give what the manual shows', async () => {
  const page = 'docs/templates.md';
  const values =
    'apiVersion: fleetmoor.dev/v1alpha1\nkind: Fleet\nmetadata: {name: shop}\nspec:\n  values: { tag: 1.10, account: 0123, country: NO }\n';
  const [rows, [template], [wanted]] = [
    rowsIn(page, 'Template').filter(([one]) => one.includes('{{')),
    blocksIn(page, 'yaml template'),
    blocksIn(page, 'yaml result'),
  ];
  const lines = rows.map(([written], index) => `  row${index}: |-\n    ${unquoted(written)}\n`).join('');
  const result = await rendered({
    'fleet.yaml': values,
    'site.yaml.njk': template + lines,
    'rest.yaml': [cluster('east', { region: 'us-east' }), ...placed([configMap('site')]).slice(1)],
  });
  expect(result.get('east', 'ConfigMap').data).toEqual({
    ...YAML.parse(wanted).data,
    ...Object.fromEntries(rows.map(([, text], index) => [`row${index}`, unquoted(text)])),
  });
});
