import { getOrCreate, memoize } from '../base/collections.js';
import { startOf, Unreadable } from '../base/diagnostics.js';
import type { FileChanges } from '../base/git/commit.js';
import { blobId } from '../base/git/objects.js';
import { annotationsOf, keyOf, type KubeObject, SOURCE_ANNOTATION } from '../model/kube/identity.js';
import { withScope } from '../model/kube/scope.js';
import { clusterOfFolder, KUSTOMIZATION_FILE, OUTPUT_MARKER, ROLLOUT_FILE } from '../model/layout.js';
import type { PlacedObject } from '../model/placed.js';
import { SYNC_TOOLS } from '../model/sync-tools.js';
import { parseListing, parseManifests } from '../render/output/manifests.js';
import { type Marker, markerText } from '../render/output/marker.js';
import {
  filesBelow,
  type FolderPlan,
  isRendered,
  markerOfUsable,
  ownedFolders,
  type PresentOutput,
} from '../render/output/plan.js';
import type { Rendering } from '../render/pipeline.js';
import { openRevision, type RevisionTree } from '../render/trees/revision-tree.js';
import { type EntryType, joinPath, splitPath } from '../render/trees/tree.js';
import type { Holdings } from '../review/check/removals.js';
import type { Request } from './request.js';

/** The output as its branch has it now. It is what the clusters follow, so it is what a publish is judged against. */
export class Published implements PresentOutput {
  readonly name: string;
  readonly marker?: Marker;
  private readonly tree?: RevisionTree;
  private readonly idOfText = memoize((text: string) => blobId(text, this.request.source));
  private readonly parsed = new Map<string | undefined, KubeObject[] | undefined>();

  /** `commit` is absent if the branch does not exist yet. */
  constructor(
    private readonly request: Pick<Request, 'place' | 'branch' | 'path' | 'source'>,
    readonly commit: string | undefined,
  ) {
    const { place, branch, path } = request;
    this.name = `${branch}:${path || '.'}`;
    this.tree = commit === undefined ? undefined : openRevision({ git: place.git, folder: path }, commit);
    this.marker = markerOfUsable(this);
  }

  typeOf(path: string): EntryType | undefined {
    const [folder, name] = splitPath(path);
    return path === '' ? this.tree && 'folder' : this.tree?.list(folder).get(name);
  }

  list(folder: string): Iterable<readonly [string, EntryType]> {
    return this.tree?.list(folder) ?? [];
  }

  read(path: string): string {
    return Buffer.from(this.tree?.read(path) ?? []).toString();
  }

  holds(path: string, text: string): boolean {
    return this.tree?.idOf(path) === this.idOfText(text);
  }

  /** The paths of a folder's manifests, within it. */
  manifestsIn(folder: string): string[] {
    return [...filesBelow(this, folder).keys()].filter((path) => isRendered(path) && path !== KUSTOMIZATION_FILE);
  }

  /** Undefined if the file is not a manifest. */
  objectsIn(path: string): KubeObject[] | undefined {
    return getOrCreate(this.parsed, this.tree?.idOf(path), () => parseManifests(this.read(path)));
  }

  /** Only the files that differ from the rendering's are read. For the others, its own objects stand. */
  async holdings(head: Rendering): Promise<Holdings> {
    const clusters = ownedFolders(this).flatMap((folder) => {
      const [cluster, wanted] = [clusterOfFolder(folder), head.folders.get(folder)];
      if (cluster === undefined) return [];
      const byText = new Map(head.objects.get(cluster)?.map((placed) => [head.texts.get(placed), placed]));
      const files = this.manifestsIn(folder).map((file) => {
        const text = wanted?.get(file);
        return { file, next: byText.get(text), isSame: text !== undefined && this.holds(`${folder}/${file}`, text) };
      });
      return [{ cluster, folder, files }];
    });
    await this.tree?.prefetch(
      clusters.flatMap(({ folder, files }) => files.flatMap(({ file, isSame }) => (isSame ? [] : `${folder}/${file}`))),
    );
    const placedOf = memoize((object: KubeObject) => asPlaced(object, head));
    const objects = clusters.map(({ cluster, folder, files }): [string, PlacedObject[]] => [
      cluster,
      files.flatMap(({ file, next, isSame }) => {
        const found = isSame ? undefined : this.objectsIn(`${folder}/${file}`);
        return found?.map(placedOf) ?? next ?? this.unlisted(folder, file);
      }),
    ]);
    const tool = SYNC_TOOLS.find((name) => this.typeOf(name));
    return { objects: new Map(objects), texts: head.texts, tool };
  }

  /** A file that cannot be read may go only if it is known that the sync tool does not apply it. */
  private unlisted(folder: string, file: string): never[] {
    const listing = `${folder}/${KUSTOMIZATION_FILE}`;
    if (this.typeOf(listing) && parseListing(this.read(listing))?.includes(file) === false) return [];
    throw new Unreadable(
      `${this.name}/${folder}/${file} is not a manifest, so what its removal would delete is not known`,
      'Restore the file on that branch, or remove it there by hand, with its line in the kustomization.',
    );
  }

  /** What a commit must change to carry out some plans. Without a `marker`, the present one stays. `rollout` is the text of the state. */
  changesFor(plans: readonly FolderPlan[], marker?: Marker, rollout?: string): FileChanges {
    const changes = new Map<string, string | undefined>();
    const at = (path: string): string => joinPath(this.request.path, path);
    for (const { folder, action, write, remove } of plans) {
      for (const path of action === 'remove' ? filesBelow(this, folder).keys() : remove)
        changes.set(at(`${folder}/${path}`), undefined);
      for (const [path, text] of write) changes.set(at(`${folder}/${path}`), text);
    }
    if (marker && !this.holds(OUTPUT_MARKER, markerText(marker))) changes.set(at(OUTPUT_MARKER), markerText(marker));
    if (rollout === undefined ? this.typeOf(ROLLOUT_FILE) : !this.holds(ROLLOUT_FILE, rollout))
      changes.set(at(ROLLOUT_FILE), rollout);
    return changes;
  }
}

function asPlaced(written: KubeObject, { fleet }: Rendering): PlacedObject {
  // An encrypted file is not given its namespace.
  const object = written.sops === undefined ? written : withScope(written, fleet.scopeOf(written));
  const file = annotationsOf(object)[SOURCE_ANNOTATION] ?? fleet.settings?.file ?? '';
  return { key: keyOf(object), object, source: { file, locate: () => startOf(file) }, changes: [] };
}
