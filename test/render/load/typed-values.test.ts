import { expect, test } from 'vitest';
import { cluster, configMap, placed } from '../../support/objects.js';
import { rendered } from '../../support/render.js';

const VALUES = `tag: 1.10
    account: 0123
    country: NO
    sizes: [1.50, 0x10, 2]
    byTag: {'1.10': new}`;
const HEAD = 'apiVersion: fleetmoor.dev/v1alpha1\nkind: Fleet\nmetadata: {name: f}\nspec:\n  values:\n    ';

async function printed(expression, more = {}) {
  const result = await rendered({
    'fleet.yaml': `${HEAD}${VALUES}\n`,
    'east.yaml': [cluster('east')],
    'policy.yaml': placed([configMap('c')]).slice(1),
    'c.yaml.njk': `{% set v = cluster.values %}apiVersion: v1\nkind: ConfigMap\nmetadata: {name: c}\ndata:\n  a: {% filter quote %}${expression}{% endfilter %}\n`,
    ...more,
  });
  return result.get('east', 'ConfigMap').data.a;
}

test.each([
  ['{{ v.tag }} {{ values.account }} {{ v.country }}', '1.10 0123 NO'],
  ['{{ "v" ~ v.tag }} {{ "v" + v.tag }} {{ v.tag | quote }} {{ v.country | lower }}', 'v1.10 v1.10 "1.10" no'],
  ['{{ v.tag | replace(".", "-") }} {{ v.account | length }} {{ v.account | b64enc }}', '1-10 4 MDEyMw=='],
  [
    '{{ v.sizes | join("/") }} {{ v.sizes | sort | last }} {% for s in v.sizes %}{{ s }};{% endfor %}',
    '1.50/0x10/2 0x10 1.50;0x10;2;',
  ],
  ['{{ v.sizes | toJson }} {{ v.sizes | toYaml }}', '[1.50,16,2] - 1.50\n- 0x10\n- 2'],
  ['{{ v.absent | default(v.tag) }} {{ v.tag or 1 }} {{ v.tag if true }} {{ v.byTag[v.tag] }}', '1.10 1.10 1.10 new'],
  ['{{ v.tag * 10 }} {{ v.account + 1 }} {{ v.sizes | sum }} {{ v.tag | round }} {{ v.tag > 1 }}', '11 84 19.5 1 true'],
  ['{% if v.country %}a{% else %}b{% endif %} {{ not v.country }} {{ v.country | default("x", true) }}', 'b true x'],
  [
    '{{ v.country == false }} {{ v.country == "NO" }} {{ v.country in ["NO"] }} {{ v.tag is number }}',
    'true true true true',
  ],
  ['{{ v.sizes | select("even") | join }} {% switch v.tag %}{% case 1.1 %}one{% endswitch %}', '0x102 one'],
])('%s', async (expression, text) => {
  expect(await printed(expression)).toBe(text);
});

test("a cluster's value keeps its spelling too, in JSON, in a list and through an alias", async () => {
  const east =
    '{"apiVersion": "fleetmoor.dev/v1alpha1", "kind": "Cluster", "metadata": {"name": "east"}, "spec": {"values": ';
  expect(await printed('{{ v.tag }}', { 'east.yaml': `[${east}{"tag": 2.0}}}]` })).toBe('2.0');
  expect(await printed('{{ v.tag }}', { 'east.yaml': `${east}{a: &a {tag: 3.00}, <<: *a}}}` })).toBe('3.00');
});
