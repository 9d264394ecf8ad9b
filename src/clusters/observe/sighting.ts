import type { KubeObject } from '../../model/kube/identity.js';

/** What one look at a cluster showed. A part that could not be read is absent. */
export interface Sighting {
  readonly version?: string;
  readonly nodes?: { readonly ready: number; readonly total: number };
  readonly free?: Readonly<Record<string, string>>;
  readonly lacks?: string[];
  /** By identity. */
  readonly workloads?: ReadonlyMap<string, KubeObject>;
  readonly guard?: KubeObject;
  readonly problems: readonly string[];
}

/** A look that showed nothing. */
export interface Miss {
  readonly failure: string;
  readonly message: string;
}

export type Sightings = ReadonlyMap<string, Sighting | Miss>;

export function seenIn(sightings: Sightings, cluster: string): Sighting | undefined {
  const result = sightings.get(cluster);
  return result && 'problems' in result ? result : undefined;
}

/** `undefined` where the look says nothing of the cluster's health. */
export function readinessOf(result: Sighting | Miss | undefined): 'ready' | 'not-ready' | 'unreachable' | undefined {
  if (!result || 'failure' in result) return result?.failure === 'unreachable' ? 'unreachable' : undefined;
  // A cluster may scale to no nodes at all.
  return result.nodes && (result.nodes.total > 0 && result.nodes.ready === 0 ? 'not-ready' : 'ready');
}

/** True if most of the clusters that were called gave no answer, which points at the caller's own network. */
export function isObserverSuspect(sightings: Sightings): boolean {
  const called = [...sightings.values()].filter(
    (result) => !('failure' in result) || !['unconfigured', 'credential'].includes(result.failure),
  );
  const isUnanswered = (result: Sighting | Miss): boolean =>
    'failure' in result && ['unreachable', 'local'].includes(result.failure);
  return called.filter(isUnanswered).length * 2 > called.length;
}
