import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import nunjucks from 'nunjucks';
import { describe, expect, test } from 'vitest';
import { expandTemplate } from '../../../src/render/load/template/expand.js';
import { TemplateLibrary } from '../../../src/render/load/template/library.js';
import { openFolder } from '../../../src/render/trees/checkout-tree.js';
import { writeFiles } from '../../support/files.js';
import { cluster, configMap, deployment, fleet, placed } from '../../support/objects.js';
import { refusal, rendered } from '../../support/render.js';

const values = {
  n: 7,
  s: 'Fish & chips',
  list: [3, 1, 2],
  map: { b: 2, a: 1 },
  rows: [
    { k: 'x', on: true },
    { k: 'y', on: false },
  ],
  nil: null,
};
const partials = {
  '_base.njk': 'A{% block one %}base{% endblock %}B{% block two %}{{ title }}{% endblock %}',
  '_middle.njk': '{% extends "_base.njk" %}{% block one %}[{{ super() }}]{% endblock %}',
  '_lib.njk': '{% set answer = 42 %}{% macro pair(a, b="B") %}{{ a }}-{{ b }}{% endmacro %}',
  'parts/_row.njk': '<{{ row }}{% include "./_end.njk" %}',
  'parts/_end.njk': '>',
  '.env': 'TOKEN=hunter2',
};

function expand(text, dir = writeFiles(partials), seconds) {
  writeFiles({ 't.yaml.njk': text }, dir);
  const result = expandTemplate(
    { file: 't.yaml.njk', path: 't.yaml.njk' },
    new TemplateLibrary(openFolder(dir)),
    { values },
    seconds,
  );
  return (
    result.source?.text ??
    result.errors
      .map(({ location, message, remedy }) => `error ${location.file}:${location.line}: ${message}. ${remedy}`)
      .join('\n')
  );
}

test.each([
  '{{ 1 + 2 * 3 - 4 / 2 }} {{ 7 // 2 }} {{ 2 * 7 % 4 }} {{ 2 ** 3 }} {{ -values.n }} {{ "a" ~ 1 + "b" }} {{ (1 + 2) * 3 }}',
  '{{ "7" == values.n }} {{ "7" === values.n }} {{ 2 in values.list }} {{ "z" not in values.map }} {{ 0 or "x" }} {{ 1 and not 0 }}',
  '{{ "y" if values.n > 5 else "n" }}{{ "y" if false }} {{ values.n is odd }} {{ 8 is divisibleby(4) }} {{ values.zip is not defined }} {{ values.nil is null }}',
  '{% if values.n < 1 %}a{% elif values.n < 9 %}b{% else %}c{% endif %}',
  '{% for i in values.list %}{{ loop.index }}{{ loop.revindex0 }}{{ loop.first }}{{ loop.last }}{{ i }};{% endfor %}',
  '{% for k, v in values.map %}{{ k }}={{ v }}{% endfor %}{% for k, v in values.map | dictsort %}{{ k }}{% endfor %}{% for i in [] %}{% else %}none{% endfor %}',
  '{% set total = 0 %}{% for i in range(1, 9, 2) %}{% set total = total + i %}{% endfor %}{{ total }} {{ range(3, 0, -1) }}',
  '{% set a, b = 5 %}{% set text %} x{{ a }} {% endset %}{{ text | trim }}{{ b }}{% filter upper %}loud{% endfilter %}',
  '{% switch values.n %}{% case 1 %}a{% case 7 %}{% case 8 %}b{% default %}c{% endswitch %}',
  '{% macro box(a, b=2) %}({{ a }}{{ b }}{{ caller(9) }}){% endmacro %}{% call(x) box(1, b=3) %}{{ x }}{% endcall %}',
  '{% macro down(n) %}{{ n }}{% if n %}{{ down(n - 1) }}{% endif %}{% endmacro %}{{ down(3) }}',
  '{% import "_lib.njk" as lib %}{% from "_lib.njk" import pair as p, answer %}{{ lib.pair(1) }} {{ p(2, 3) }} {{ answer }}',
  '{% for row in values.list %}{% include "parts/_row.njk" %}{% endfor %}{% include "gone" ignore missing %}',
  '{% extends "_middle.njk" %}{% set title = "T" %}dropped{% block one %}({{ super() }}){% endblock %}',
  'a  {%- if true -%}  b  {%- endif %} {# note #}{% raw %}{{ x }}{% endraw %} {{- " c" }}',
  '{{ values.s | upper | replace("&", "and") | replace(r/i/gi, "!") }} {{ values.s | escape }} {{ values.s | length }} {{ values.s[0] }}',
  '{{ values.list | sort(true) | join("-") }} {{ values.list | sum }} {{ values.rows | selectattr("on") | join(",", "k") }} {{ values.list | select("odd") }}',
  '{{ values.rows | groupby("k") | dump }} {{ "a\\nb" | indent(2, true) }} {{ values.zip | default("d") }} {{ "" | d("e", true) }} {{ "ff" | int(base=16) }}',
  '{% set c = cycler("a", "b") %}{% set j = joiner("+") %}{% for i in range(3) %}{{ j() }}{{ c.next() }}{% endfor %}',
])('gives what Nunjucks itself gives for %s', (text) => {
  const dir = writeFiles(partials);
  const own = new nunjucks.Environment(new nunjucks.FileSystemLoader(dir), { autoescape: false });
  expect(expand(text, dir)).toBe(own.renderString(text, { values }));
});

test.each([
  ['{{ "a\\"\\n" | quote }} {{ 5 | quote }}', '"a\\"\\n" "5"'],
  ['{{ {a: ["no", 1]} | toYaml }}', 'a:\n- "no"\n- 1'],
  ['{{ values.map | toJson }}', '{"b":2,"a":1}'],
  ['{{ "é" | b64enc }} {{ "abc" | sha256 | truncate(8, true, "") }}', 'w6k= ba7816bf'],
  ['{{ values.n | required }} {{ values.a.b.c | default(1) }} {{ values.n | default(values.zip) }}', '7 1 7'],
  ['{{ 10 * 30 // 100 }} {{ not 1 == 2 }}', '3 true'],
  ['{{ values.rows | selectattr("k", "equalto", "y") | join("", "k") }}', 'y'],
])('%s gives %j', (text, expected) => {
  expect(expand(text)).toBe(expected);
});

test.each([
  ['{% if values.lsit %}{% endif %}', 'values.lsit is undefined. Did you mean "list"?'],
  ['{% for x in values.absent %}{% endfor %}', 'values.absent is undefined'],
  ['{{ "a" ~ nobody }}', 'nobody is undefined'],
  ['{{ values.nil }}', 'values.nil is empty'],
  ['{{ values.map }}', 'toJson'],
  ['{{ values.rows | join(",", "kk") }}', 'an item has no kk'],
  ['{{ values.zip | required("Set zip.") }}', 'values.zip is required. Set zip.'],
  ['{{ 1 | qoute }}', 'Did you mean "quote"?'],
  ['{{ values.list | random }}', 'same output'],
  ['{{ 1 / 0 }}', 'not a number'],
  ['\n{% if true %}', 't.yaml.njk:2: invalid template'],
  ['{{ 1 + }}', 'invalid template'],
])('%s is an error', (text, words) => {
  expect(expand(text)).toContain(words);
});

test('every mistake is reported, and none twice', () => {
  expect(
    expand('{{ one }}\n{% set a = two %}{{ a }}\n{% for i in range(3) %}{{ three }}{% endfor %}').match(/njk:\d: \w+/g),
  ).toEqual(['njk:1: one', 'njk:2: two', 'njk:3: three']);
});

describe('a template reaches data only', () => {
  test.each([
    '{{ range.constructor("return 1")() }}',
    '{{ "".constructor.constructor("return 1")() }}',
    '{{ values["__proto__"] }}',
    '{{ constructor }}',
    '{{ values.s.toUpperCase() }}',
    '{{ values.list.push(1) }}',
    '{{ 1 | constructor }}',
    '{{ 1 is constructor }}',
    '{{ [range] | join("", "constructor") }}',
    '{{ values["a\\\\\\"+(1)+//"]() }}',
    '{% from "_lib.njk" import "answer;1" %}',
    '{% include "../outside.txt" %}',
    '{% include "link" %}',
    '{% include "parts/../.env" %}',
    '{% include "to-env" %}',
  ])('%s is refused', (text) => {
    const root = writeFiles({ 'outside.txt': 'hunter2' });
    const dir = writeFiles(partials, join(root, 'fleet'));
    symlinkSync('../outside.txt', join(dir, 'link'));
    symlinkSync('.env', join(dir, 'to-env'));
    expect(expand(text, dir)).toMatch(/^error t.yaml.njk:1: (?!.*hunter2)/);
  });

  test.each([
    ['{% for i in range(10000000000) %}{% endfor %}', '1,000,000'],
    ['{{ "x" | center(1000000000) }}', '1,000,000'],
    ['{% macro f() %}{{ f() }}{{ f() }}{% endmacro %}{{ f() }}', '200 levels'],
    ['{% include "t.yaml.njk" %}', '200 levels'],
    ['{% extends "t.yaml.njk" %}', '200 levels'],
    ['{% set s = "x" %}{% for i in range(99) %}{% set s = s ~ s %}{% endfor %}', '16 MiB'],
    ['{% set s = [1] %}{% for i in range(99) %}{% set s = [s, s] %}{% endfor %}{{ s | dump }}', '16 MiB'],
    [`{% for i in range(99999) %}${'x'.repeat(999)}{% endfor %}`, '16 MiB'],
    ['{% for i in range(9999) %}{% set a = range(999999) %}{% endfor %}', '512 MiB'],
  ])('%s meets its limit', (text, limit) => {
    expect(expand(text)).toContain(limit);
  });

  test.each([
    '{% set r = range(99999) %}{% for a in r %}{% for b in r %}{% endfor %}{% endfor %}',
    `{{ "${'a'.repeat(60)}!" | replace(r/^(a+)+$/, "") }}`,
  ])('%s is stopped by the clock', (text) => {
    expect(expand(text, undefined, 0.2)).toContain('ran past the limit');
  });
});

describe('in a fleet', () => {
  const clusters = [cluster('east'), cluster('west')];

  test('an error in the output points at the line of the template', async () => {
    const text =
      '{% for i in range(5) %}\n# {{ i }}\n{% endfor -%}\n\napiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: a\n{% include "_labels.njk" %}  namespace: 5\n';
    const errors = await refusal({
      'c.yaml': clusters,
      'a.yaml.njk': text,
      '_labels.njk': '  labels:\n    a: {{ 1 }}\n',
    });
    expect(errors).toContain('_labels.njk:2:5: error: metadata.labels.a');
    expect(errors).toMatch(/a.yaml.njk:9:\d+: error: metadata.namespace/);
  });

  test('one template may declare the clusters that another reads through a macro', async () => {
    const result = await rendered({
      'fleet.yaml': [fleet({ values: { sites: ['a', 'b'] } }), placed([configMap('site')])[1]],
      'z.yaml.njk':
        '{% for site in values.sites %}\n---\n{apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: {{ site }} } }\n{% endfor %}',
      '_m.njk': '{% macro here() %}{{ cluster.name }}/{{ clusters | length }}{% endmacro %}',
      'a.yaml.njk':
        '{% import "_m.njk" as m %}apiVersion: v1\nkind: ConfigMap\nmetadata: {name: site}\ndata:\n  at: {{ m.here() }}',
    });
    expect(['a', 'b'].map((name) => result.get(name, 'ConfigMap').data.at)).toEqual(['a/2', 'b/2']);
  });

  test.each(['cluster.name', 'clusters | length'])('one that reads %s may not declare a Cluster', async (reads) => {
    const text = `apiVersion: fleetmoor.dev/v1alpha1\nkind: Cluster\nmetadata:\n  name: x{{ ${reads} }}`;
    expect(await refusal({ 'c.yaml': clusters, 'a.yaml.njk': text })).toContain('cannot yield');
  });

  test('a value that only some clusters lack is reported once, with their names', async () => {
    const errors = await refusal({
      'c.yaml': [...clusters, cluster('north', { region: 'n' })],
      'a.yaml.njk': '# {{ cluster.region }}',
    });
    expect(errors.match(/error: .*/g)).toEqual(['error: cluster.region is undefined (for east and west)']);
  });

  test('a per-cluster workload is still divided, and a share with no object is not lost in silence', async () => {
    const web = deployment('web', { replicas: 4, container: { image: 'app:{{ cluster.name }}' } });
    const files = { 'c.yaml': [...clusters, placed([web], { replicaScheduling: {} })[1]] };
    const result = await rendered({ ...files, 'a.yaml.njk': [web] });
    expect(result.replicas()).toEqual({ east: 2, west: 2 });
    expect(result.get('west', 'Deployment').spec.template.spec.containers[0].image).toBe('app:west');
    const partial = await rendered({
      ...files,
      '_a.njk': [web],
      'a.yaml.njk': '{% if cluster.name == "east" %}{% include "_a.njk" %}{% endif %}',
    });
    expect(partial.warnings).toContain('loses the replicas divided to west');
  });
});
