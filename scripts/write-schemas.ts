import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { schemaFiles } from '../src/model/schema/files.js';

rmSync('schemas', { recursive: true, force: true });
for (const [path, text] of schemaFiles()) {
  const file = join('schemas', path);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}
