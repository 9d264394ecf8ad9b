import type { Diagnostic, Location } from '../base/diagnostics.js';
import type { Path } from '../base/json.js';
import { writeYaml } from '../base/yaml/write.js';
import { describe, type Identity, identityOf } from '../model/kube/identity.js';
import { lastChangeOf, type PlacedObject } from '../model/placed.js';

export type Subject = Omit<Identity, 'group'>;

/** What a rule found, before its severity and the waivers are applied. */
export interface Observation {
  readonly rule: string;
  readonly subject: Subject;
  readonly message: string;
  readonly remedy: string;
  readonly locate: () => Location | undefined;
}

export type FindingSink = (cluster: string, observation: Observation) => void;

export interface Finding extends Diagnostic {
  readonly rule: string;
  readonly object: Subject;
  readonly clusters: readonly string[];
}

/** What a finding is about, in each of its clusters. Its words may differ between two renderings, and these do not. */
export function keysOf({ rule, object, clusters }: Finding): string[] {
  return clusters.map((cluster) => `${rule} ${describe(object)} ${cluster}`);
}

/** The line that gave a field its value: a rule's, or else the manifest's. */
export function lineOf(placed: PlacedObject, path: Path): Location {
  const change = path.length > 0 ? lastChangeOf(placed, path) : undefined;
  return change && change.field.length <= path.length ? change.by.locate(change.rule) : placed.source.locate(path);
}

export function about(placed: PlacedObject, path: Path, rule: string, message: string, remedy: string): Observation {
  return { rule, subject: identityOf(placed.object), message, remedy, locate: () => lineOf(placed, path) };
}

/** The waiver that would let something through, ready to paste. */
export function ifMeant(rule: string, { kind, namespace, name }: Subject): string {
  const object = Object.entries({ kind, namespace, name }).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}: ${writeYaml(value).trimEnd()}`,
  );
  return `If that is meant, add {rule: ${rule}, ${object.join(', ')}, reason: WHY} to the Fleet's checks.waivers.`;
}
