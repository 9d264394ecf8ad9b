import { lstatSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../model/diagnostics.js';
import { CLUSTERS_FOLDER } from '../../model/layout.js';
import type { FolderFiles, OutputFolders } from '../folders.js';

/** What must happen to one of the output's folders. Paths are within it. */
export interface FolderPlan {
  readonly folder: string;
  readonly action: 'create' | 'update' | 'remove';
  readonly write: FolderFiles;
  readonly remove: readonly string[];
}

/** Beside `clusters/`. */
const TOOL_FOLDERS = ['argocd', 'flux', 'istio'];
const DESKTOP_LITTER = /(^|\/)(\.DS_Store|Thumbs\.db|desktop\.ini)$/;

function isRendered(path: string): boolean {
  return /(^|\/)[^./][^/]*\.yaml$/.test(path) && !/(^|\/)\./.test(path);
}

/** Refuses a link, as writing or removing through one would reach outside the output. */
function folderExists(path: string): boolean {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isDirectory())
    throw new UserError(`${path} is a link or a file, where the output needs a folder`, 'Remove it.');
  return stats !== undefined;
}

/** Everything but folders, each with whether it is a plain file. */
export function filesBelow(root: string, folder = '', found = new Map<string, boolean>()): Map<string, boolean> {
  for (const entry of readdirSync(`${root}/${folder}`, { withFileTypes: true })) {
    if (entry.isDirectory()) filesBelow(root, `${folder}${entry.name}/`, found);
    else found.set(folder + entry.name, entry.isFile());
  }
  return found;
}

const AS_TEXT = { encoding: 'utf8' } as const;

/** Git may have checked a file out with Windows' line ends. */
function holds(file: string, text: string): boolean {
  const present = readPresent(file);
  return present === text || present.replaceAll('\r\n', '\n') === text;
}

export function readPresent(file: string): string {
  return readFileSync(file, AS_TEXT);
}

function planFolder(out: string, folder: string, files: FolderFiles): FolderPlan {
  const root = join(out, folder);
  if (!folderExists(root)) return { folder, action: 'create', write: files, remove: [] };
  const present = filesBelow(root);
  const write = new Map([...files].filter(([path, text]) => !present.get(path) || !holds(`${root}/${path}`, text)));
  for (const parent of new Set([...write.keys()].map((path) => join(root, path, '..')))) folderExists(parent);
  return {
    folder,
    action: 'update',
    write,
    remove: [...present.keys()].filter((path) => !files.has(path) && isRendered(path)),
  };
}

function planRemoval(out: string, folder: string): FolderPlan {
  const present = [...filesBelow(join(out, folder)).keys()];
  const remove = present.filter(isRendered);
  const foreign = present.find((path) => !isRendered(path) && !DESKTOP_LITTER.test(path));
  if (foreign === undefined) return { folder, action: 'remove', write: new Map(), remove };
  // Left with no manifests, a cluster's folder would make Flux delete all that the cluster runs.
  if (folder.startsWith(`${CLUSTERS_FOLDER}/`) && remove.length > 0) {
    throw new UserError(
      `${join(out, folder)} must go with its cluster, but holds ${foreign}, which Fleetmoor did not write`,
      'Move that file out.',
    );
  }
  return { folder, action: 'update', write: new Map(), remove };
}

export function ownedFolders(out: string): string[] {
  const clusters = join(out, CLUSTERS_FOLDER);
  const entries = folderExists(clusters) ? readdirSync(clusters, { withFileTypes: true }) : [];
  return [
    ...entries
      .filter((entry) => entry.isDirectory() && !entry.name.startsWith('.'))
      .map(({ name }) => `${CLUSTERS_FOLDER}/${name}`),
    ...TOOL_FOLDERS.filter((folder) => folderExists(join(out, folder))),
  ];
}

/** Which folders a run answers for. It leaves the others alone. */
export type Scope = (folder: string) => boolean;

/** Compares the output with the disk, and only reads. */
export function planOutput(out: string, folders: OutputFolders, scope: Scope): FolderPlan[] {
  const stale = ownedFolders(out).filter((folder) => scope(folder) && !folders.has(folder));
  return [
    ...[...folders].map(([folder, files]) => planFolder(out, folder, files)),
    ...stale.map((folder) => planRemoval(out, folder)),
  ].filter(({ action, write, remove }) => action !== 'update' || write.size > 0 || remove.length > 0);
}
