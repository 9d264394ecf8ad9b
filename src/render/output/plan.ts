import { UserError } from '../../base/diagnostics.js';
import { clusterOfFolder, CLUSTERS_FOLDER, OUTPUT_MARKER } from '../../model/layout.js';
import { SYNC_TOOLS } from '../../model/sync-tools.js';
import { type EntryType, splitPath } from '../trees/tree.js';
import type { FolderFiles, OutputFolders } from './folders.js';
import { type Marker, parseMarker } from './marker.js';

/** An output as it is now, on disk or in a commit. Paths are within it. */
export interface PresentOutput {
  /** For messages. */
  readonly name: string;
  /** Undefined if there is no such thing. A link is not followed. */
  typeOf(path: string): EntryType | undefined;
  list(folder: string): Iterable<readonly [name: string, type: EntryType]>;
  read(path: string): string;
  holds(path: string, text: string): boolean;
}

/** What must happen to one of the output's folders. Paths are within it. */
export interface FolderPlan {
  readonly folder: string;
  readonly action: 'create' | 'update' | 'remove';
  readonly write: FolderFiles;
  readonly remove: readonly string[];
}

/** Which folders a run answers for. It leaves the others alone. */
export type FolderScope = (folder: string) => boolean;

/** Beside `clusters/`. */
const TOOL_FOLDERS = [...SYNC_TOOLS, 'istio'];
const DESKTOP_LITTER = /(^|\/)(\.DS_Store|Thumbs\.db|desktop\.ini)$/;

export function isRendered(path: string): boolean {
  return /(^|\/)[^./][^/]*\.yaml$/.test(path) && !/(^|\/)\./.test(path);
}

/** Refuses a link, as writing or removing through one would reach outside the output. */
function folderExists(output: PresentOutput, path: string): boolean {
  const type = output.typeOf(path);
  if (type && type !== 'folder')
    throw new UserError(`${output.name}/${path} is a link or a file, where the output needs a folder`, 'Remove it.');
  return type !== undefined;
}

/** Everything but folders, each with whether it is a plain file. */
export function filesBelow(output: PresentOutput, root: string): Map<string, boolean> {
  const found = new Map<string, boolean>();
  const visit = (folder: string, prefix: string): void => {
    for (const [name, type] of output.list(folder)) {
      if (type === 'folder') visit(`${folder}/${name}`, `${prefix}${name}/`);
      else found.set(prefix + name, type === 'file');
    }
  };
  visit(root, '');
  return found;
}

export function markerOf(output: PresentOutput): Marker | undefined {
  return output.typeOf(OUTPUT_MARKER) && parseMarker(output.read(OUTPUT_MARKER), output.name);
}

/** Only an empty folder may become output: the mark hides it from the loader and lets files in it be removed. */
export function markerOfUsable(output: PresentOutput): Marker | undefined {
  // Listed before the mark is looked for, as another render may be filling the folder, and it marks first.
  const [visible] = [...(output.typeOf('') ? output.list('') : [])].find(([name]) => !name.startsWith('.')) ?? [];
  const marker = markerOf(output);
  if (marker || visible === undefined) return marker;
  throw new UserError(
    `${output.name} holds ${visible} and is not marked as Fleetmoor's output`,
    `Give an empty or new folder. If it is earlier output, restore its ${OUTPUT_MARKER}.`,
  );
}

function planFolder(output: PresentOutput, folder: string, files: FolderFiles): FolderPlan {
  if (!folderExists(output, folder)) return { folder, action: 'create', write: files, remove: [] };
  const present = filesBelow(output, folder);
  const write = new Map(
    [...files].filter(([path, text]) => !present.get(path) || !output.holds(`${folder}/${path}`, text)),
  );
  for (const parent of new Set([...write.keys()].map((path) => splitPath(`${folder}/${path}`)[0])))
    folderExists(output, parent);
  return {
    folder,
    action: 'update',
    write,
    remove: [...present.keys()].filter((path) => !files.has(path) && isRendered(path)),
  };
}

function planRemoval(output: PresentOutput, folder: string): FolderPlan {
  const present = [...filesBelow(output, folder).keys()];
  const remove = present.filter(isRendered);
  const foreign = present.find((path) => !isRendered(path) && !DESKTOP_LITTER.test(path));
  if (foreign === undefined) return { folder, action: 'remove', write: new Map(), remove };
  // Left with no manifests, a cluster's folder would make Flux delete all that the cluster runs.
  if (folder.startsWith(`${CLUSTERS_FOLDER}/`) && remove.length > 0) {
    throw new UserError(
      `${output.name}/${folder} must go with its cluster, but holds ${foreign}, which Fleetmoor did not write`,
      'Move that file out.',
    );
  }
  return { folder, action: 'update', write: new Map(), remove };
}

export function ownedFolders(output: PresentOutput): string[] {
  const entries = folderExists(output, CLUSTERS_FOLDER) ? [...output.list(CLUSTERS_FOLDER)] : [];
  return [
    ...entries
      .filter(([name, type]) => type === 'folder' && !name.startsWith('.'))
      .map(([name]) => `${CLUSTERS_FOLDER}/${name}`),
    ...TOOL_FOLDERS.filter((folder) => folderExists(output, folder)),
  ];
}

/** Compares what is wanted with what is there, and only reads. */
export function planOutput(
  output: PresentOutput,
  folders: OutputFolders,
  scope: FolderScope = () => true,
): FolderPlan[] {
  const stale = ownedFolders(output).filter((folder) => scope(folder) && !folders.has(folder));
  return [
    ...[...folders].map(([folder, files]) => planFolder(output, folder, files)),
    ...stale.map((folder) => planRemoval(output, folder)),
  ].filter(({ action, write, remove }) => action !== 'update' || write.size > 0 || remove.length > 0);
}

/** Those that some plans give new files, or take files from. */
export function changedClusters(plans: readonly FolderPlan[]): string[] {
  return plans.filter(({ action }) => action !== 'remove').flatMap(({ folder }) => clusterOfFolder(folder) ?? []);
}
