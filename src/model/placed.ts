import type { Path } from '../base/json.js';
import type { Origin } from '../base/origin.js';
import type { FieldChange, Resource } from './fleet.js';
import type { KubeObject } from './kube/identity.js';

/** An object on its way to a cluster. Clusters that get the same content share one of these. */
export interface PlacedObject {
  readonly key: string;
  readonly object: KubeObject;
  readonly source: Origin & Partial<Pick<Resource, 'encryptedText' | 'object' | 'consumed' | 'yielded'>>;
  /** Oldest first. */
  readonly changes: readonly FieldChange[];
  /** For an object that Fleetmoor made: by which stage, and why it is here. `source` is then what caused it. */
  readonly generated?: { readonly stage: 'place' | 'mesh' | 'guard'; readonly why: string };
  /** The sync tool must keep the live object when its file goes. */
  readonly preserved?: boolean;
  /** The sync tool must leave the live object as it is. */
  readonly suspended?: boolean;
  /** The sync tool must keep the fields that people add to the live object. */
  readonly keepsAdditions?: boolean;
  /** A copy that failover has left behind. No calls from other clusters go to it. */
  readonly evicted?: boolean;
  /** A copy that a staged rollout has not put in service yet, or has taken out. It runs, and is no endpoint. */
  readonly standby?: boolean;
}

/** A resource as it is written, with no rule applied. */
export function asPlaced(resource: Resource): PlacedObject {
  return { key: resource.key, object: resource.object, source: resource, changes: [] };
}

/** Every cluster's objects, by cluster name. */
export type ClusterObjects = ReadonlyMap<string, readonly PlacedObject[]>;

/** True if a rule set the field, something within it, or something around it. */
export function touches(change: FieldChange, field: Path): boolean {
  return change.field.slice(0, field.length).every((key, index) => String(key) === String(field[index]));
}

export function lastChangeOf({ changes }: PlacedObject, field: Path): FieldChange | undefined {
  return changes.findLast((change) => touches(change, field));
}
