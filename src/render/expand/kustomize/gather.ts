import { posix } from 'node:path';
import { Diagnostics, isError, type Location, UserError } from '../../../base/diagnostics.js';
import {
  describePath,
  type Json,
  type JsonObject,
  listAt,
  type Path,
  stringAt,
  toJsonText,
  valueAt,
  withValue,
} from '../../../base/json.js';
import { MAX_SOURCE_BYTES } from '../../../base/limits.js';
import type { YamlDocument } from '../../../base/origin.js';
import { normalizeText } from '../../../base/text.js';
import { readYaml } from '../../../base/yaml/read.js';
import { plainSource } from '../../../base/yaml/source-text.js';
import { escapeForYaml } from '../../../base/yaml/write.js';
import { shortHash } from '../../../model/kube/names.js';
import { KUSTOMIZATION_FILE } from '../../../model/layout.js';
import { memoryTree } from '../../trees/memory-tree.js';
import { refusePlaceholder } from '../../trees/placeholders.js';
import { readText, warnIfEmpty } from '../../trees/text.js';
import { absentSubmodule, joinPath, resolvePath, splitPath } from '../../trees/tree.js';
import type { Source, Workshop } from '../context.js';
import { remoteSource } from '../sources.js';
import { decompress } from '../vendored/archive.js';
import { remoteOf } from './addresses.js';
import { checked, saysNothing } from './checked.js';
import { hasMergeKey, OF_KUSTOMIZATION, OF_PLUGIN, referencesIn, type Role } from './references.js';
import { kustomizationsIn, scanFolder } from './scan.js';

export interface Place {
  readonly source: Source;
  readonly path: string;
}

/** An entry of `helmCharts`, whose objects belong in the copy under `output`. */
export interface WantedChart {
  readonly entry: Json;
  readonly globals: Json | undefined;
  readonly folder: Place;
  readonly output: string;
  readonly location: Location;
}

export interface Root extends Place {
  readonly location: Location;
  /** Flux's own changes to the root. */
  readonly edit?: (kustomization: JsonObject) => JsonObject;
}

export const asYaml = (...values: Json[]): Uint8Array =>
  Buffer.from(values.map((value) => `${escapeForYaml(toJsonText(value))}\n`).join('---\n'));
const inCopy = ({ source, path }: Place): string => (path ? `${source.id}/${path}` : source.id);
/** kustomize tells a patch or a plugin that is written out from a path by trying to read it as one. */
const isWrittenOut = (entry: string): boolean => /\n|^\s*[{[]|^\w+: /.test(entry);

/**
 * Copies all that a kustomization reaches, and nothing else. Each kustomization and each plugin's configuration is written
 * anew from what was checked, with its paths leading within the copy, so that kustomize cannot read one differently.
 */
export class Gatherer {
  readonly files = new Map<string, Uint8Array>();
  /** The repo's name for each file in the copy that has one. */
  readonly repoFiles = new Map<string, string>();
  /** In the copy, in the order in which they take effect. */
  readonly patches: string[] = [];
  /** The repo's own, innermost first. */
  readonly kustomizations: YamlDocument[] = [];
  readonly charts: WantedChart[] = [];
  readonly problems = new Diagnostics();
  private readonly visited = new Set<string>();
  private size = 0;

  constructor(private readonly workshop: Pick<Workshop, 'supplier' | 'reached' | 'isBootstrap'>) {}

  /** Gives its folder in the copy. A plain folder is taken as Flux takes it. */
  addRoot({ source, path: written, location, edit = (same) => same }: Root): string {
    const { path, type } = resolvePath(source.tree, written);
    if (type === 'submodule') throw absentSubmodule(path);
    if (type !== 'folder')
      throw new UserError(`there is no folder ${written}`, "Give its path from the fleet's folder.", location);
    const folder = { source, path };
    const document = this.kustomizationOf(folder, location) ?? {
      file: '',
      value: { resources: scanFolder(source.tree, path) },
      locate: () => location,
    };
    const value = edit(checked(document, this.problems));
    // What Flux has added has no line in the file.
    const locate = (at: Path = []): Location =>
      valueAt(document.value, at) === undefined ? location : document.locate(at);
    this.addKustomization(folder, { ...document, value, locate }, false);
    return inCopy(folder);
  }

  private kustomizationOf({ source, path }: Place, location: Location): YamlDocument | undefined {
    const [name, second] = kustomizationsIn(source.tree, path);
    if (second) throw new UserError(`${path} has both ${name ?? ''} and ${second}`, 'Remove one.', location);
    if (!name) return undefined;
    const [document] = this.documentsOf(
      { source, path: resolvePath(source.tree, joinPath(path, name)).path },
      location,
    );
    return document ?? { file: '', value: {}, locate: () => location };
  }

  /** One from outside the repo is reported where it is named. */
  private documentsOf({ source, path }: Place, location: Location): YamlDocument[] {
    const file = source.fileOf(path);
    if (file) this.workshop.reached.add(file);
    const text = normalizeText(readText(source.tree, path, file));
    return this.parse(text, file ? plainSource(file, text).locate : () => location, file);
  }

  private parse(text: string, locate: (offset: number) => Location, file = ''): YamlDocument[] {
    const problems = new Diagnostics();
    const documents = readYaml({ file, text, locate }, problems);
    const problem = problems.list().find(isError);
    if (problem) throw new UserError(problem.message, problem.remedy, problem.location);
    return documents;
  }

  private addKustomization(folder: Place, document: YamlDocument, holdsPlugins: boolean): void {
    const { helmCharts, helmGlobals, ...rest } = checked(document, this.problems);
    // Its patches could turn a plugin's path into one that was never checked.
    const more =
      holdsPlugins &&
      Object.keys({ ...rest, ...(helmCharts && { helmCharts }) }).find(
        (key) => !/^(apiVersion|kind|resources)$/.test(key),
      );
    if (more)
      throw new UserError(
        `a kustomization of plugins may only list them, and this has ${more}`,
        'List the files themselves.',
        document.locate([more]),
      );
    this.visited.add(`${inCopy(folder)} ${holdsPlugins}`);
    const value = this.rewritten(folder, { ...document, value: rest }, OF_KUSTOMIZATION, holdsPlugins) as JsonObject;
    const charts = listAt(helmCharts, []).map((entry, index) => {
      const name = `helm-chart-${shortHash(toJsonText([entry, index]))}.yaml`;
      this.charts.push({
        entry,
        globals: helmGlobals,
        folder,
        output: `${inCopy(folder)}/${name}`,
        location: document.locate(['helmCharts', index]),
      });
      return `./${name}`;
    });
    if (document.file) this.kustomizations.push(document);
    const resources = [...listAt(value, ['resources']), ...charts];
    // Without any field, kustomize takes the file for a mistake.
    this.files.set(
      `${inCopy(folder)}/${KUSTOMIZATION_FILE}`,
      asYaml({
        ...value,
        resources: resources.filter((one) => one !== null),
        buildMetadata: value.buildMetadata ?? (resources.length === 0 ? ['originAnnotations'] : undefined),
      }),
    );
  }

  private rewritten(
    folder: Place,
    { value, locate }: YamlDocument,
    fields: Record<string, Role>,
    holdsPlugins = false,
  ): Json {
    if (hasMergeKey(value))
      throw new UserError('"<<" cannot be a key here', 'Take its quotes off, or remove it.', locate());
    return referencesIn(value, fields).reduce((all, { path, role }) => {
      const entry = this.problems.attempt(() => {
        const written = stringAt(value, path);
        try {
          if (written === undefined) throw new UserError(`${describePath(path)} is not a string`, 'Give a path.');
          return this.follow(folder, written, holdsPlugins ? 'plugin' : role, () => locate(path));
        } catch (error) {
          throw error instanceof UserError ? error.orAt(locate(path)) : error;
        }
      });
      return withValue(all, path, entry ?? null);
    }, value);
  }

  /** Gives what stands for an entry in the copy. Undefined for one that is left out. */
  private follow(folder: Place, entry: string, role: Role, locate: () => Location): string | undefined {
    if (role === 'plugin' && isWrittenOut(entry))
      return Buffer.from(this.plugins(folder, this.parse(entry, locate))).toString();
    if (role === 'patchOrText' && isWrittenOut(entry))
      return Buffer.from(asYaml(...this.parse(entry, locate).map(({ value }) => this.asPatch(value)))).toString();
    const [, key, written = entry] = (role === 'data' && /^([^=]*)=([^]*)$/.exec(entry)) || [];
    const place = this.placeOf(folder, written, role === 'resource' || role === 'plugin');
    const file = place.source.fileOf(place.path);
    if (role === 'resource' && file !== undefined && this.workshop.isBootstrap(file)) return undefined;
    const target =
      place.type === 'folder' ? this.addFolder(place, role, locate()) : this.addFile(folder, place, role, locate);
    const relative = `./${posix.relative(inCopy(folder), target)}`;
    return role === 'data' ? `${key ?? posix.basename(written)}=${relative}` : relative;
  }

  /** Anything else kustomize would take for a path. */
  private asPatch(value: Json): Json {
    if (stringAt(value, ['kind']) && stringAt(value, ['metadata', 'name'])) return value;
    throw new UserError('a strategic merge patch needs a kind and a name', 'Add them.');
  }

  private placeOf({ source, path: folder }: Place, written: string, mayBeFolder: boolean): Place & { type: string } {
    const remote = remoteOf(written, mayBeFolder);
    if (remote && remote.path === undefined) {
      const tree = memoryTree(new Map([['file', decompress(this.workshop.supplier.bytes(remote), remote.url)]]));
      return {
        source: { id: `remote-${shortHash(remote.url)}`, tree, fileOf: () => undefined },
        path: 'file',
        type: 'file',
      };
    }
    if (/^([\\/]|[A-Za-z]:)/.test(written))
      throw new UserError(`${written} is an absolute path`, "Give a relative one, within the fleet's folder.");
    const from = remote ? remoteSource(remote, this.workshop) : source;
    const { path, type } = resolvePath(from.tree, remote?.path ?? joinPath(folder, written));
    if (type === 'submodule') throw absentSubmodule(path);
    if (type === 'file' || (type === 'folder' && mayBeFolder)) return { source: from, path, type };
    const isVendored = from.id.startsWith('remote-');
    throw new UserError(
      `there is no ${mayBeFolder ? 'file or folder' : 'file'} ${written}`,
      isVendored ? 'Correct the path, or run `fleetmoor vendor --update`.' : 'Correct the path.',
    );
  }

  private addFolder(folder: Place, role: Role, location: Location): string {
    if (this.visited.has(`${inCopy(folder)} ${role === 'plugin'}`)) return inCopy(folder);
    if (this.visited.has(`${inCopy(folder)} ${role !== 'plugin'}`))
      throw new UserError(`${folder.path} is used both for resources and for plugins`, 'Split it.');
    const document = this.kustomizationOf(folder, location);
    if (!document) throw new UserError(`the folder ${folder.path} has no kustomization`, 'Add one, or list its files.');
    if (saysNothing(document))
      throw new UserError(
        `the kustomization of ${folder.path || '.'} is empty`,
        'Restore its content. If it is to hold nothing, write `resources: []`.',
      );
    this.addKustomization(folder, document, role === 'plugin');
    return inCopy(folder);
  }

  private addFile(from: Place, place: Place, role: Role, locate: () => Location): string {
    const [{ tree, fileOf }, { path }] = [place.source, place];
    const file = fileOf(path);
    if ((this.size += tree.size(path)) > MAX_SOURCE_BYTES)
      throw new UserError('what it reaches is over the limit of 100 MiB', 'Split it.');
    // Under a name of its own, so that no file can stand in for a kustomization or a plugin that was checked.
    const [parent, name] = splitPath(inCopy(place));
    const target = `${parent}/${role === 'plugin' ? `plugin-${shortHash(inCopy(from))}-` : ''}${name}${role === 'data' ? '.data' : '.in'}`;
    if (role === 'plugin') {
      this.files.set(target, this.plugins(from, this.documentsOf(place, locate())));
      return target;
    }
    const bytes = role === 'data' ? tree.read(path) : Buffer.from(normalizeText(readText(tree, path, file)));
    refusePlaceholder(bytes, file ?? path);
    if (file && (role === 'resource' || role === 'patch')) warnIfEmpty(file, bytes.toString(), this.problems);
    if (role !== 'resource' && Buffer.from(bytes).includes('ENC[AES256_GCM,'))
      throw new UserError(
        `${file ?? path} is SOPS-encrypted, and kustomize would make it undecryptable`,
        'List a whole encrypted Secret under resources.',
      );
    this.files.set(target, bytes);
    if (file) this.workshop.reached.add(file);
    if (file) this.repoFiles.set(target, file);
    if (role.startsWith('patch')) this.patches.push(target);
    return target;
  }

  /** A plugin's paths count from the kustomization that uses it. */
  private plugins(folder: Place, documents: readonly YamlDocument[]): Uint8Array {
    const values = documents.map((document) => {
      const { value, locate } = document;
      const kind = stringAt(value, ['kind']) ?? '';
      const fields = stringAt(value, ['apiVersion']) === 'builtin' && Object.hasOwn(OF_PLUGIN, kind) && OF_PLUGIN[kind];
      if (!fields)
        throw new UserError(
          `${kind || 'this'} is not one of kustomize's own plugins, and no other is run`,
          'Use patches, or commit what it makes.',
          locate(),
        );
      return this.rewritten(folder, document, fields);
    });
    if (values.length === 0) throw new UserError('this names no plugin', 'Remove it.');
    return asYaml(...values);
  }
}
