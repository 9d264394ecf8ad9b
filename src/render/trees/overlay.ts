import { type Files, memoryTree } from './memory-tree.js';
import { type FileTree, splitPath } from './tree.js';

/** A tree as it would be with some files written. */
export function withFiles(tree: FileTree, files: Files): FileTree {
  const added = memoryTree(files);
  const exists = (folder: string): boolean => {
    const [parent, name] = splitPath(folder);
    return folder === '' || (exists(parent) && tree.list(parent).has(name));
  };
  return {
    list(folder) {
      const more = added.list(folder);
      return more.size === 0 ? tree.list(folder) : new Map([...(exists(folder) ? tree.list(folder) : []), ...more]);
    },
    readLink: (path) => tree.readLink(path),
    size: (path) => (files.has(path) ? added : tree).size(path),
    read: (path) => (files.has(path) ? added : tree).read(path),
  };
}

/** A tree as it would be with one file written, or with it removed. */
export function withFile(tree: FileTree, file: string, text: string | undefined): FileTree {
  const written = withFiles(tree, new Map([[file, Buffer.from(text ?? '')]]));
  if (text !== undefined) return written;
  const [folder, name] = splitPath(file);
  return {
    ...written,
    list: (path) => new Map([...tree.list(path)].filter(([entry]) => path !== folder || entry !== name)),
  };
}
