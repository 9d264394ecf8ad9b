import { type Diagnostics, startOf, UserError } from '../../base/diagnostics.js';
import { stringAt } from '../../base/json.js';
import { listOf } from '../../base/wording.js';
import {
  FLUX_SYSTEM,
  howToExpand,
  IMPLICIT_ROOT,
  isFluxKustomization,
  KUSTOMIZATION,
  OWN_SOURCE,
} from '../../model/flux.js';
import type { KubeObject } from '../../model/kube/identity.js';
import { shortHash } from '../../model/kube/names.js';
import { CHART_FILE, isTemplate, KUSTOMIZATION_FILES } from '../load/discover.js';
import type { ObjectDocument } from '../load/documents.js';
import type { ManifestFile, Repo } from '../load/load.js';
import { isWithin, joinPath, splitPath } from '../trees/tree.js';
import type { Workshop } from './context.js';
import { Gatherer } from './kustomize/gather.js';
import { kustomizationsIn } from './kustomize/scan.js';
import { cleanPath, isSameRepo } from './sources.js';
import { notVendored } from './vendored/vendored.js';

// Which of a repo's manifests are read by themselves, and which only as a part of a kustomization.

const topmost = (folders: readonly string[]): string[] =>
  folders.filter((one) => !folders.some((other) => other !== one && isWithin(one, other)));

/** As far as it can be told. What is wrong with a root is said when it is expanded. */
function reachedFrom(paths: readonly string[], workshop: Workshop): Set<string> {
  const refuse = (remote: Parameters<typeof notVendored>[0]): never => {
    throw notVendored(remote);
  };
  const reached = new Set<string>();
  const gatherer = new Gatherer({ ...workshop, reached, supplier: { bytes: refuse, tree: refuse } });
  for (const path of paths) {
    try {
      gatherer.addRoot({ source: workshop.repo, path, location: startOf(path) });
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
    }
  }
  return reached;
}

/** The paths in this repo that Flux Kustomizations name, also those that go to no cluster or are left to Flux. */
function namedPaths(objects: readonly KubeObject[], url: string | undefined): string[] {
  const foreign = objects
    .filter((one) => one.kind === 'GitRepository' && !isSameRepo(stringAt(one, ['spec', 'url']), url))
    .map(({ metadata }) => metadata.name);
  return objects.filter(isFluxKustomization).flatMap(({ spec }) => {
    const [kind, name = '', path = ''] = [['sourceRef', 'kind'], ['sourceRef', 'name'], ['path']].map((field) =>
      stringAt(spec, field),
    );
    return kind === 'GitRepository' && !foreign.includes(name) ? cleanPath(path) : [];
  });
}

export class OwnFiles {
  private readonly named: ReadonlySet<string>;
  private readonly parts: ReadonlySet<string>;

  constructor(
    private readonly repo: Repo,
    private readonly workshop: Workshop,
  ) {
    const objects = repo.files.flatMap(({ documents }) => documents.map(({ value }) => value));
    this.named = reachedFrom([...new Set(namedPaths(objects, workshop.url))], workshop);
    this.parts = reachedFrom(repo.kustomized, workshop);
  }

  /** It shrinks as releases are expanded, since an override or a variable can lead one to other files. */
  get files(): ManifestFile[] {
    const folders = this.repo.kustomized.filter((folder) => folder !== '');
    return this.repo.files.filter((file) => {
      const { path } = file;
      if (isTemplate(path)) return true;
      if (
        KUSTOMIZATION_FILES.includes(splitPath(path)[1]) ||
        this.parts.has(path) ||
        folders.some((folder) => isWithin(path, folder))
      )
        return false;
      return !this.isReached(path) || this.reachesItself(file);
    });
  }

  /** As Flux's bootstrap does, a Cluster builds the kustomizations in its own folder. */
  get implicitRoots(): ObjectDocument[] {
    const { kustomized, clusterFolders, declared, tree } = this.repo;
    const owned = kustomized.filter((folder) => clusterFolders.ownersOf(folder) && !clusterFolders.isBootstrap(folder));
    return (declared.settings?.spec.expand?.includes(KUSTOMIZATION.kind) ? topmost(owned) : []).map((folder) => {
      const file = joinPath(folder, kustomizationsIn(tree, folder)[0] ?? '');
      const metadata = { name: IMPLICIT_ROOT + shortHash(folder), namespace: FLUX_SYSTEM };
      const value = { ...KUSTOMIZATION, metadata, spec: { path: folder, sourceRef: OWN_SOURCE } };
      return { file, locate: () => startOf(file), value, clusters: clusterFolders.ownersOf(folder), pinned: true };
    });
  }

  /** One warning for all that is neither read by itself nor by a release. */
  reportLeftOut(diagnostics: Diagnostics): void {
    const { charts, kustomized, clusterFolders, tree, files } = this.repo;
    const isUnused = (file: string): boolean => !this.isReached(file) && !clusterFolders.isBootstrap(file);
    const own = new Set(this.files);
    const folders = kustomized.filter((folder) =>
      kustomizationsIn(tree, folder).every((name) => isUnused(joinPath(folder, name))),
    );
    const unusedCharts = charts.filter((folder) => isUnused(joinPath(folder, CHART_FILE)));
    const strays = files.filter(
      (file) =>
        file.documents.length > 0 &&
        !own.has(file) &&
        isUnused(file.path) &&
        !folders.some((folder) => isWithin(file.path, folder)),
    );
    const names = [
      ...unusedCharts,
      ...topmost(folders.filter(Boolean)),
      ...folders.filter((folder) => !folder).map(() => '.'),
      ...strays.map(({ file }) => file),
    ];
    const [[chart], [folder]] = [unusedCharts, folders];
    const [first, remedy] =
      chart !== undefined
        ? [joinPath(chart, CHART_FILE), howToExpand('HelmRelease', chart)]
        : folder !== undefined
          ? [joinPath(folder, kustomizationsIn(tree, folder)[0] ?? ''), howToExpand('Kustomization', folder)]
          : [strays[0]?.file, 'Add it to its kustomization.'];
    if (first !== undefined)
      diagnostics.warn(
        startOf(first),
        `left out, as no release that is expanded reaches it: ${listOf(names, 8)}`,
        `${remedy} Or list it in .fleetmoorignore.`,
      );
  }

  private isReached(path: string): boolean {
    return this.named.has(path) || this.workshop.reached.has(path);
  }

  /** A Kustomization that lies in the plain folder that it names must be read, or nothing would reach that folder. */
  private reachesItself({ path, documents }: ManifestFile): boolean {
    return namedPaths(
      documents.map(({ value }) => value),
      this.workshop.url,
    ).some((folder) => isWithin(path, folder));
  }
}
