import { posix } from 'node:path';
import { groupBy } from '../../base/collections.js';
import { child, type JsonObject, listAt, objectAt, stringAt } from '../../base/json.js';
import type { Release } from '../../model/fleet.js';
import { IMPLICIT_ROOT, isFluxKustomization } from '../../model/flux.js';
import { describeObject } from '../../model/kube/identity.js';
import { artifactOf, GENERATOR } from '../../render/expand/artifacts.js';
import { kustomizationsIn, scanFolder } from '../../render/expand/kustomize/scan.js';
import { cleanPath } from '../../render/expand/sources.js';
import type { Rendering } from '../../render/pipeline.js';
import { type FileTree, resolvePath } from '../../render/trees/tree.js';
import { filesBelow } from '../../render/trees/walk.js';
import type { OldBuild, Recipe } from './plan.js';

/** Each of Flux's Kustomizations that yields something, as its clusters have it. */
function fluxRoots({ fleet }: Rendering): { release: Release; clusters: string[] }[] {
  const pairs = fleet.resources
    .flatMap(({ yielded }) => [...(yielded?.releases ?? [])])
    .filter(([, { object }]) => isFluxKustomization(object));
  return [...groupBy(pairs, ([, { object }]) => object).values()].map((some) => ({
    release: some[0][1],
    clusters: [...new Set(some.map(([cluster]) => cluster))],
  }));
}

function artifactTree(
  name: string | undefined,
  cluster: string,
  { fleet }: Rendering,
  tree: FileTree,
): FileTree | undefined {
  for (const { object, clusters } of fleet.resources.filter((one) => one.object.kind === GENERATOR.kind)) {
    const artifact = listAt(object, ['spec', 'artifacts']).find((one) => child(one, 'name') === name);
    if (artifact && (clusters?.has(cluster) ?? true))
      return artifactOf(object, artifact, { id: '', tree, fileOf: (path) => path }, () => true).tree;
  }
  return undefined;
}

/** With Flux's own changes made by an overlay around the root, and not within it as a render does. */
function recipeOf({ object }: Release, cluster: string, rendering: Rendering, repo: FileTree): Recipe {
  const spec = objectAt(object, ['spec']);
  const [kind, name] = ['kind', 'name'].map((key) => stringAt(spec, ['sourceRef', key]));
  const copy = kind === 'ExternalArtifact' ? artifactTree(name, cluster, rendering, repo) : undefined;
  const [tree, path] = [copy ?? repo, cleanPath(stringAt(spec, ['path']) ?? '')];
  if (resolvePath(tree, path).type !== 'folder') return { tool: 'none', why: 'its files are in another repo' };
  const [labels, annotations] = ['labels', 'annotations'].map((key) => objectAt(spec, ['commonMetadata', key]));
  const onTop =
    Object.keys({ ...labels, ...annotations }).length > 0
      ? { kind: 'any', apiVersion: 'any', metadata: { name: 'any', labels, annotations } }
      : undefined;
  const edits: JsonObject = {
    namespace: spec.targetNamespace,
    namePrefix: spec.namePrefix,
    nameSuffix: spec.nameSuffix,
    images: spec.images,
    components: listAt(spec, ['components']).map((one) => posix.join(path, stringAt(one, []) ?? '')),
    patches: [
      ...listAt(spec, ['patches']),
      ...(onTop ? [{ patch: JSON.stringify(onTop), target: { name: '.*' } }] : []),
    ],
  };
  const resources =
    kustomizationsIn(tree, path).length > 0 ? [path] : scanFolder(tree, path).map((one) => posix.join(path, one));
  const artifact = copy && new Map(filesBelow(copy, '', () => true).map((file) => [file.path, copy.read(file.path)]));
  return { tool: 'kustomize', resources, edits, artifact };
}

/** A cluster's own folder is left out: it holds Flux's bootstrap too, which stays as it is. */
export function fluxBuilds(rendering: Rendering, repo: FileTree): OldBuild[] {
  return fluxRoots(rendering)
    .filter(({ release }) => !isImplicit(release))
    .map(({ release, clusters }) => ({
      ...recipeOf(release, clusters[0] ?? '', rendering, repo),
      label: describeObject(release.object),
      clusters,
      release: release.key,
    }));
}

/** One that Fleetmoor made up for a kustomization in a Cluster's folder. */
export function isImplicit({ object }: Pick<Release, 'object'>): boolean {
  return object.metadata.name.startsWith(IMPLICIT_ROOT);
}
