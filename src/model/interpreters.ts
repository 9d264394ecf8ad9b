import { child, fromPointer, isObject, type Json, type Path, pathsMatching, valueAt } from '../base/json.js';
import { groupKindOf, type KubeObject } from './kube/identity.js';
import type { InterpreterSpec } from './schema/interpreter.js';

/** What is known of one kind, in any version. */
export interface Interpreter extends InterpreterSpec {
  /** Where its replicas are, if that is one field. */
  readonly count?: Path;
  readonly podSteps?: readonly string[];
}

function findPodSpecs(value: Json | undefined, path: Path): Path[] {
  if (Array.isArray(value)) return value.flatMap((item, index) => findPodSpecs(item, [...path, index]));
  if (!isObject(value)) return [];
  if (path.at(-1) === 'spec' && Array.isArray(child(value, 'containers'))) return [path];
  return Object.keys(value).flatMap((key) => findPodSpecs(value[key], [...path, key]));
}

/** Where each kind keeps its replicas, its pods and the names of what it needs. */
export class Interpreters {
  private readonly byKind = new Map<string, Interpreter>();

  /** A later one replaces an earlier one of its kind. */
  constructor(specs: readonly InterpreterSpec[]) {
    for (const spec of specs) {
      const { target, replicas, podSpec } = spec;
      const count = replicas === undefined ? undefined : fromPointer(replicas);
      this.byKind.set(target.group ? `${target.kind}.${target.group}` : target.kind, {
        ...spec,
        count: count?.includes('*') ? undefined : count,
        podSteps: podSpec === undefined ? undefined : fromPointer(podSpec),
      });
    }
  }

  of(object: KubeObject): Interpreter | undefined {
    return this.byKind.get(groupKindOf(object));
  }

  /** Its health can be read from its status. */
  isWatched(object: KubeObject): boolean {
    return this.of(object)?.watched === true;
  }

  /** Undefined for a kind that has none, and for a Job. */
  replicasOf(object: KubeObject): number | undefined {
    const count = this.of(object)?.count;
    return count && !isBatch(object) ? Number(valueAt(object, count) ?? 1) : undefined;
  }

  /** Where no interpreter says, they are found by their shape. */
  podSpecsOf(object: KubeObject): Path[] {
    const steps = this.of(object)?.podSteps;
    if (steps) return pathsMatching(object, [], steps);
    return object.kind === 'CustomResourceDefinition' ? [] : findPodSpecs(object.spec, ['spec']);
  }
}

/** It runs to its end, and serves nobody. */
export function isBatch({ kind }: KubeObject): boolean {
  return /(Job|Workflow)$/.test(kind);
}
