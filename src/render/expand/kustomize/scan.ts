import ignore from 'ignore';
import { normalizeText } from '../../../base/text.js';
import { CHART_FILE, KUSTOMIZATION_FILES } from '../../load/discover.js';
import { readText } from '../../trees/text.js';
import { type FileTree, joinPath, resolvePath } from '../../trees/tree.js';
import { filesBelow } from '../../trees/walk.js';

const IGNORE_FILE = '.sourceignore';

export function kustomizationsIn(tree: FileTree, folder: string): string[] {
  return KUSTOMIZATION_FILES.filter((name) => tree.list(folder).has(name));
}

/** What Flux takes from a folder that has no kustomization: every YAML file, and each folder that has one. */
export function scanFolder(tree: FileTree, folder: string): string[] {
  const rules = ignore({ ignorecase: false, allowRelativePaths: true });
  if (tree.list('').get(IGNORE_FILE) === 'file') rules.add(normalizeText(readText(tree, IGNORE_FILE)));
  const kustomized: string[] = [];
  const files = filesBelow(tree, folder, (name, mayBeFolder) => {
    const written = joinPath(folder, name);
    if (/(^|\/)\./.test(name) || rules.ignores(mayBeFolder ? `${written}/` : written)) return false;
    const { path, type } = mayBeFolder ? resolvePath(tree, written) : { path: written, type: 'file' };
    if (type !== 'folder') return type === 'submodule' || /\.ya?ml$/.test(name);
    const isKustomized = kustomizationsIn(tree, path).length > 0;
    if (isKustomized) kustomized.push(name);
    return !isKustomized && !tree.list(path).has(CHART_FILE);
  });
  return [...files.map(({ name }) => name), ...kustomized].sort().map((name) => `./${name}`);
}
