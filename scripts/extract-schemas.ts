import { readdirSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { PACKAGED_SCHEMAS } from '../src/review/check/packaged-schemas.js';
import { bundle } from './bundler.js';

// `check` needs the validators of these packages, and neither their classes nor their types, which are most of their size.

const CLASS = /import ?\{ ?validate ?\} ?from ?"([^"]+)".*this\.apiVersion ?= ?"([^"]+)".*this\.kind ?= ?"([^"]+)"/s;

const [input, modules] = [{} as Record<string, string>, new Map<string, string>()];
for (const root of ['node_modules/kubernetes-models', 'node_modules/@kubernetes-models/istio']) {
  const files = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter(
    (file) => file.endsWith('.js') && !file.startsWith('_'),
  );
  const classes = files.flatMap((file) => {
    const [, schema, apiVersion = '', kind = ''] = CLASS.exec(readFileSync(resolve(root, file), 'utf8')) ?? [];
    return schema ? { name: `${apiVersion}/${kind}`, schema: resolve(root, dirname(file), schema) } : [];
  });
  if (classes.length === 0) throw new Error(`${root} has another layout than this script knows`);
  for (const { name, schema } of classes) {
    input[name] = resolve(`${name}.js`);
    modules.set(
      resolve(`${name}.js`),
      `import { runValidateFunc } from '@kubernetes-models/validate';
       import { validate } from ${JSON.stringify(schema)};
       export default (object) => runValidateFunc(validate, object);`,
    );
  }
}
await bundle(input, PACKAGED_SCHEMAS, modules);
