import { compareText } from '../../base/collections.js';
import { OUTPUT_MARKER } from '../../model/layout.js';
import { absentSubmodule, type FileTree, joinPath, type ResolvedPath, resolvePath } from './tree.js';

export interface Entry extends ResolvedPath {
  /** From the folder in which the walk began, with no link followed. */
  readonly name: string;
}

/** The files below a folder, in a fixed order and never of rendered output. A link may not lead out of the tree. */
export function filesBelow(
  tree: FileTree,
  folder: string,
  takes: (name: string, isFolder: boolean) => boolean,
): Entry[] {
  const visit = (path: string, below: string, above: readonly string[]): Entry[] => {
    const entries = tree.list(path);
    if (entries.has(OUTPUT_MARKER) || above.includes(path)) return [];
    return [...entries]
      .sort(([a], [b]) => compareText(a, b))
      .flatMap(([own, written]) => {
        const name = joinPath(below, own);
        if (/^(\.git|node_modules)$/i.test(own) || !takes(name, written !== 'file')) return [];
        const found =
          written === 'link' ? resolvePath(tree, joinPath(path, own)) : { path: joinPath(path, own), type: written };
        if (found.type === 'submodule') throw absentSubmodule(found.path);
        return found.type === 'folder' ? visit(found.path, name, [...above, path]) : { ...found, name };
      });
  };
  return visit(folder, '', []);
}
