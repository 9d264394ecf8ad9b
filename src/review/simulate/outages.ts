import { unique } from '../../base/collections.js';
import { UserError } from '../../base/diagnostics.js';
import { didYouMean, listOf } from '../../base/wording.js';
import { fieldValues } from '../../model/affinity.js';
import type { Cluster } from '../../model/fleet.js';

export type OutageScope = 'cluster' | 'region' | 'zone' | 'provider';

export interface Domain {
  readonly scope: OutageScope;
  readonly name: string;
}

const valuesOf = (cluster: Cluster, scope: OutageScope): readonly string[] =>
  scope === 'cluster' ? [cluster.name] : fieldValues(cluster, scope);

/** A cluster that spans zones is down only when all of them are. */
export function clustersDown(clusters: readonly Cluster[], domains: readonly Domain[]): Set<string> {
  const isDown = (cluster: Cluster, { scope }: Domain): boolean => {
    const own = valuesOf(cluster, scope);
    return (
      own.length > 0 && own.every((value) => domains.some((domain) => domain.scope === scope && domain.name === value))
    );
  };
  return new Set(
    clusters.filter((cluster) => domains.some((domain) => isDown(cluster, domain))).map(({ name }) => name),
  );
}

export function checkDomains(clusters: readonly Cluster[], domains: readonly Domain[]): void {
  for (const { scope, name } of domains) {
    const known = unique(clusters.flatMap((cluster) => valuesOf(cluster, scope))).sort();
    if (known.includes(name)) continue;
    throw new UserError(
      `there is no ${scope} named ${name}`,
      didYouMean(name, known) ??
        (known.length > 0 ? `The fleet has ${listOf(known)}.` : `No Cluster declares its ${scope}.`),
    );
  }
}

/** Each one of a scope. A cluster that declares none stands for its own, so that it is not taken never to fail. */
export function domainsOf(clusters: readonly Cluster[], scope: OutageScope): Domain[] {
  return [
    ...unique(clusters.flatMap((cluster) => valuesOf(cluster, scope)))
      .sort()
      .map((name) => ({ scope, name })),
    ...clusters
      .filter((cluster) => valuesOf(cluster, scope).length === 0)
      .map(({ name }) => ({ scope: 'cluster' as const, name })),
  ];
}
