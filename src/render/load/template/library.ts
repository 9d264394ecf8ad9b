import { posix } from 'node:path';
import { getOrCreate } from '../../../base/collections.js';
import { UserError } from '../../../base/diagnostics.js';
import { normalizeText } from '../../../base/text.js';
import { refuseLinkText } from '../../trees/placeholders.js';
import { readText } from '../../trees/text.js';
import { type FileTree, resolvePath } from '../../trees/tree.js';
import type { SourceFile } from '../discover.js';
import { parseTemplate, type Template } from './syntax.js';

function refuseHidden(path: string): void {
  // In CI, hidden files beside the checkout hold credentials.
  if (/(^|\/)\.(?!\.?(\/|$))/.test(path)) {
    throw new UserError(
      `${path} is hidden, so a template may not read it`,
      'Start the name of an include with "_" instead.',
    );
  }
}

/** The repo's templates and includes, each parsed once. */
export class TemplateLibrary {
  private readonly parsed = new Map<string, Template>();
  private readonly found = new Map<string, Template | undefined>();

  constructor(private readonly tree: FileTree) {}

  load({ file, path }: SourceFile): Template {
    return getOrCreate(this.parsed, file, () => {
      const text = readText(this.tree, path, file);
      refuseLinkText(this.tree, { file, path }, text);
      return parseTemplate(file, normalizeText(text));
    });
  }

  /** A name that starts with "./" or "../" is beside its user. Any other is tried from the root, then beside it. */
  find(name: string, user: string): Template | undefined {
    return getOrCreate(this.found, `${user}\0${name}`, () => {
      if (posix.isAbsolute(name))
        throw new UserError(`${name} is outside the fleet's folder`, 'Give a path within the folder.');
      const beside = posix.join(posix.dirname(user), name);
      for (const file of /^\.\.?\//.test(name) ? [beside] : [posix.normalize(name), beside]) {
        refuseHidden(file);
        const { path, type } = resolvePath(this.tree, file);
        refuseHidden(path);
        if (type === 'file') return this.load({ file, path });
      }
      return undefined;
    });
  }
}
