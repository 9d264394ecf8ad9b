import fc from 'fast-check';
import { expect, test } from 'vitest';
import { substitute } from '../../../src/render/expand/kustomize/substitute.js';

const variables = new Map([
  ['A', 'one.two.three'],
  ['EMPTY', ''],
]);

test.each([
  ['$A ${A} $${A} $$', '$A one.two.three ${A} $'],
  ['${NONE:=x} ${EMPTY:-y} ${NONE=${A:0:3}}', 'x y one'],
  ['${#A} ${A^} ${A^^} ${A:4} ${A:4:3}', '13 One.two.three ONE.TWO.THREE two.three two'],
  ['${A#*.} ${A##*.} ${A%.*} ${A%%.*}', 'two.three three one.two one'],
  ['${A/./-} ${A//./\\/} ${A/#one/1} ${A/%three/3}', 'one-two.three one/two/three 1.two.three one.two.3'],
])('%s', (text, expected) => expect(substitute(text, variables)).toBe(expected));

test.each(['${NONE}', '${A', '${a.b}'])('%s is refused', (text) => expect(() => substitute(text, variables)).toThrow());

test('any text survives once its dollars are doubled', () => {
  const text = fc.string({ unit: fc.constantFrom('$', '{', '}', 'A', ':', '\n') });
  fc.assert(fc.property(text, (one) => substitute(one.replaceAll('$', '$$$$'), variables) === one));
});
