import { posix } from 'node:path';
import { UserError } from '../../base/diagnostics.js';
import { child, type Json, listAt, stringAt } from '../../base/json.js';
import { describeObject, type KubeObject } from '../../model/kube/identity.js';
import { shortHash } from '../../model/kube/names.js';
import { foldersOf } from '../trees/memory-tree.js';
import { joinPath, resolvePath } from '../trees/tree.js';
import { filesBelow } from '../trees/walk.js';
import type { Source } from './context.js';
import { LEAVE_IT } from './fields.js';
import { checkSpec } from './shapes.js';

export const GENERATOR = { group: 'source.extensions.fluxcd.io', kind: 'ArtifactGenerator' } as const;

export function globPattern(glob: string): RegExp {
  const steps = { '**/': '(.*/)?', '**': '.*', '*': '[^/]*', '?': '[^/]', '{': '(', '}': ')', ',': '|' };
  return new RegExp(
    `^${glob.replace(/\*\*\/?|[*?{},]|[.+^$()|\\]/g, (step) => stringAt(steps, [step]) ?? `\\${step}`)}$`,
  );
}

/** Each file's name in the artifact, and its path in the repo. As `cp -r` does it. */
function copied({ tree }: Source, from: string, to: string): [name: string, path: string][] {
  const fixed = /[*?[{]/.test(from) ? from.replace(/\/?[^/]*[*?[{].*$/, '') : undefined;
  const { path, type } = resolvePath(tree, fixed ?? from);
  if (type === 'file') return [[to === '' || to.endsWith('/') ? to + posix.basename(from) : to, path]];
  if (type !== 'folder') throw new UserError(`${from} is not in the repo`, "Correct the ArtifactGenerator's copy.");
  const [pattern, prefix] =
    fixed === undefined ? [/^/, posix.basename(from)] : [globPattern(from.slice(fixed.length).replace(/^\//, '')), ''];
  // Only a final "/**" leaves the folders before it behind.
  const kept = fixed === undefined || from.endsWith('**') ? prefix : fixed;
  return filesBelow(tree, path, () => true)
    .filter(({ name, type: found }) => found === 'file' && pattern.test(name))
    .map((file) => [posix.join(to, joinPath(kept, file.name)), file.path]);
}

/** An artifact that only copies from this repo. `isOwn` says whether an entry of `sources` is the repo. */
export function artifactOf(
  generator: KubeObject,
  artifact: Json,
  repo: Source,
  isOwn: (source: Json) => boolean,
): Source {
  checkSpec(generator, { artifacts: [{ copy: [{ from: 'text', to: 'text', exclude: ['text'] }] }] });
  const paths = new Map<string, string>();
  for (const copy of listAt(artifact, ['copy'])) {
    const [, alias, from = ''] = /^@([^/]+)\/(.*)$/.exec(stringAt(copy, ['from']) ?? '') ?? [];
    const source = listAt(generator, ['spec', 'sources']).find((one) => child(one, 'alias') === alias);
    if (!source || !isOwn(source) || (child(copy, 'strategy') ?? 'Overwrite') !== 'Overwrite')
      throw new UserError(
        `${describeObject(generator)} does more than copy from this repo`,
        `Name the folder itself as the path. ${LEAVE_IT}`,
      );
    const excluded = listAt(copy, ['exclude']).map((glob) => globPattern(`**/${stringAt(glob, []) ?? ''}`));
    const to = (stringAt(copy, ['to']) ?? '').replace(/^@artifact\/?/, '');
    for (const [name, path] of copied(repo, from, to))
      if (!excluded.some((pattern) => pattern.test(path))) paths.set(posix.normalize(name), path);
  }
  const folders = foldersOf([...paths.keys()].map((name) => [name, 'file']));
  const pathOf = (name: string): string => paths.get(name) ?? '';
  return {
    id: `artifact-${shortHash(JSON.stringify([...paths]))}`,
    tree: {
      list: (folder) => folders.get(folder) ?? new Map(),
      readLink: () => '',
      size: (name) => repo.tree.size(pathOf(name)),
      read: (name) => repo.tree.read(pathOf(name)),
    },
    fileOf: (name) => paths.get(name),
  };
}
