import { UserError } from '../../base/diagnostics.js';
import { child, isObject, type Json, objectAt, type Path, valueAt, withValue } from '../../base/json.js';
import { normalize } from '../../compare/normalize.js';
import { toJson } from '../../compare/shape.js';
import { Definitions, isBuiltIn } from '../../model/kube/definitions.js';
import type { KubeObject } from '../../model/kube/identity.js';
import type { PlaintextOverrider } from '../../model/schema/override.js';
import { selectableLabels } from '../../model/selectors.js';
import { applyPatch, type Patch, patchAt } from './patch.js';

// Karmada patches an object as its API server has stored it, so a patch may name what the manifest leaves out.

/** Maps that a server keeps though they are empty. */
const EMPTY_MAPS = /(^|\.)((initC|c)ontainers\.resources|[tT]emplate\.metadata|template\.spec\.securityContext)$/;

/** What the manifest gives stays as it is written. */
function withDefaults(written: Json | undefined, stored: Json | undefined, field: string): Json | undefined {
  if (Array.isArray(written))
    return written.map((item, index) => withDefaults(item, child(stored, index), field) ?? null);
  if (!isObject(written)) return written ?? stored;
  const within = (key: string): string => (field ? `${field}.${key}` : key);
  const empty = ['resources', 'metadata', 'securityContext'].filter((key) => EMPTY_MAPS.test(within(key)));
  const defaults = { ...Object.fromEntries(empty.map((key) => [key, {}])), ...objectAt(stored, []) };
  const keys = Object.keys({ ...written, ...defaults });
  return Object.fromEntries(
    keys.map((key) => [key, withDefaults(child(written, key), child(defaults, key), within(key))]),
  );
}

function asStored(object: KubeObject): Json {
  // Karmada has marked the object as claimed, so both maps are there.
  const annotations = objectAt(object, ['metadata', 'annotations']);
  const marked = { ...object, metadata: { ...object.metadata, labels: selectableLabels(object), annotations } };
  if (!isBuiltIn(object)) return marked;
  // A Secret's `data` would be filled from its `stringData`, which then wins over the patch.
  const { data, ...stored } = objectAt(toJson(normalize(object, new Definitions([]))), []);
  return withDefaults(marked, stored, '') ?? marked;
}

/** The patched value at `path`, with only the maps that lead down to `target`: the server fills in their other fields. */
function branchOf(patched: Json, path: Path, target: Path): Json {
  const [value = null, key] = [valueAt(patched, path), target[path.length]];
  return key === undefined || !isObject(value)
    ? value
    : withValue({}, [key], branchOf(patched, [...path, key], target));
}

export function patchesOfStored(object: KubeObject, { path: pointer, operator, value }: PlaintextOverrider): Patch[] {
  try {
    return [patchAt(object, pointer, operator, value)];
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
  }
  const stored = asStored(object);
  const patch = patchAt(stored, pointer, operator, value);
  const depth = patch.path.findIndex((_, index) => (valueAt(object, patch.path.slice(0, index + 1)) ?? null) === null);
  const path = patch.path.slice(0, depth + 1);
  if (operator === 'remove' && patch.path.slice(depth).every((key) => typeof key === 'string')) return [];
  return [{ operator: 'add', path, value: branchOf(applyPatch(stored, patch), path, patch.path) }];
}
