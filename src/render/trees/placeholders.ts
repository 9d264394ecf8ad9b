import { posix } from 'node:path';
import { startOf, Unreadable, UserError } from '../../base/diagnostics.js';
import { type FileTree, resolvePath } from './tree.js';

const PLAIN_AGAIN = 'Keep manifests in Git itself: take it out of .gitattributes, and run `git add --renormalize .`.';

/** How a file starts when a tool has put something in its content's place. Most are valid YAML, with no objects. */
const PLACEHOLDERS: readonly (readonly [start: RegExp, what: string, remedy: string])[] = [
  [/^(\xEF\xBB\xBF)?version https:\/\/(git-lfs|hawser)\.github\.com\/spec\//, 'a Git LFS pointer', PLAIN_AGAIN],
  [/^(\.\.\/)*(\.git)?\/annex\/objects\//, 'a git-annex pointer', 'Run `git annex unannex` on it, and commit it.'],
  [/^#\$# git-fat /, 'a git-fat pointer', PLAIN_AGAIN],
  [/^\0GITCRYPT\0/, 'encrypted by git-crypt', 'Run `git-crypt unlock`, and read the work tree. Or use SOPS.'],
  [/^(\$ANSIBLE_VAULT;|U2FsdGVkX1|-----BEGIN (PGP MESSAGE|AGE ENCRYPTED FILE)-)/, 'encrypted whole', 'Use SOPS.'],
  [/^(XSym\n\d{4}\n|IntxLNK|!<symlink>)/, 'a link that was saved as a file', 'Copy the repo with Git.'],
];

export function refusePlaceholder(bytes: Uint8Array, file: string): void {
  const start = Buffer.from(bytes.subarray(0, 128)).toString('latin1');
  const [, what, remedy = ''] = PLACEHOLDERS.find(([pattern]) => pattern.test(start)) ?? [];
  if (what)
    throw new Unreadable(
      `the file is ${what}, so its content cannot be read`,
      `${remedy} If it is no part of the fleet, list it in .fleetmoorignore.`,
      startOf(file),
    );
}

function leadsSomewhere(tree: FileTree, path: string): boolean {
  try {
    return resolvePath(tree, path).type !== 'missing';
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return true;
  }
}

/** An archive, or a copy without Git's index, leaves a link as a file that holds only its target's path. */
export function refuseLinkText(tree: FileTree, { file, path }: { file: string; path: string }, text: string): void {
  if (text.length > 4096 || !/^[^\n\r:{#]+\.(ya?ml|json|njk)$/i.test(text)) return;
  if (leadsSomewhere(tree, `${posix.dirname(path)}/${text}`))
    throw new Unreadable(
      `the file holds only the path ${text}, so it is a link that was saved as text`,
      'Use a Git checkout, or put a copy of that file in its place.',
      startOf(file),
    );
}
