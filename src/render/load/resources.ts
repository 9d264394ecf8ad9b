import { compareText, groupBy } from '../../base/collections.js';
import { describeLocation, type Diagnostics } from '../../base/diagnostics.js';
import type { Resource } from '../../model/fleet.js';
import { describeObject, keyOf } from '../../model/kube/identity.js';
import { type ScopeLookup, withScope } from '../../model/kube/scope.js';
import type { ObjectDocument } from './documents.js';

/** Templates may yield one object several times, as long as no cluster gets two. */
function withoutClashes(variants: readonly Resource[], diagnostics: Diagnostics): Resource[] {
  const kept: Resource[] = [];
  const byCluster = new Map<string, Resource>();
  for (const resource of variants) {
    const forAll = kept[0] && !(kept[0].clusters && resource.clusters);
    const earlier = forAll ? kept[0] : [...(resource.clusters ?? [])].map((name) => byCluster.get(name)).find(Boolean);
    if (earlier) {
      const message = `${describeObject(resource.object)} is already defined at ${describeLocation(earlier.locate())}`;
      diagnostics.error(
        resource.locate(),
        message,
        'Remove or rename one. To vary an object by cluster, use an override or a template.',
      );
    } else {
      kept.push(resource);
      for (const name of resource.clusters ?? []) byCluster.set(name, resource);
    }
  }
  return kept;
}

/** Gives each manifest its namespace and identity, and sorts them by it. */
export function toResources(
  documents: readonly ObjectDocument[],
  scopeOf: ScopeLookup,
  diagnostics: Diagnostics,
): Resource[] {
  const resources = documents.map(({ value, ...source }): Resource => {
    const scope = scopeOf(value);
    const object = withScope(value, scope);
    if (!scope && !value.metadata.namespace && /^Cluster[A-Z]/.test(value.kind)) {
      const message = `the scope of ${value.kind} is not known, so it is taken to be in the namespace default`;
      diagnostics.warn(
        source.locate(['kind']),
        message,
        'If it is cluster-scoped, add its CustomResourceDefinition to the repo.',
      );
    } else if (source.encryptedText !== undefined && object !== value) {
      const message = `${describeObject(object)} is SOPS-encrypted, so its namespace cannot be set`;
      diagnostics.warn(source.locate(['metadata']), message, 'Correct metadata.namespace with `sops edit`.');
    }
    return { ...source, object, key: keyOf(object) };
  });
  return [...groupBy(resources, ({ key }) => key)]
    .sort(([a], [b]) => compareText(a, b))
    .flatMap(([, variants]) => withoutClashes(variants, diagnostics));
}
