import { getOrCreate, groupBy } from '../../base/collections.js';
import { describeLocation, type Diagnostics } from '../../base/diagnostics.js';
import { isSameJson } from '../../base/json.js';
import type { Release, Resource } from '../../model/fleet.js';
import { describeObject, keyOf, type KubeObject } from '../../model/kube/identity.js';
import { type ScopeLookup, withScope } from '../../model/kube/scope.js';
import type { Expansion, Product } from './context.js';

/** What one release gave, for the clusters in which it is alike. */
export interface Harvest {
  readonly expansion: Expansion;
  readonly releases: ReadonlyMap<string, Release>;
}

interface Variant {
  readonly product: Product;
  readonly namespace?: string;
  readonly releases: Map<string, Release>;
}

/** An object that two variants of a release have in common becomes one resource, so that it is worked on once. */
function variantsOf(harvests: readonly Harvest[]): Variant[] {
  const byValue = new Map<KubeObject, Map<string, Variant>>();
  for (const {
    expansion: { products, namespace },
    releases,
  } of harvests) {
    for (const product of products) {
      const { file, origin, chart, isKept } = product;
      const variants = getOrCreate(byValue, product.value, () => new Map<string, Variant>());
      const key = JSON.stringify([[...releases.values()][0]?.key, namespace, file, origin, chart, isKept]);
      const variant = getOrCreate(variants, key, () => ({ product, namespace, releases: new Map<string, Release>() }));
      for (const [cluster, release] of releases) variant.releases.set(cluster, release);
    }
  }
  return [...byValue.values()].flatMap((variants) => [...variants.values()]);
}

/** Helm and Argo CD leave it to the API server to fill in a namespace. Those that give way to any other come last. */
export function toYielded(harvests: readonly Harvest[], scopeOf: ScopeLookup): Resource[] {
  return variantsOf(harvests)
    .sort((a, b) => Number(a.product.isFallback ?? false) - Number(b.product.isFallback ?? false))
    .map(({ product: { value, file, locate, encryptedText, ...how }, namespace, releases }) => {
      const scope = scopeOf(value);
      const needsHome = namespace && scope !== 'Cluster' && !value.metadata.namespace;
      const object = withScope(needsHome ? { ...value, metadata: { ...value.metadata, namespace } } : value, scope);
      return {
        key: keyOf(object),
        object,
        file,
        locate,
        encryptedText,
        clusters: new Set(releases.keys()),
        yielded: { ...how, releases },
      };
    });
}

function describeOrigin({ yielded, locate }: Resource, cluster: string): string {
  const release = yielded?.releases.get(cluster);
  return release
    ? `${describeObject(release.object)} (${describeLocation(release.source.locate())})`
    : describeLocation(locate());
}

/** A cluster may get an object from several places, as it often does a Namespace, if it is the same from each. */
export function withoutOverlaps(
  written: readonly Resource[],
  yielded: readonly Resource[],
  diagnostics: Diagnostics,
): Resource[] {
  const byKey = groupBy(written, ({ key }) => key);
  return yielded.flatMap((resource) => {
    const earlier = getOrCreate(byKey as Map<string, Resource[]>, resource.key, () => []);
    const clusters = new Set(resource.clusters);
    for (const other of earlier) {
      const shared = [...clusters].filter((name) => other.clusters?.has(name) ?? true);
      for (const name of shared) clusters.delete(name);
      const [first] = shared;
      if (first === undefined || resource.yielded?.isFallback || isSameJson(other.object, resource.object)) continue;
      diagnostics
        .inClusters(shared)
        .error(
          resource.locate(),
          `${describeObject(resource.object)} comes from ${describeOrigin(resource, first)}, and in another form from ${describeOrigin(other, first)}`,
          'Remove one, or place the two in different clusters.',
        );
    }
    const kept = clusters.size > 0 ? [{ ...resource, clusters }] : [];
    earlier.push(...kept);
    return kept;
  });
}
