import { getOrCreate } from '../base/collections.js';
import type { Declaration } from './fleet.js';
import { type KubeObject, type Labels, labelsOf, labelValue } from './kube/identity.js';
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

export type SelectingPolicy = Declaration<{ readonly resourceSelectors?: readonly ResourceSelector[] }>;

export interface SelectorMatch<P> {
  readonly policy: P;
  readonly selector: ResourceSelector;
  /** 3 by name, 2 by labels, 1 by kind alone. */
  readonly rank: number;
}

function rankOf({ name, labelSelector }: ResourceSelector): number {
  if (name) return 3;
  return labelSelector ? 2 : 1;
}

function slot(type: { apiVersion: string; kind: string }, namespace: string, name: string): string {
  return `${type.apiVersion} ${type.kind} ${namespace} ${name}`;
}

/** Finds the selectors that match an object without scanning every policy. */
export class SelectorIndex<P extends SelectingPolicy> {
  private readonly slots = new Map<string, SelectorMatch<P>[]>();

  constructor(policies: readonly P[]) {
    for (const policy of policies) {
      for (const selector of policy.spec.resourceSelectors ?? []) {
        const namespace = selector.namespace || policy.namespace;
        if (policy.namespace && namespace !== policy.namespace) continue;
        const key = slot(selector, namespace ?? '', selector.name ?? '');
        getOrCreate(this.slots, key, () => []).push({ policy, selector, rank: rankOf(selector) });
      }
    }
  }

  matches(object: KubeObject): SelectorMatch<P>[] {
    const { namespace, name } = object.metadata;
    const labels = labelsOf(object);
    return (namespace ? [namespace, ''] : [''])
      .flatMap((inNamespace) => [slot(object, inNamespace, name), slot(object, inNamespace, '')])
      .flatMap((key) => this.slots.get(key) ?? [])
      .filter(({ selector }) => selector.name || matchesLabels(selector.labelSelector ?? {}, labels));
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
