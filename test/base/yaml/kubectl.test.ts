import { spawnSync } from 'node:child_process';
import { devNull } from 'node:os';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Diagnostics, isError } from '../../../src/base/diagnostics.js';
import { toJsonText } from '../../../src/base/json.js';
import { readYaml } from '../../../src/base/yaml/read.js';
import { plainSource } from '../../../src/base/yaml/source-text.js';
import { readFiles, writeFiles } from '../../support/files.js';
import { lacksKubectl } from '../../support/tools.js';

const header = (index) => `apiVersion: example.com/v1\nkind: Sample\nmetadata: {name: n${index}}\n`;

/** Each text's `spec`, by its index. kubectl goes on past a file that it refuses. */
function specsByKubectl(texts) {
  const dir = writeFiles(Object.fromEntries(texts.map((text, index) => [`${index}.yaml`, text])));
  const { stdout } = spawnSync('kubectl', ['annotate', '--local', '-f', dir, 'a=b', '-o', 'jsonpath={@}{"\\n"}'], {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    env: { ...process.env, KUBECONFIG: devNull },
  });
  const objects = stdout.trim().split('\n').map(JSON.parse);
  return new Map(objects.map(({ metadata, spec }) => [Number(metadata.name.slice(1)), spec ?? null]));
}

/** What kubectl reads, and we refuse on purpose. */
const LOSES_SOMETHING = /is already on line|a key is empty|a map is used as a key|invisible space/;

/** The bodies that kubectl reads, and that we read otherwise or not at all. */
function disagreements(bodies) {
  const texts = bodies.map((body, index) => header(index) + body);
  const theirs = specsByKubectl(texts);
  const differing = [...theirs].filter(([index, spec]) => {
    const diagnostics = new Diagnostics();
    const [document] = readYaml(plainSource('', texts[index]), diagnostics);
    const error = diagnostics.list().find(isError);
    if (error) return !LOSES_SOMETHING.test(error.message);
    return !expect
      .objectContaining({ spec })
      .asymmetricMatch({ spec: JSON.parse(toJsonText(document.value.spec ?? null)) });
  });
  return { read: theirs.size, differing: differing.map(([index]) => bodies[index]) };
}

const BREAK = fc.constantFrom(' ', ' ', '\n', '\n ', '\n  ', '\n    ', '\n      ', '\n\n  ');
const WORDS = fc.array(fc.tuple(fc.constantFrom('one', 'b c', '1', 'x:y', 'a#b', '-v'), BREAK), {
  minLength: 1,
  maxLength: 3,
});
const TEXT = fc
  .tuple(fc.constantFrom('', "'", '"'), WORDS, fc.constantFrom('end', 'k: v', '- i', '# c'))
  .map(([quote, words, last]) => quote + words.flat().join('') + (quote ? last : 'end') + quote);

const { flow: FLOW } = fc.letrec((tie) => ({
  flow: fc.oneof({ maxDepth: 3 }, TEXT, tie('list'), tie('map')),
  list: fc
    .tuple(fc.array(fc.tuple(BREAK, tie('flow')), { maxLength: 3 }), BREAK)
    .map(([items, last]) => `[${items.map((item) => item.join('')).join(',')}${last}]`),
  map: fc
    .tuple(fc.array(fc.tuple(BREAK, BREAK, tie('flow')), { maxLength: 3 }), BREAK)
    .map(([items, last]) => `{${items.map(([a, b, value], index) => `${a}k${index}:${b}${value}`).join(',')}${last}}`),
}));

const PLACES = [
  (value) => `spec: ${value}\n`,
  (value) => `spec:\n  a: ${value}\n  b: |\n    two\n  c: 3\n`,
  (value) => `spec:\n- a:\n    b: ${value} # note\n    c: three\n      four\n- ${value}\n- five\n`,
];

const SAMPLE = `spec:
  a: one two # note
  b:
  - x: "q\\t"
    z: [1, 'r', {k: v, l: []}]
  - &m {u: -1.5}
  - <<: *m
    t: >-
      one

       two
  c: |
    text
  ? d
  : !!str 010
`;
/** A tag with punctuation in it, `?` before a word in brackets, and a `|` on a line of its own. */
const NOT_FOLLOWED = /!(?!!\w*\s)\S*[!,[\]'?]|[[{,] ?\?\S|\n *[|>]-?\n/;
const PIECES = [...' \n\t#:-"\'[]{},|>&*!?%@`\\~.1a', ': ', '- ', ' #', '\n  ', '  '];
const RUNS = { seed: Number(process.env.SEED ?? 3), numRuns: Number(process.env.RUNS ?? 1500) };

describe.skipIf(lacksKubectl)('whatever kubectl reads, we read alike', () => {
  test('quoted text and brackets that go on at any indentation', () => {
    const bodies = fc.sample(fc.tuple(fc.constantFrom(...PLACES), FLOW), RUNS).map(([place, value]) => place(value));
    const { read, differing } = disagreements(bodies);
    expect(read).toBeGreaterThan(bodies.length / 2);
    expect(differing).toEqual([]);
  });

  test('a file with one slip of the hand', () => {
    const edits = fc.sample(
      fc.noBias(fc.tuple(fc.integer({ min: 6, max: SAMPLE.length }), fc.nat(2), fc.constantFrom('', ...PIECES))),
      RUNS,
    );
    const bodies = edits.map(([at, cut, piece]) => SAMPLE.slice(0, at) + piece + SAMPLE.slice(at + cut));
    const { read, differing } = disagreements(bodies.filter((body) => !NOT_FOLLOWED.test(body)));
    expect(read).toBeGreaterThan(edits.length / 4);
    expect(differing).toEqual([]);
  });

  test('real files', () => {
    const documents = ['examples', ...(process.env.EXTRA_MANIFESTS?.split(':') ?? [])]
      .flatMap((folder) => Object.entries(readFiles(folder)))
      .flatMap(([path, text]) => (/\.ya?ml$/.test(path) ? text.split(/^---.*\n/m) : []));
    const { read, differing } = disagreements(documents.map((text) => `spec:\n${text.replace(/^(?=.)/gm, ' ')}`));
    expect(read).toBeGreaterThan(100);
    expect(differing).toEqual([]);
  });
});
