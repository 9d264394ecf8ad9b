import { byName, compareText, groupBy, unique } from '../../base/collections.js';
import { clusterFolder, folderName } from '../../model/layout.js';
import { type FolderFiles, syncFolder } from '../output/folders.js';
import type { Rendering } from '../pipeline.js';
import type { Decision } from '../place/decision.js';
import { syncTargets } from '../sync/targets.js';

function narrowed(decision: Decision, names: readonly string[]): Decision {
  const { resource } = decision;
  return {
    ...decision,
    resource: { ...resource, clusters: new Set(names.filter((name) => resource.clusters?.has(name) ?? true)) },
  };
}

/**
 * A fleet whose clusters each stand at a rendering of their own. One that its rendering lacks is left out. The Fleet's name, sync
 * tool and repo cannot differ by cluster, so they are `base`'s.
 */
export function mixedRendering(base: Rendering, positions: ReadonlyMap<string, Rendering>): Rendering {
  const all = [...positions].filter(([name, { objects }]) => objects.has(name));
  if (all.length === base.objects.size && all.every(([, rendering]) => rendering === base)) return base;
  const parts = [...groupBy(all, ([, rendering]) => rendering)].map(([rendering, some]) => {
    const names = some.map(([name]) => name);
    return {
      ...rendering,
      names,
      fleet: { ...rendering.fleet, clusters: rendering.fleet.clusters.filter(({ name }) => names.includes(name)) },
    };
  });
  const fleet = {
    ...base.fleet,
    clusters: parts.flatMap((part) => part.fleet.clusters).sort(byName),
    propagationPolicies: unique(parts.flatMap((part) => part.fleet.propagationPolicies)),
    resources: unique(parts.flatMap((part) => part.fleet.resources)),
  };
  const each = <T>(pick: (rendering: Rendering, name: string) => T): (readonly [string, T])[] =>
    fleet.clusters.map(({ name }) => [name, pick(positions.get(name) as Rendering, name)]);
  const ofTool = syncFolder(base.fleet, (fleetName, git) =>
    parts
      .flatMap((part) => syncTargets(part.fleet, fleetName, git, part.objects))
      .sort((a, b) => compareText(a.cluster, b.cluster)),
  );
  const istio: FolderFiles = new Map(
    each(({ folders }, name) =>
      [...(folders.get('istio') ?? [])].filter(([path]) => path.startsWith(`${folderName(name)}/`)),
    ).flatMap(([, files]) => files),
  );
  return {
    fleet,
    mesh: base.mesh,
    decisions: parts.flatMap(({ decisions, names }) => decisions.map((one) => narrowed(one, names))),
    overridden: new Map(each(({ overridden }, name) => overridden.get(name) ?? [])),
    objects: new Map(each(({ objects }, name) => objects.get(name) ?? [])),
    texts: new Map(parts.flatMap(({ texts }) => [...texts])),
    folders: new Map([
      ...each(({ folders }, name) => folders.get(clusterFolder(name)) as FolderFiles).map(
        ([name, files]) => [clusterFolder(name), files] as const,
      ),
      ...ofTool,
      ...(istio.size > 0 ? [['istio', istio] as const] : []),
    ]),
  };
}
