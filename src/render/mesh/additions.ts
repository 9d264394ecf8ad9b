import { getOrCreate } from '../../base/collections.js';
import { describeLocation, type Diagnostics } from '../../base/diagnostics.js';
import { type JsonObject, type Path, toJsonText } from '../../base/json.js';
import type { Origin } from '../../base/origin.js';
import type { Declaration, FieldChange } from '../../model/fleet.js';
import { describeObject, keyOf, type KubeObject } from '../../model/kube/identity.js';
import type { ClusterObjects, PlacedObject } from '../../model/placed.js';

export const NETWORKING = 'networking.istio.io/v1';
export const SECURITY = 'security.istio.io/v1';

export function manifest(
  apiVersion: string,
  kind: string,
  namespace: string | undefined,
  name: string,
  spec: JsonObject,
  metadata: JsonObject = {},
): KubeObject {
  return { apiVersion, kind, metadata: { name, namespace, ...metadata }, spec };
}

/** One place in a document, as the source of all that is generated from it. */
export function causeAt({ file, locate }: Origin, path: Path = []): Origin {
  return { file, locate: () => locate(path) };
}

export function generate(
  object: KubeObject,
  source: Origin,
  why: string,
  changes: readonly FieldChange[] = [],
): PlacedObject {
  return { key: keyOf(object), object, source, changes, generated: { stage: 'mesh', why } };
}

export function setBy(by: Declaration<unknown>, rule: Path, ...fields: Path[]): FieldChange[] {
  return fields.map((field) => ({ field, by, rule }));
}

/** The clusters' objects while the mesh adds to them. */
export class Additions {
  private readonly changed = new Map<string, Map<string, PlacedObject>>();

  constructor(
    private readonly placed: ClusterObjects,
    private readonly diagnostics: Diagnostics,
  ) {}

  get objects(): ClusterObjects {
    return new Map(
      [...this.placed].map(([cluster, objects]) => [
        cluster,
        this.changed.has(cluster) ? [...this.in(cluster).values()] : objects,
      ]),
    );
  }

  /** By identity. A change to the map changes the cluster. */
  in(cluster: string): Map<string, PlacedObject> {
    return getOrCreate(this.changed, cluster, () => new Map(this.placed.get(cluster)?.map((one) => [one.key, one])));
  }

  /** Adding the same object twice is harmless; another under its name is an error. */
  add(cluster: string, placed: PlacedObject, remedy = 'Remove or rename one of the two.'): void {
    const objects = this.in(cluster);
    const present = objects.get(placed.key);
    if (!present) objects.set(placed.key, placed);
    else if (present !== placed && toJsonText(present.object) !== toJsonText(placed.object)) {
      const message = `${describeObject(placed.object)} comes from here, and differently from ${describeLocation(present.source.locate())}`;
      this.diagnostics.inClusters([cluster]).error(placed.source.locate(), message, remedy);
    }
  }
}
