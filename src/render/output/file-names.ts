import { getOrCreate } from '../../base/collections.js';
import { groupOf, keyOf, type KubeObject } from '../../model/kube/identity.js';
import { shortHash } from '../../model/kube/names.js';
import { folderName } from '../../model/layout.js';

/** Leaves room for the folders above within Windows' 260 characters. */
const LONGEST_STEM = 100;
const CLUSTER_SCOPED_FOLDER = '_cluster';

function folderOf({ metadata: { namespace } }: KubeObject): string {
  return namespace ? folderName(namespace) : CLUSTER_SCOPED_FOLDER;
}

function stemOf({ kind, metadata: { name } }: KubeObject): string {
  return `${kind.toLowerCase()}-${name}`;
}

/** No plain name has an underscore, so the two sorts never meet. */
function hashedPath(object: KubeObject): string {
  const stem = stemOf(object)
    .toLowerCase()
    .replace(/[^a-z0-9.-]+/g, '-');
  return `${folderOf(object)}/${stem.slice(0, LONGEST_STEM)}_${shortHash(keyOf(object))}.yaml`;
}

function preferredPath(object: KubeObject): string {
  const stem = stemOf(object);
  return stem.length <= LONGEST_STEM && /^[a-z0-9.-]+$/.test(stem)
    ? `${folderOf(object)}/${stem}.yaml`
    : hashedPath(object);
}

/**
 * `<namespace>/<kind>-<name>.yaml`, the same in every cluster. A name that a file system could mangle gets a hash of the
 * object's identity, and so do twins from different API groups, unless one is in the core group.
 */
export function filePaths(objects: ReadonlyMap<string, KubeObject>): Map<string, string> {
  const claims = new Map<string, KubeObject[]>();
  for (const object of objects.values()) getOrCreate(claims, preferredPath(object), () => []).push(object);
  return new Map(
    [...claims].flatMap(([path, rivals]) => {
      const core = rivals.filter(({ apiVersion }) => groupOf(apiVersion) === '');
      const keeper = [rivals, core].find((list) => list.length === 1)?.[0];
      return rivals.map((object): [string, string] => [keyOf(object), object === keeper ? path : hashedPath(object)]);
    }),
  );
}
