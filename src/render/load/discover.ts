import ignore from 'ignore';
import { compareText } from '../../base/collections.js';
import { type Diagnostics, startOf, Unreadable, UserError } from '../../base/diagnostics.js';
import { normalizeText } from '../../base/text.js';
import { OUTPUT_MARKER } from '../../model/layout.js';
import { readText } from '../trees/text.js';
import {
  absentSubmodule,
  type EntryType,
  type FileTree,
  joinPath,
  type ResolvedPath,
  resolvePath,
} from '../trees/tree.js';

export const IGNORE_FILE = '.fleetmoorignore';
const IGNORE_IT = `list it in ${IGNORE_FILE}`;

export interface SourceFile {
  /** As the user sees it. */
  readonly file: string;
  /** With links followed. */
  readonly path: string;
}

type IsIgnored = (file: string) => boolean;

export function isTemplate(file: string): boolean {
  return /\.yaml\.njk$/i.test(file);
}

export function isSource(file: string): boolean {
  return isTemplate(file) || /\.(ya?ml|json)$/i.test(file);
}

/** The names that kustomize looks for. */
export const KUSTOMIZATION_FILES = ['kustomization.yaml', 'kustomization.yml', 'Kustomization'];
export const CHART_FILE = 'Chart.yaml';

export interface Discovered {
  /** In a fixed order. A chart's are not among them. */
  readonly files: readonly SourceFile[];
  readonly charts: readonly string[];
  /** The folders that have a kustomization. */
  readonly kustomized: readonly string[];
}

class Discovery implements Discovered {
  readonly files: SourceFile[] = [];
  readonly charts: string[] = [];
  readonly kustomized: string[] = [];
  private readonly seen = new Set<string>();
  /** Followed last, so that a file which is reached both ways is read once, under its own name. */
  private readonly links: (() => void)[] = [];

  constructor(
    private readonly tree: FileTree,
    private readonly diagnostics: Diagnostics,
  ) {}

  run(): void {
    if (this.tree.list('').has(OUTPUT_MARKER)) {
      throw new UserError('this folder is rendered output', "Give the fleet's folder instead.", startOf(OUTPUT_MARKER));
    }
    this.visit({ file: '', path: '' }, 'folder', () => false);
    for (const follow of this.links) follow();
  }

  private visit(entry: SourceFile, type: ResolvedPath['type'], isIgnored: IsIgnored): void {
    const { file, path } = entry;
    if (this.seen.has(path) || (file !== '' && isIgnored(type === 'file' ? file : `${file}/`))) return;
    const at = startOf(file);
    if (type === 'link') {
      if (!isIgnored(file)) this.links.push(() => this.follow(entry, isIgnored));
    } else if (type === 'folder') {
      this.seen.add(path);
      this.diagnostics.attempt(() => this.walk(entry, isIgnored));
    } else if (type === 'submodule') {
      if (!isIgnored(file)) this.diagnostics.add(absentSubmodule(file).toDiagnostic());
    } else if (type === 'missing') {
      this.diagnostics.error(at, 'this link leads to nothing', `Mend it, or ${IGNORE_IT}.`);
    } else if (isSource(file) && type === 'file') {
      this.seen.add(path);
      this.files.push(entry);
    } else if (isSource(file)) {
      this.diagnostics.error(at, 'this is a pipe or a device, not a file', `Replace it, or ${IGNORE_IT}.`);
    } else if (/\.(yml|json)\.njk$/i.test(file)) {
      this.diagnostics.warn(
        at,
        'this file is not read: only *.yaml.njk is a template',
        'Rename it, or start its name with "_" if it is an include.',
      );
    }
  }

  private follow({ file, path }: SourceFile, isIgnored: IsIgnored): void {
    try {
      const target = resolvePath(this.tree, path);
      this.visit({ file, path: target.path }, target.type, isIgnored);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      if (error instanceof Unreadable) return this.diagnostics.add(error.toDiagnostic());
      this.diagnostics.error(
        startOf(file),
        `the link ${error.message}`,
        `Point it at a relative path within the folder, or ${IGNORE_IT}.`,
      );
    }
  }

  private walk(folder: SourceFile, isIgnoredAbove: IsIgnored): void {
    const entries = this.tree.list(folder.path);
    if (entries.has(OUTPUT_MARKER)) return;
    const isIgnored = entries.has(IGNORE_FILE) ? this.withIgnoreFile(folder, isIgnoredAbove) : isIgnoredAbove;
    const has = (name: string): boolean => entries.has(name) && !isIgnored(joinPath(folder.file, name));
    if (has(CHART_FILE)) return void this.charts.push(folder.path);
    if (KUSTOMIZATION_FILES.some(has)) this.kustomized.push(folder.path);
    const sorted: [string, EntryType][] = [...entries].sort(([a], [b]) => compareText(a, b));
    for (const [name, type] of sorted) {
      this.checkEvicted(folder, name, isIgnored);
      if (/^(\.|_|node_modules$)/.test(name)) continue;
      this.visit({ file: joinPath(folder.file, name), path: joinPath(folder.path, name) }, type, isIgnored);
    }
  }

  /** iCloud leaves a hidden stub where it has taken a file off the disk. */
  private checkEvicted(folder: SourceFile, name: string, isIgnored: IsIgnored): void {
    const evicted = /^\.([^._].*)\.icloud$/.exec(name)?.[1];
    const file = evicted && joinPath(folder.file, evicted);
    if (file && isSource(file) && !isIgnored(file))
      this.diagnostics.add(
        new Unreadable('the file is in iCloud, and not on this disk', 'Download it.', startOf(file)).toDiagnostic(),
      );
  }

  private withIgnoreFile(folder: SourceFile, isIgnoredAbove: IsIgnored): IsIgnored {
    const { path, type } = resolvePath(this.tree, joinPath(folder.path, IGNORE_FILE));
    if (type !== 'file')
      throw new Unreadable('this is not a file', 'Mend it, or remove it.', startOf(joinPath(folder.file, IGNORE_FILE)));
    const rules = ignore({ ignorecase: false, allowRelativePaths: true }).add(normalizeText(readText(this.tree, path)));
    return (file) => {
      const { ignored, unignored } = rules.test(folder.file ? file.slice(folder.file.length + 1) : file);
      return ignored || (!unignored && isIgnoredAbove(file));
    };
  }
}

export function discoverFiles(tree: FileTree, diagnostics: Diagnostics): Discovered {
  const discovery = new Discovery(tree, diagnostics);
  discovery.run();
  return discovery;
}
