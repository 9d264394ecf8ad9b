import { readdirSync } from 'node:fs';
import { readShipped, shippedPath } from '../../../base/files/shipped.js';
import { objectAt } from '../../../base/json.js';
import { parseValues } from '../../../base/yaml/read.js';
import type { InterpreterSpec } from '../../../model/schema/interpreter.js';

const FOLDER = 'policies/kinds';

let loaded: InterpreterSpec[] | undefined;

export function shippedInterpreters(): readonly InterpreterSpec[] {
  return (loaded ??= readdirSync(shippedPath(FOLDER))
    .flatMap((name) => parseValues(readShipped(`${FOLDER}/${name}`)) ?? [])
    .map((declaration) => objectAt(declaration, ['spec']) as InterpreterSpec));
}
