import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Diagnostics } from '../../../src/base/diagnostics.js';
import { parseValues, readYaml } from '../../../src/base/yaml/read.js';
import { plainSource } from '../../../src/base/yaml/source-text.js';
import { writeYaml } from '../../../src/base/yaml/write.js';
import { writeFiles } from '../../support/files.js';
import { parseAll } from '../../support/render.js';
import { kubectl, lacksKubectl, readByKubectl } from '../../support/tools.js';

const HEAD = 'apiVersion: example.com/v1\nkind: Widget\nmetadata: {name: w}\n';
const PIECES = [
  ...' \n\t\r:#-"\'\\{}[],&*!|>%@`?=~._+0178eExobyn',
  '\u0085',
  '\u2028',
  '\uFEFF',
  '\x7F',
  '\0',
  '\xA0',
  'é',
  '😀',
  'yes',
  'null',
  '---',
  '...',
  'Mi',
];
const tricky = fc.array(fc.constantFrom(...PIECES), { maxLength: 8 }).map((pieces) => pieces.join(''));
const strings = fc.oneof(
  tricky,
  fc.array(tricky, { maxLength: 4 }).map((lines) => `a${lines.join('\n')}`),
  fc.string({ unit: 'binary' }),
);

function read(text) {
  const diagnostics = new Diagnostics();
  const documents = readYaml(plainSource('a.yaml', text), diagnostics);
  return {
    documents,
    said: diagnostics
      .list()
      .map(({ location, message, remedy }) => `${location.line}: ${message}. ${remedy}`)
      .join('\n'),
  };
}

describe('writing', () => {
  test('any string survives, as a key and as a value, in YAML 1.1, YAML 1.2 and our reader', () => {
    const survives = (text) => {
      const value = { list: [text, [text], { [text]: text }], map: { [text]: [text] } };
      const written = writeYaml(value);
      expect(parseValues(written)).toEqual([value]);
      for (const version of ['1.1', '1.2']) expect(parseAll(written, version)).toEqual([value]);
    };
    fc.assert(fc.property(strings, survives), {
      numRuns: 1500,
      examples: [['e3'], ['k'.repeat(2000)], ['__proto__'], ['-.inf']],
    });
  });

  test('any JSON value survives', () => {
    const survives = (json) => {
      const value = { value: JSON.parse(json) };
      expect(
        JSON.stringify(parseValues(writeYaml(value, () => 0))[0], (_, one) =>
          typeof one === 'bigint' ? Number(one) : one,
        ),
      ).toBe(JSON.stringify(value));
    };
    fc.assert(fc.property(fc.json(), survives), { numRuns: 500 });
  });

  test.skipIf(lacksKubectl)('any string survives kubectl and kustomize', () => {
    const spec = { texts: fc.sample(strings, 4000) };
    const text = writeYaml({ apiVersion: 'example.com/v1', kind: 'Widget', metadata: { name: 'w' }, spec });
    expect(readByKubectl(text)[0].spec).toEqual(spec);
    // kustomize cannot carry these, however they are written; a render warns of them.
    spec.texts = spec.texts.filter((one) => !/[\x7F-\x9F\uFFFE\uFFFF]/.test(one));
    const dir = writeFiles({ 'w.yaml': HEAD + writeYaml({ spec }), 'kustomization.yaml': 'resources: [w.yaml]\n' });
    expect(readByKubectl(kubectl(['kustomize', dir]))[0].spec).toEqual(spec);
  });
});

describe('reading', () => {
  test.skipIf(lacksKubectl)('plain scalars, keys, tags and merges mean what they do to kubectl', () => {
    const digits = fc
      .array(fc.constantFrom(...'0189_.+-eExXobBfa:'), { minLength: 1, maxLength: 6 })
      .map((list) => list.join(''));
    const scalars = [
      ...fc.sample(digits, 3000),
      ...'y Y n yEs On OFF ~ Null NULL nULL 2024-01-01 1e400 .5_0 -0 .Nan'.split(' '),
    ].filter((text) => !/^-$|:$/.test(text));
    const text = `${HEAD}base: &base {a: 1, b: 2}\nspec:\n  keys: {on: 1, 0x10: 2, 1.5: 3}\n  tags: [!!str 5, !!float 5, !!binary aGk=, !odd 7]
  merged: [{a: 0, <<: *base, b: 0}, {<<: [{a: 5}, *base]}]\n  tight: "a"#note\n  scalars:\n${scalars.map((one) => `  - ${one}\n`).join('')}`;
    expect(
      JSON.parse(JSON.stringify(parseValues(text)[0].spec, (_, one) => (typeof one === 'bigint' ? Number(one) : one))),
    ).toEqual(readByKubectl(text)[0].spec);
  });

  test('each field knows its line, through aliases and merges too', () => {
    const { documents } = read('a: 1\n---\nbase: &base\n  x: 1\nlist:\n  - one\n  - <<: *base\n    z: 2\n');
    const lineOf = (...path) => documents[1].locate(path).line;
    expect([lineOf('list', 0), lineOf('list', 1, 'z'), lineOf('list', 1, 'x'), lineOf('list', 1, 'absent')]).toEqual([
      6, 8, 4, 7,
    ]);
  });

  const laughs = Array.from(
    { length: 9 },
    (_, level) => `a${level + 1}: &a${level + 1} [${`*a${level},`.repeat(9)}]`,
  ).join('\n');
  test.each([
    ['a repeated key', 'a: 1\nb: 2\na: 3\n', '3: the key "a" is already on line 1'],
    ['a missing separator', `${HEAD}${HEAD}`, 'Put a line of "---"'],
    [
      'a merge conflict',
      'a: 1\n<<<<<<< HEAD\nb: 1\n=======\nb: 2\n>>>>>>> topic\n',
      '2: invalid YAML: a merge conflict',
    ],
    ['non-breaking indentation', 'a:\n\xA0\xA0b: 1\n', '2: a non-breaking'],
    ['a terminal escape', 'a: 1\nb: \x1B[0m\n', '2: the control character U+001B'],
    ['template braces', 'a: {{ b }}\n', '*.yaml.njk'],
    ['infinity', 'a: .inf\n', 'no infinity'],
    ['an alias of itself', 'a: &a [*a]\n', 'no complete anchor'],
    ['an alias bomb', `a0: &a0 x\n${laughs}`, '1,000,000 nodes'],
    ['a long text aliased often', `a: &a ${'x'.repeat(1 << 20)}\nb: [${'*a,'.repeat(20)}]`, '16 MiB'],
    ['deep brackets', '['.repeat(100_000), '200 levels'],
    [
      'depth through aliases',
      `a: &a ${'['.repeat(150)}${']'.repeat(150)}\nb: ${'['.repeat(60)}*a${']'.repeat(60)}`,
      '200 levels',
    ],
  ])('refuses %s', (_, text, words) => {
    const { documents, said } = read(text);
    expect(documents).toEqual([]);
    expect(said).toContain(words);
  });

  test('200 levels are allowed and 201 are not', () => {
    const nested = (levels) => `${'['.repeat(levels)}1${']'.repeat(levels)}`;
    expect([200, 201].map((levels) => read(nested(levels)).documents.length)).toEqual([1, 0]);
  });

  test.each(['a: |hunter2\n  b', 'a: "x\\hunter2"', 'a: "x" hunter2', 'a: *hunter2', 'a: @hunter2'])(
    'never quotes the value in %j',
    (text) => {
      expect(read(text).said).toMatch(/^1: /);
      expect(read(text).said).not.toContain('unter2');
    },
  );
});

describe('large files', () => {
  test('dense JSON is read, and located without a syntax tree', () => {
    const [{ value, locate }] = read(JSON.stringify({ points: Array(3e6).fill(1) })).documents;
    expect(value.points).toHaveLength(3e6);
    expect(locate()).toMatchObject({ line: 1, column: 1 });
  });

  test('JSON means the same to its own reader and to the full parser', () => {
    const odd = fc.constantFrom('{"a":1,"a":2}', '[1e400]', '[-0]', '[-0.0]', '[12345678901234567890]', '["\\ud800"]');
    fc.assert(
      fc.property(fc.oneof(fc.json({ stringUnit: 'binary' }), odd), (json) => {
        const text = `{"spec": ${json}}`;
        const [fast, full] = [read(text), read(`# no longer JSON\n${text}`)];
        expect(fast.documents.map(({ value }) => value)).toEqual(full.documents.map(({ value }) => value));
        expect(fast.said === '').toBe(full.said === '');
      }),
      { seed: 4, numRuns: 500 },
    );
  });
});
