import { getOrCreate, memoize } from '../../base/collections.js';
import { Unheard } from '../../base/diagnostics.js';
import { listAt, stringAt, valueAt } from '../../base/json.js';
import type { Resource } from '../../model/fleet.js';
import { SOURCE_GROUP } from '../../model/flux.js';
import { groupOf, type Identity, identityKey, type KubeObject } from '../../model/kube/identity.js';
import { asPlaced } from '../../model/placed.js';
import type { Overrider } from '../override/override.js';
import { GENERATOR } from './artifacts.js';

const SOURCE_FIELDS = [['sourceRef'], ['chartRef'], ['chart', 'spec', 'sourceRef']].map((path) => ['spec', ...path]);

const isGenerator = ({ apiVersion, kind }: KubeObject): boolean =>
  kind === GENERATOR.kind && groupOf(apiVersion) === GENERATOR.group;

/** The keys by which a release may ask for an object. A generator stands for its artifacts. */
function namesOf({ key, object }: Resource): string[] {
  if (!isGenerator(object))
    return object.kind === 'ConfigMap' || groupOf(object.apiVersion) === SOURCE_GROUP ? [key] : [];
  const { namespace } = object.metadata;
  return listAt(object, ['spec', 'artifacts']).map((artifact) =>
    identityKey({ group: SOURCE_GROUP, kind: 'ExternalArtifact', namespace, name: stringAt(artifact, ['name']) ?? '' }),
  );
}

/** The keys of the sources that one of Flux's objects names. */
function sourcesOf(object: KubeObject): string[] {
  if (!object.apiVersion.includes('.fluxcd.io/')) return [];
  return [...SOURCE_FIELDS.map((path) => valueAt(object, path)), ...listAt(object, ['spec', 'sources'])].map(
    (reference) => {
      const [kind = '', name = '', namespace = object.metadata.namespace] = ['kind', 'name', 'namespace'].map((key) =>
        stringAt(reference, [key]),
      );
      return identityKey({ group: SOURCE_GROUP, kind, name, namespace });
    },
  );
}

/** The sources and ConfigMaps that releases may read, each as a cluster's overrides leave it. */
export class Inputs {
  private readonly byName = new Map<string, Resource[]>();
  private readonly read = new Set<string>();
  private readonly whole = memoize(asPlaced);

  constructor(private readonly overrider: Overrider) {}

  add(resources: readonly Resource[]): void {
    for (const resource of resources)
      for (const name of namesOf(resource)) getOrCreate(this.byName, name, () => []).push(resource);
  }

  find(identity: Identity, cluster: string): KubeObject | undefined {
    const resource = this.byName.get(identityKey(identity))?.find(({ clusters }) => clusters?.has(cluster) ?? true);
    if (!resource) return undefined;
    this.read.add(resource.key);
    // The stages report what is wrong with an override, when they run it again.
    return this.overrider.overridePlaced(new Map([[cluster, [this.whole(resource)]]]), new Unheard()).get(cluster)?.[0]
      ?.object;
  }

  /**
   * Marks what only expansion needs: a source that nothing is left to use, and a ConfigMap that no policy places. Without
   * Flux, a cluster would not even know a source's kind.
   */
  marked(resources: readonly Resource[], isPlaced: (resource: Resource) => boolean): Resource[] {
    const usedBy = (some: readonly Resource[]): Set<string> => new Set(some.flatMap(({ object }) => sourcesOf(object)));
    const passed = resources.filter(({ consumed, object }) => !consumed && !isGenerator(object));
    const direct = usedBy(passed);
    const generators = resources.filter(
      (one) => isGenerator(one.object) && (!this.read.has(one.key) || namesOf(one).some((name) => direct.has(name))),
    );
    const needed = usedBy([...passed, ...generators]);
    return resources.map((resource) => {
      const isNeeded =
        resource.object.kind === 'ConfigMap' ? isPlaced(resource) : namesOf(resource).some((name) => needed.has(name));
      return this.read.has(resource.key) && !isNeeded ? { ...resource, consumed: 'input' } : resource;
    });
  }
}
