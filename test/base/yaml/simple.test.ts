import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Diagnostics } from '../../../src/base/diagnostics.js';
import { readFullYaml } from '../../../src/base/yaml/full.js';
import { readYaml } from '../../../src/base/yaml/read.js';
import { readSimpleYaml } from '../../../src/base/yaml/simple.js';
import { plainSource } from '../../../src/base/yaml/source-text.js';
import { readFiles } from '../../support/files.js';

function outcome(read, text) {
  const diagnostics = new Diagnostics();
  const documents = read(plainSource('a.yaml', text), diagnostics);
  return {
    documents: documents.map(({ value, locate }) => [value, locate(['metadata']), locate()]),
    found: diagnostics.list(),
  };
}

const SAMPLE = `# top
---
a: one two # note
b:
- x: "q"
  z: [1, 'r', {k: v:1, l: []}]
-   u: -1.5
    t:
      - |-
        one

          two
      - http://h#f
c: |
  text
d:
  e:
  f: 010
---
---
metadata: {name: n1}
`;
const PIECES = [
  ...' \n#:-"\'[]{},|>&*!?%@`\\~.1a',
  ': ',
  '- ',
  ' #',
  '\n  ',
  '  ',
  '---',
  '\n...\n',
  'y',
  '.inf',
  'a: ',
  '<<: ',
];

test('whatever the line reader accepts, the full parser reads alike', () => {
  const edit = fc.tuple(fc.nat(SAMPLE.length), fc.nat(3), fc.constantFrom('', ...PIECES));
  let accepted = 0;
  fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      const text = edits.reduce((all, [at, cut, piece]) => all.slice(0, at) + piece + all.slice(at + cut), SAMPLE);
      if (!readSimpleYaml(text)) return;
      accepted++;
      expect(outcome(readYaml, text)).toEqual(outcome(readFullYaml, text));
    }),
    { seed: 6, numRuns: Number(process.env.RUNS ?? 6000) },
  );
  expect(accepted).toBeGreaterThan(500);
});

test('it reads the examples as the full parser does', () => {
  const texts = Object.values(readFiles('examples')).filter(readSimpleYaml);
  expect(texts.length).toBeGreaterThan(20);
  for (const text of texts) expect(outcome(readYaml, text)).toEqual(outcome(readFullYaml, text));
});
