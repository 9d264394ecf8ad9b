import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { ErrorObject } from 'ajv';
import { getOrCreate } from '../../base/collections.js';
import { shippedPath } from '../../base/files/shipped.js';
import { isObject, type Json, type Path, valueAt } from '../../base/json.js';
import { isBuiltIn } from '../../model/kube/definitions.js';
import { groupOf, type KubeObject } from '../../model/kube/identity.js';
import { explainErrors, type SchemaProblem, unknownField, withoutNulls } from './schema-errors.js';
import { isUnpackagedField, isUnpackagedKind } from './schema-gaps.js';

export type Validator = (object: KubeObject) => SchemaProblem[];

/** Where the build puts the validators of Kubernetes' and Istio's kinds, by `apiVersion/kind.js`. */
export const PACKAGED_SCHEMAS = 'dist/validators/packaged';

/** It throws Ajv's errors. */
type Packaged = (object: Json) => void;

/** Required by the schema. The server fills them in, or takes their zero. */
const DEFAULTED =
  /^(roleRef\.apiGroup|value|spec\.(limits|podSelector|serviceName)|spec\.versions\[\d+\]\.(served|storage)|.*\.(httpHeaders|sysctls)\[\d+\]\.value|status\..*) is missing$/;

/** To Kubernetes' own kinds an empty choice is mostly none. The rule `refused-object` knows where it is not. */
function isAccepted(object: KubeObject, { message, path }: SchemaProblem): boolean {
  if (!isBuiltIn(object)) return false;
  return (
    DEFAULTED.test(message) ||
    (valueAt(object, path) === '' && / must be (?!an? )/.test(message)) ||
    (object.kind === 'CSIDriver' && message === 'spec is missing')
  );
}

/**
 * The package's validators are compiled, and let unknown fields through. But each reads every field that it knows, so
 * watching those reads gives the rest. A map that it lists or never looks into may hold anything.
 */
function watched(
  value: Json,
  path: Path,
  reads: Map<object, { path: Path; keys: Set<string>; listed: boolean }>,
): Json {
  if (Array.isArray(value)) return value.map((item, index) => watched(item, [...path, index], reads));
  // A schema's own keywords are too many for the package to know.
  if (!isObject(value) || path.at(-1) === 'openAPIV3Schema') return value;
  const copy = Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [key, watched(inner ?? null, [...path, key], reads)]),
  );
  const seen = getOrCreate(reads, copy, () => ({ path, keys: new Set<string>(), listed: false }));
  return new Proxy(copy, {
    get: (target, key) => (typeof key === 'string' ? (seen.keys.add(key), target[key]) : undefined),
    ownKeys: (target) => ((seen.listed = true), Reflect.ownKeys(target)),
  });
}

function validatorOf(validate: Packaged): Validator {
  return (object) => {
    const reads: Parameters<typeof watched>[2] = new Map();
    let errors: ErrorObject[] = [];
    try {
      validate(watched(withoutNulls(object), [], reads));
    } catch (error) {
      if (!(error instanceof Error && 'errors' in error)) throw error;
      errors = error.errors as ErrorObject[];
    }
    const unknown = [...reads].flatMap(([map, { path, keys, listed }]) =>
      listed || keys.size === 0
        ? []
        : Object.keys(map)
            .filter(
              (key) =>
                !keys.has(key) && !(path.length === 0 && key === 'metadata') && !isUnpackagedField([...path, key]),
            )
            .map((key) => unknownField([...path, key], [...keys])),
    );
    return [...explainErrors(errors).filter((problem) => !isAccepted(object, problem)), ...unknown];
  };
}

export function hasPackagedSchema(type: Pick<KubeObject, 'apiVersion' | 'kind'>): boolean {
  if (isUnpackagedKind(type)) return false;
  return isBuiltIn(type) || /^(networking|security|telemetry|extensions)\.istio\.io$/.test(groupOf(type.apiVersion));
}

/** Undefined if the package has no such kind in that version. Both names have been checked to hold no path. */
export async function packagedValidator({
  apiVersion,
  kind,
}: Pick<KubeObject, 'apiVersion' | 'kind'>): Promise<Validator | undefined> {
  const [folder, name] = [shippedPath(`${PACKAGED_SCHEMAS}/${apiVersion}`), `${kind}.js`];
  // By the listing, as some disks ignore case.
  if (!existsSync(folder) || !readdirSync(folder).includes(name)) return undefined;
  return validatorOf(((await import(pathToFileURL(join(folder, name)).href)) as { default: Packaged }).default);
}
