import { repoPathOf } from '../base/git/repo-folder.js';
import { keyOf } from '../model/kube/identity.js';
import { clusterOfFolder, DEFAULT_OUTPUT } from '../model/layout.js';
import { SYNC_TOOLS } from '../model/sync-tools.js';
import { parseManifests } from '../render/output/manifests.js';
import type { Marker } from '../render/output/marker.js';
import { ownedFolders } from '../render/output/plan.js';
import type { Rendering } from '../render/pipeline.js';
import { findingsOf } from '../review/check/check.js';
import { type Finding, ifMeant } from '../review/finding.js';
import type { Provenance } from './provenance.js';
import type { Published } from './published.js';
import { ORIGIN, type Request } from './request.js';

export function markerFor({ place: { folder }, head, path }: Request): Marker {
  const isBeside = path === repoPathOf(folder, DEFAULT_OUTPUT);
  return {
    fleet: head.fleet.settings?.name,
    folder: isBeside ? undefined : folder || '.',
    clusters: [...head.objects.keys()],
  };
}

/** The sync tool's objects are named after their fleet, and most of the files must be the fleet's too. */
function looksLike(published: Published, { folders }: Rendering): boolean {
  const present = ownedFolders(published);
  const theirs = SYNC_TOOLS.filter((folder) => present.includes(folder)).flatMap((folder) =>
    published.manifestsIn(folder).flatMap((file) => published.objectsIn(`${folder}/${file}`) ?? []),
  );
  const ours = SYNC_TOOLS.flatMap((folder) => [...(folders.get(folder)?.values() ?? [])])
    .flatMap((text) => parseManifests(text) ?? [])
    .map(keyOf);
  // Any fleet has the guard's files.
  const isOurs = present
    .filter((folder) => clusterOfFolder(folder) !== undefined)
    .flatMap((folder) =>
      published
        .manifestsIn(folder)
        .filter((file) => !/fleetmoor-(system|guard)/.test(file))
        .map((file) => folders.get(folder)?.has(file) ?? false),
    );
  return (
    (theirs.length === 0 || theirs.some((object) => ours.includes(keyOf(object)))) &&
    (isOurs.length === 0 || isOurs.filter(Boolean).length > isOurs.length / 2)
  );
}

async function isOwn(request: Request, published: Published, trace: () => Promise<Provenance>): Promise<boolean> {
  const [{ fleet, folder } = {}, wanted] = [published.marker, markerFor(request)];
  if (ownedFolders(published).length === 0) return true;
  // In another repo, a fleet of the same name may have the same folder, so there the history must agree too.
  if (fleet === wanted.fleet && folder === wanted.folder && request.remote === ORIGIN) return true;
  if (fleet === undefined && looksLike(published, request.head)) return true;

  // The output stays a fleet's own when that is renamed or moved.
  const { earlier, isTraced } = await trace();
  if (!earlier) return !isTraced && fleet === wanted.fleet && !folder && looksLike(published, request.head);
  if (fleet !== undefined && fleet !== earlier.rendering.fleet.settings?.name) return false;
  return folder === undefined ? looksLike(published, earlier.rendering) : repoPathOf(folder) === earlier.folder;
}

/** An error, unless the output is this fleet's or a waiver lets it take the output over. */
export async function checkOwnership(
  request: Request,
  published: Published,
  trace: () => Promise<Provenance>,
): Promise<Finding[]> {
  if (await isOwn(request, published, trace)) return [];
  const { settings } = request.head.fleet;
  const { fleet, folder } = published.marker ?? {};
  const subject = { kind: 'Fleet', name: fleet ?? settings?.name ?? '' };
  const message =
    fleet === undefined
      ? `the output at ${published.name} names no fleet, and this one did not write it`
      : `the output at ${published.name} belongs to that Fleet${folder ? `, in the folder ${folder}` : ''}, and not to the one being published`;
  return findingsOf(request.head.fleet, (report) => {
    for (const cluster of request.head.objects.keys())
      report(cluster, {
        rule: 'foreign-output',
        subject,
        message,
        remedy: `Give each fleet a git.path or git.branch of its own. Taking this output over removes what the other fleet put there. ${ifMeant('foreign-output', subject)}`,
        locate: () => settings?.locate(['spec', 'git', 'path']),
      });
  });
}
