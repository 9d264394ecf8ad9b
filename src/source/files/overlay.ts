import type { FileTree } from './tree.js';

/** A tree as it would be with one file written, or with it removed. */
export function withFile(tree: FileTree, file: string, text: string | undefined): FileTree {
  const bytes = Buffer.from(text ?? '');
  const slash = file.lastIndexOf('/');
  const [folder, name] = [file.slice(0, Math.max(0, slash)), file.slice(slash + 1)];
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
