import { type JsonObject, objectAt } from '../../base/json.js';

export type Labels = Readonly<Record<string, string>>;

export type KubeObject = JsonObject & {
  apiVersion: string;
  kind: string;
  metadata: JsonObject & { name: string; namespace?: string };
};

/** What makes two manifests the same object in a cluster. The version plays no part. */
export interface Identity {
  readonly group: string;
  readonly kind: string;
  /** Absent for a cluster-scoped object. */
  readonly namespace?: string;
  readonly name: string;
}

export const MANAGED_LABEL = 'fleetmoor.dev/managed';
export const SOURCE_ANNOTATION = 'fleetmoor.dev/source';

export function groupOf(apiVersion: string): string {
  return apiVersion.slice(0, Math.max(0, apiVersion.indexOf('/')));
}

/** `Deployment.apps`, or `Service` for the core group, as kubectl writes them. */
export function groupKindOf({ apiVersion, kind }: { readonly apiVersion: string; readonly kind: string }): string {
  const group = groupOf(apiVersion);
  return group ? `${kind}.${group}` : kind;
}

export function identityOf({ apiVersion, kind, metadata }: KubeObject): Identity {
  return { group: groupOf(apiVersion), kind, namespace: metadata.namespace, name: metadata.name };
}

export function identityKey({ group, kind, namespace = '', name }: Identity): string {
  return `${group}/${kind}/${namespace}/${name}`;
}

export function keyOf(object: KubeObject): string {
  return identityKey(identityOf(object));
}

/** How every message names an object or a declaration. */
export function describe({ kind, namespace, name }: Omit<Identity, 'group'>): string {
  return `${kind} ${namespace ? `${namespace}/` : ''}${name}`;
}

export function describeObject(object: KubeObject): string {
  return describe(identityOf(object));
}

export function labelsOf(object: JsonObject): Labels {
  return objectAt(object, ['metadata', 'labels']) as Labels;
}

export function annotationsOf(object: JsonObject): Labels {
  return objectAt(object, ['metadata', 'annotations']) as Labels;
}

export function labelValue(labels: Labels, key: string): string | undefined {
  return Object.hasOwn(labels, key) ? labels[key] : undefined;
}

/** Deleting one of these deletes data, or other objects, that the repo cannot bring back. */
export function holdsData(object: KubeObject): boolean {
  return /^(Namespace|PersistentVolume(Claim)?|CustomResourceDefinition\.apiextensions\.k8s\.io)$/.test(
    groupKindOf(object),
  );
}
