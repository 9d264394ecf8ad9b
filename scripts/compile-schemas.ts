import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Ajv } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import { DECLARATION_KINDS, schemaFileOf, validatorFileOf } from '../src/model/declaration-kinds.js';
import { schemaFiles } from '../src/model/schema/files.js';

// Part of the build, because loading ajv and compiling would take a quarter of each render.
const schemas = schemaFiles();
for (const kind of DECLARATION_KINDS) {
  const ajv = new Ajv({
    allErrors: true,
    verbose: true,
    strict: false,
    validateSchema: false,
    meta: false,
    inlineRefs: false,
    unicodeRegExp: false,
    ownProperties: true,
    code: { source: true },
  });
  const file = validatorFileOf(kind);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(
    file,
    standalone.default(ajv, ajv.compile(JSON.parse(schemas.get(schemaFileOf(kind)) ?? '') as object)),
  );
}
