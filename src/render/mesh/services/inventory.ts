import { compareText, getOrCreate } from '../../../base/collections.js';
import { objectAt } from '../../../base/json.js';
import {
  annotationsOf,
  groupKindOf,
  identityKey,
  type KubeObject,
  type Labels,
  labelsOf,
} from '../../../model/kube/identity.js';
import type { PlacedObject } from '../../../model/placed.js';

export const IGNORE = 'admiral.io/ignore';
const ROLLOUT_HASH = 'rollouts-pod-template-hash';

export function isIgnored({ labels, annotations }: { labels: Labels; annotations: Labels }): boolean {
  return labels[IGNORE] === 'true' || annotations[IGNORE] === 'true';
}

export function withoutRolloutHash(labels: Labels): [string, string][] {
  return Object.entries(labels).filter(([key]) => key !== ROLLOUT_HASH);
}

function selectorOf(service: KubeObject): [string, string][] {
  return withoutRolloutHash(objectAt(service, ['spec', 'selector']) as Labels);
}

/** One cluster's objects, indexed for the questions that the mesh asks. */
export class Inventory {
  private readonly byKind = new Map<string, PlacedObject[]>();
  private readonly servicesByLabel = new Map<string, PlacedObject[]>();

  constructor(private readonly objects: ReadonlyMap<string, PlacedObject>) {
    for (const placed of objects.values()) getOrCreate(this.byKind, groupKindOf(placed.object), () => []).push(placed);
    for (const list of this.byKind.values()) list.sort((a, b) => compareText(a.key, b.key));
    for (const service of this.all('Service')) {
      const { object } = service;
      if (isIgnored({ labels: labelsOf(object), annotations: annotationsOf(object) })) continue;
      for (const pair of selectorOf(object))
        getOrCreate(this.servicesByLabel, `${object.metadata.namespace ?? ''} ${pair.join('=')}`, () => []).push(
          service,
        );
    }
  }

  get groupKinds(): string[] {
    return [...this.byKind.keys()];
  }

  /** By identity. `groupKind` is written like `Deployment.apps`. */
  all(groupKind: string): readonly PlacedObject[] {
    return this.byKind.get(groupKind) ?? [];
  }

  get(group: string, kind: string, namespace: string | undefined, name: string | undefined): PlacedObject | undefined {
    return name === undefined ? undefined : this.objects.get(identityKey({ group, kind, namespace, name }));
  }

  /** The Services whose selector is a part of these labels, by name. */
  servicesWithin(namespace: string, labels: Labels): PlacedObject[] {
    const hits = new Map<PlacedObject, number>();
    for (const pair of withoutRolloutHash(labels)) {
      for (const service of this.servicesByLabel.get(`${namespace} ${pair.join('=')}`) ?? [])
        hits.set(service, (hits.get(service) ?? 0) + 1);
    }
    return [...hits]
      .flatMap(([service, count]) => (count === selectorOf(service.object).length ? [service] : []))
      .sort((a, b) => compareText(a.key, b.key));
  }
}
