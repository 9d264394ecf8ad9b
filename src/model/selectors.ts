import { getOrCreate } from '../base/collections.js';
import type { Declaration } from './fleet.js';
import type { ObjectType } from './kube/definitions.js';
import { groupOf, type KubeObject, type Labels, labelsOf, labelValue } from './kube/identity.js';
import type { LabelSelector, ResourceSelector } from './schema/common.js';

export function matchesLabels({ matchLabels = {}, matchExpressions = [] }: LabelSelector, labels: Labels): boolean {
  return (
    Object.entries(matchLabels).every(([key, value]) => labelValue(labels, key) === value) &&
    matchExpressions.every(({ key, operator, values = [] }) => {
      const value = labelValue(labels, key);
      if (operator === 'Exists' || operator === 'DoesNotExist')
        return (value !== undefined) === (operator === 'Exists');
      return (value !== undefined && values.includes(value)) === (operator === 'In');
    })
  );
}

/** With the label that an API server gives to every Namespace. */
export function selectableLabels(object: KubeObject): Labels {
  const isNamespace = object.kind === 'Namespace' && object.apiVersion === 'v1';
  return isNamespace ? { ...labelsOf(object), 'kubernetes.io/metadata.name': object.metadata.name } : labelsOf(object);
}

export type SelectingPolicy = Declaration<{ readonly resourceSelectors?: readonly ResourceSelector[] }>;

export interface SelectorMatch<P> {
  readonly policy: P;
  readonly selector: ResourceSelector;
  /** 3 by name, 2 by labels, 1 by kind alone, and less with a wildcard. */
  readonly rank: number;
}

export const ANY = '*';

export function hasWildcard({ apiVersion, kind }: ResourceSelector): boolean {
  return kind === ANY || apiVersion.endsWith(ANY);
}

function rankOf(selector: ResourceSelector): number {
  const { name, labelSelector, apiVersion, kind } = selector;
  const narrowness = name ? 3 : labelSelector ? 2 : 1;
  if (!hasWildcard(selector)) return narrowness;
  const ofType =
    kind === ANY ? Number(apiVersion !== ANY) + Number(!apiVersion.endsWith(ANY)) : 3 + Number(apiVersion !== ANY);
  return (narrowness + ofType / 5) / 4;
}

function slot(type: ObjectType, namespace: string, name: string): string {
  return `${type.apiVersion} ${type.kind} ${namespace} ${name}`;
}

/** Every way in which a selector can name an object's type. */
function spellingsOf({ apiVersion, kind }: ObjectType): ObjectType[] {
  return [apiVersion, `${groupOf(apiVersion)}/${ANY}`, ANY].flatMap((version) => [
    { apiVersion: version, kind },
    { apiVersion: version, kind: ANY },
  ]);
}

/** Finds the selectors that match an object without scanning every policy. */
export class SelectorIndex<P extends SelectingPolicy> {
  private readonly slots = new Map<string, SelectorMatch<P>[]>();
  private readonly kinds = new Set<string>();
  private hasWildcards = false;

  constructor(policies: readonly P[]) {
    for (const policy of policies) {
      for (const selector of policy.spec.resourceSelectors ?? []) {
        const namespace = selector.namespace || policy.namespace;
        if (policy.namespace && namespace !== policy.namespace) continue;
        this.kinds.add(selector.kind);
        this.hasWildcards ||= hasWildcard(selector);
        const key = slot(selector, namespace ?? '', selector.name ?? '');
        getOrCreate(this.slots, key, () => []).push({ policy, selector, rank: rankOf(selector) });
      }
    }
  }

  /** `stem` is the name that kustomize was given, before it added a hash. */
  matches(object: KubeObject, stem?: string): SelectorMatch<P>[] {
    const found: SelectorMatch<P>[] = [];
    if (!this.kinds.has(object.kind) && !this.kinds.has(ANY)) return found;
    const { namespace, name } = object.metadata;
    const [types, names] = [this.hasWildcards ? spellingsOf(object) : [object], stem ? [name, stem, ''] : [name, '']];
    for (const inNamespace of namespace ? [namespace, ''] : [''])
      for (const type of types)
        for (const one of names) found.push(...(this.slots.get(slot(type, inNamespace, one)) ?? []));
    return found.filter(
      ({ selector: { name: named, labelSelector } }) =>
        named || !labelSelector || matchesLabels(labelSelector, selectableLabels(object)),
    );
  }
}

/** Each policy once, with its best selector. */
export function bestPerPolicy<P>(matches: readonly SelectorMatch<P>[]): SelectorMatch<P>[] {
  const best = new Map<P, SelectorMatch<P>>();
  for (const match of matches) {
    if (match.rank > (best.get(match.policy)?.rank ?? 0)) best.set(match.policy, match);
  }
  return [...best.values()];
}
