import { parseDuration } from '../base/duration.js';
import { child, isObject, type Json, valueAt } from '../base/json.js';
import { type Definitions, isBuiltIn } from '../model/kube/definitions.js';
import type { KubeObject } from '../model/kube/identity.js';
import type { Difference, FieldPath } from './differences.js';
import { ALWAYS_KEPT, SHAPE_BY_NAME } from './pod-shape.js';
import type { Normal } from './shape.js';

// A controller that is written in Go sends its whole typed object back. For Kubernetes' own kinds the server evens that
// out. A custom kind is stored as it is sent, so what Go's encoding alone does to it must not count as a change.

/** How Go prints a duration: every unit below the largest. */
const GO_DURATION = /^((\d+h)?\d+m)?[\d.]+s$|^[\d.]+(ms|µs|ns)$/;

function schemaAt(root: Json | undefined, path: FieldPath): Json | undefined {
  return path.reduce<Json | undefined>(
    (schema, step) =>
      typeof step === 'string'
        ? (valueAt(schema, ['properties', step]) ?? child(schema, 'additionalProperties'))
        : child(schema, 'items'),
    root,
  );
}

/** Its keys are the user's, and Go keeps each of them whatever its value. */
function isUsersMap(root: Json | undefined, path: FieldPath): boolean {
  const [schema, name] = [schemaAt(root, path), path.at(-1)];
  if (isObject(child(schema, 'additionalProperties'))) return true;
  return !child(schema, 'properties') && typeof name === 'string' && SHAPE_BY_NAME.get(name)?.each !== undefined;
}

const isEmptyMap = (value: Normal): boolean => value instanceof Map && value.size === 0;

function isSameDuration({ live, repo }: Difference): boolean {
  return (
    typeof live === 'string' &&
    typeof repo === 'string' &&
    GO_DURATION.test(live) &&
    parseDuration(live) === parseDuration(repo)
  );
}

/** Within a pod's template, the meaning of each zero is Kubernetes' own, and so is known. */
const isInPod = (path: FieldPath): boolean =>
  path.some(
    (step, index) =>
      step === 'containers' || step === 'initContainers' || (step === 'metadata' && path[index - 1] === 'template'),
  );

/**
 * True if a difference is only Go's spelling of the repo's value. Whether `false` differs from nothing depends on a type
 * that the guard cannot see. A typed client keeps it where it does, so elsewhere only a program is believed.
 */
export function isRoundTrip(
  difference: Difference,
  object: KubeObject,
  definitions: Definitions,
  isProgram: boolean,
): boolean {
  const { path, live, repo } = difference;
  const name = path.at(-1);
  if (isBuiltIn(object) || path[0] === 'metadata' || typeof name !== 'string' || ALWAYS_KEPT.has(name)) return false;
  const schema = valueAt(definitions.versionOf(object), ['schema', 'openAPIV3Schema']);
  if (!(isProgram || isInPod(path)) || isUsersMap(schema, path.slice(0, -1))) return false;
  if (repo === undefined) return isEmptyMap(live) || live === '';
  if (live !== undefined) return name !== 'value' && isSameDuration(difference);
  // An empty struct is never dropped, and may mean something by being there.
  if (isEmptyMap(repo)) return isUsersMap(schema, path);
  return Array.isArray(repo) ? repo.length === 0 : !repo;
}
