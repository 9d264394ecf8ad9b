import { stringAt } from '../../base/json.js';
import { DEFINITION_KIND } from './definitions.js';
import { groupKindOf, type KubeObject } from './identity.js';

// Deleting a Namespace or a CustomResourceDefinition deletes all that it holds. These name both sides alike.

/** Undefined for an object that holds no others. */
export function holderName(object: KubeObject): string | undefined {
  if (object.kind === 'Namespace' && object.apiVersion === 'v1') return `in ${object.metadata.name}`;
  if (object.kind !== 'CustomResourceDefinition' || groupKindOf(object) !== DEFINITION_KIND) return undefined;
  return `of ${stringAt(object, ['spec', 'names', 'kind']) ?? ''}.${stringAt(object, ['spec', 'group']) ?? ''}`;
}

export function holdersOf(object: KubeObject): string[] {
  return [`in ${object.metadata.namespace ?? ''}`, `of ${groupKindOf(object)}`];
}

/** The API server refuses to delete these Namespaces. */
export function isLasting(namespace: string): boolean {
  return ['default', 'kube-system', 'kube-public'].includes(namespace);
}
