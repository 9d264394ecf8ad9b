import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Ajv } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import { DECLARATION_KINDS, schemaFileOf, validatorFileOf } from '../src/model/declaration-kinds.js';
import { ROLLOUT_VALIDATOR } from '../src/model/rollout.js';
import { schemaFiles } from '../src/model/schema/files.js';
import { RolloutState } from '../src/model/schema/rollout.js';

// Part of the build, because loading ajv and compiling would take a quarter of each render.
function compile(schema: string, file: string): void {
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
  mkdirSync(dirname(file), { recursive: true });
  const code = standalone.default(ajv, ajv.compile(JSON.parse(schema) as object));
  // The built Action has no packages to require from.
  writeFileSync(file, code.replaceAll('require("ajv/dist/runtime/ucs2length").default', '(text) => [...text].length'));
}

const schemas = schemaFiles();
for (const kind of DECLARATION_KINDS) compile(schemas.get(schemaFileOf(kind)) ?? '', validatorFileOf(kind));
compile(JSON.stringify(RolloutState), ROLLOUT_VALIDATOR);
