import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { ESLint } from 'eslint';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { readFiles } from './support/files.js';

/** For each file or folder, the siblings that it imports, by type or lazily too. */
function siblingImports(files) {
  const edges = new Map();
  for (const [file, text] of files) {
    for (const { fileName } of ts.preProcessFile(text).importedFiles.filter((one) => one.fileName.startsWith('.'))) {
      const [from, to] = [file, posix.join(file, '..', fileName).replace(/js$/, 'ts')].map((path) => path.split('/'));
      const depth = from.findIndex((name, index) => name !== to[index]) + 1;
      const [importer, imported] = [from, to].map((names) => names.slice(0, depth).join('/'));
      if (depth > 1) edges.set(importer, new Set(edges.get(importer)).add(imported));
    }
  }
  return edges;
}

/** ESLint's rule for circles passes over type imports, and knows nothing of folders. */
function circlesIn(files) {
  const edges = siblingImports(files);
  const [circles, done] = [[], new Set()];
  const visit = (part, path) => {
    if (path.includes(part)) circles.push([...path.slice(path.indexOf(part)), part].join(' -> '));
    else if (!done.has(part)) for (const next of edges.get(part) ?? []) visit(next, [...path, part]);
    done.add(part);
  };
  for (const part of edges.keys()) visit(part, []);
  return circles;
}

test('no files or folders import each other in a circle', () => {
  const files = ['src', 'webhook', 'action'].flatMap((root) =>
    Object.entries(readFiles(root))
      .filter(([path]) => path.endsWith('.ts'))
      .map(([path, text]) => [posix.join(root, ...path.split(/[\\/]/)), text]),
  );
  expect(circlesIn(files)).toEqual([]);
  const tangle = [
    ['src/x/a.ts', "import type { B } from './b/one.js';"],
    ['src/x/b/two.ts', "await import('../a.js');"],
  ];
  expect(circlesIn([...files, ...tangle])).toEqual(['src/x/a.ts -> src/x/b -> src/x/a.ts']);
});

test.each([
  ['src/model/fleet.ts', "import type { Rendering } from '../render/pipeline.js';", 'up to src/render'],
  ['src/review/simulate/outages.ts', "await import('../check/check.js');", 'down to src/review/simulate'],
  ['src/cli/check.ts', "import '../../webhook/main.js';", 'never the reverse'],
])('the linter says where a wrong import in %s belongs', async (filePath, line, words) => {
  const linter = new ESLint({
    ruleFilter: ({ ruleId }) => ruleId.startsWith('import-x/'),
    overrideConfig: { languageOptions: { parserOptions: { projectService: false } } },
  });
  const [{ messages }] = await linter.lintText(`${line}\n${readFileSync(filePath, 'utf8')}`, { filePath });
  expect(messages).toMatchObject([{ line: 1, message: expect.stringContaining(words) }]);
});
