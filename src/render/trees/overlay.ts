import { type FileTree, splitPath } from './tree.js';

/** A tree as it would be with one file written, or with it removed. */
export function withFile(tree: FileTree, file: string, text: string | undefined): FileTree {
  const bytes = Buffer.from(text ?? '');
  const [folder, name] = splitPath(file);
  return {
    list(path) {
      if (path !== folder) return tree.list(path);
      const entries = new Map(tree.list(path)).set(name, 'file');
      if (text === undefined) entries.delete(name);
      return entries;
    },
    readLink: (path) => tree.readLink(path),
    size: (path) => (path === file ? bytes.length : tree.size(path)),
    read: (path) => (path === file ? bytes : tree.read(path)),
  };
}
