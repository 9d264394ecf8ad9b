import { child, type Json, listAt, stringAt } from '../../base/json.js';
import { groupKindOf, groupOf, type KubeObject } from './identity.js';

export type ObjectType = Pick<KubeObject, 'apiVersion' | 'kind'>;

const BUILT_IN_GROUP =
  /^(|apps|batch|autoscaling|policy|(admissionregistration|apiextensions|apiregistration|certificates|coordination|discovery|events|flowcontrol\.apiserver|networking|node|rbac\.authorization|resource|scheduling|storage)\.k8s\.io)$/;

export const DEFINITION_KIND = 'CustomResourceDefinition.apiextensions.k8s.io';

export function isBuiltIn({ apiVersion }: ObjectType): boolean {
  return BUILT_IN_GROUP.test(groupOf(apiVersion));
}

/** A kind's name in lower-case plural, by the rule that nearly all follow. */
function guessPlural(kind: string): string {
  const name = kind.toLowerCase();
  if (name === 'endpoints' || name.endsWith('constraints')) return name;
  if (/[^aeiou]y$/.test(name)) return `${name.slice(0, -1)}ies`;
  return /(s|x|z|ch|sh)$/.test(name) ? `${name}es` : `${name}s`;
}

/** What some CustomResourceDefinitions say of their kinds. */
export class Definitions {
  private readonly byKind = new Map<string, KubeObject>();

  constructor(objects: Iterable<KubeObject>) {
    for (const object of objects) {
      if (object.kind !== 'CustomResourceDefinition' || groupKindOf(object) !== DEFINITION_KIND) continue;
      this.byKind.set(
        `${stringAt(object, ['spec', 'names', 'kind']) ?? ''}.${stringAt(object, ['spec', 'group']) ?? ''}`,
        object,
      );
    }
  }

  of(type: ObjectType): KubeObject | undefined {
    return this.byKind.get(groupKindOf(type));
  }

  /** The entry of `spec.versions` for an object. */
  versionOf(type: ObjectType): Json | undefined {
    const version = type.apiVersion.slice(type.apiVersion.indexOf('/') + 1);
    return listAt(this.of(type), ['spec', 'versions']).find((one) => child(one, 'name') === version);
  }

  pluralOf(type: ObjectType): string {
    return stringAt(this.of(type), ['spec', 'names', 'plural']) ?? guessPlural(type.kind);
  }
}
