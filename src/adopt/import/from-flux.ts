import { posix } from 'node:path';
import { unique } from '../../base/collections.js';
import { stringAt } from '../../base/json.js';
import { FLUX_SYSTEM, KUSTOMIZATION } from '../../model/flux.js';
import { groupKindOf } from '../../model/kube/identity.js';
import { cleanPath } from '../../render/expand/sources.js';
import type { ObjectDocument } from '../../render/load/documents.js';
import { isWithin, splitPath } from '../../render/trees/tree.js';
import { clusterObject, nameGiver, type Plan } from './plan.js';
import type { Survey } from './survey.js';

const folderOf = ({ file }: ObjectDocument): string => splitPath(file)[0];
const pathOf = ({ value }: ObjectDocument): string => cleanPath(stringAt(value, ['spec', 'path']) ?? '');
const isBootstrap = (document: ObjectDocument): boolean => document.file.endsWith(`/${FLUX_SYSTEM}/gotk-sync.yaml`);

/** The folders that Flux was pointed at: by its bootstrap, by its operator, or else by how the repo is laid out. */
function clusterFolders(survey: Survey, roots: readonly ObjectDocument[]): string[] {
  const byOperator = survey.documents.flatMap(({ value }) =>
    [
      ['spec', 'sync', 'path'],
      ['spec', 'values', 'instance', 'sync', 'path'],
    ]
      .flatMap((field) => stringAt(value, field) ?? [])
      .map(cleanPath),
  );
  const said = [...roots.filter(isBootstrap).map((root) => splitPath(folderOf(root))[0]), ...byOperator].filter(
    (folder) => survey.paths.some((path) => isWithin(path, folder)),
  );
  const byName = roots
    .flatMap(({ file }) => /^(.*\/)?clusters\/[^/]+(?=\/)/.exec(file)?.[0] ?? [])
    .filter((folder) => !/\/(base|common|_.*)$/.test(folder));
  const more = byName.filter((folder) => !said.some((other) => isWithin(folder, other) || isWithin(other, folder)));
  const unreached = roots.filter(
    (root) => !roots.some((other) => other.file !== root.file && isWithin(root.file, pathOf(other))),
  );
  const found = unique(said.length + more.length > 0 ? [...said, ...more] : unreached.map(folderOf));
  return found.filter(Boolean).sort();
}

/** HelmReleases are left to Flux's helm-controller, so that taking over changes no release. */
export function fromFlux(survey: Survey): Plan | undefined {
  const roots = survey.ofKind(groupKindOf(KUSTOMIZATION));
  const folders = clusterFolders(survey, roots);
  if (roots.length === 0 || folders.length === 0) return undefined;
  const own = survey.ofKind('GitRepository.source.toolkit.fluxcd.io').find(isBootstrap)?.value;
  const [url, branch, secret] = [['url'], ['ref', 'branch'], ['secretRef', 'name']].map((field) =>
    stringAt(own?.spec, field),
  );
  const nameFor = nameGiver();
  return {
    from: 'flux',
    expand: ['Kustomization'],
    git: url ? { url, branch, secretRef: secret ? { name: secret } : undefined } : undefined,
    clusters: folders.map((path) => clusterObject(nameFor(posix.basename(path)), { syncMode: 'Pull', path })),
    files: new Map(),
  };
}
