import type { Diagnostics } from '../../base/diagnostics.js';
import type { Cluster, SourceDocument } from '../../model/fleet.js';
import { FLUX_SYSTEM } from '../../model/flux.js';
import { Remarks } from '../../model/remarks.js';
import { type FileTree, isWithin, joinPath, resolvePath } from '../trees/tree.js';

/** The folders that Clusters have to themselves. Several may share one, and one may lie in another. */
export class ClusterFolders {
  private readonly folders: [folder: string, cluster: string][] = [];

  constructor(clusters: readonly Cluster[], tree: FileTree, diagnostics: Diagnostics) {
    for (const cluster of clusters) {
      const { path: written } = cluster.spec;
      const found = written === undefined ? undefined : diagnostics.attempt(() => resolvePath(tree, written));
      if (found?.type === 'folder') this.folders.push([found.path, cluster.name]);
      else if (found)
        new Remarks(cluster, diagnostics).error(
          ['path'],
          `there is no folder ${written ?? ''}`,
          'Correct it. Git keeps no empty folder, so put a .gitkeep in one.',
        );
    }
  }

  /** Undefined for a path that is no cluster's own. */
  ownersOf(path: string): ReadonlySet<string> | undefined {
    const owners = this.folders.filter(([folder]) => isWithin(path, folder));
    return owners.length > 0 ? new Set(owners.map(([, cluster]) => cluster)) : undefined;
  }

  /** What `flux bootstrap` wrote stays Flux's own affair. */
  isBootstrap(path: string): boolean {
    return this.folders.some(([folder]) => isWithin(path, joinPath(folder, FLUX_SYSTEM)));
  }

  /** The documents of one file, each for its folder's clusters alone if it has any. */
  pin<T extends SourceDocument>(path: string, documents: readonly T[]): readonly T[] {
    const owners = this.ownersOf(path);
    if (!owners) return documents;
    return documents.flatMap((document) => {
      const clusters = new Set([...owners].filter((name) => document.clusters?.has(name) ?? true));
      return clusters.size > 0 ? { ...document, clusters, pinned: true } : [];
    });
  }
}
