import { posix } from 'node:path';
import satisfies from 'semver/functions/satisfies.js';
import validRange from 'semver/ranges/valid.js';
import { unique } from '../../../base/collections.js';
import { Unreadable, UserError } from '../../../base/diagnostics.js';
import { child, type Json, listAt, stringAt } from '../../../base/json.js';
import { MAX_SOURCE_BYTES } from '../../../base/limits.js';
import { normalizeText } from '../../../base/text.js';
import { CHART_FILE } from '../../load/discover.js';
import type { Files } from '../../trees/memory-tree.js';
import { refusePlaceholder } from '../../trees/placeholders.js';
import { decodeText } from '../../trees/text.js';
import { joinPath, resolvePath } from '../../trees/tree.js';
import { filesBelow } from '../../trees/walk.js';
import type { Source, Workshop } from '../context.js';
import { remoteChart } from '../sources.js';
import type { Outputs } from '../tools/outputs.js';
import { unpack } from '../vendored/archive.js';
import { describeRemote, type Remote } from '../vendored/lock.js';

const MOST_NESTING = 10;
/** Helm reads these as text, so how they were saved must not matter. */
const TEXT_FILE =
  /(^|\/)((Chart|values|requirements)\.(yaml|lock)|values\.schema\.json|\.helmignore|(templates|crds)\/.*\.(ya?ml|tpl|txt))$/;
const SUBCHART_ARCHIVE = /^(charts\/[^/]+\/)*charts\/[^/._][^/]*\.tgz$/;

/** A chart's files with no link and no archive among them, so that all of it can be looked at before Helm runs. */
export interface Chart {
  readonly name: string;
  readonly version: string;
  readonly files: Files;
  /** Its folder in the repo, if it has one. */
  readonly folder?: string;
  /** Values schemas that were taken out, because Helm would fetch or read what they refer to. */
  readonly skippedSchemas: readonly string[];
}

const textOf = (bytes: Uint8Array | undefined): string => Buffer.from(bytes ?? []).toString();
const valueOf = (files: Files, path: string, outputs: Outputs): Json | undefined =>
  outputs.readOnce(textOf(files.get(path)));
const wordAt = (value: Json | undefined, key: string): string => {
  const word = child(value, key);
  return typeof word === 'string' || typeof word === 'number' ? String(word) : '';
};

function withArchivesOpen(given: Files, depth: number): Map<string, Uint8Array> {
  const files = new Map<string, Uint8Array>();
  let size = 0;
  for (const [path, bytes] of given) {
    const inner = SUBCHART_ARCHIVE.test(path) ? openArchive(bytes, path, depth + 1) : undefined;
    for (const [name, content] of inner ?? [['', bytes] as const]) {
      files.set(inner ? `${path}.d/${name}` : path, content);
      size += content.length;
    }
    if (size > MAX_SOURCE_BYTES) throw new UserError('the chart is over the limit of 100 MiB', 'Split it.');
  }
  return files;
}

function openArchive(bytes: Uint8Array, name: string, depth: number): Map<string, Uint8Array> {
  if (depth > MOST_NESTING) throw new UserError(`charts are nested over ${MOST_NESTING} deep`, 'Remove the loop.');
  // Helm applies an ignore file to a folder, and never to an archive.
  const entries = [...unpack(bytes, name).files].filter(([path]) => posix.basename(path) !== '.helmignore');
  return withArchivesOpen(
    new Map(entries.map(([path, content]) => [path.slice(path.indexOf('/') + 1), content])),
    depth,
  );
}

function refersOutside(schema: unknown): boolean {
  return Object.entries(typeof schema === 'object' && schema !== null ? schema : {}).some(([key, value]) => {
    if (typeof value !== 'string') return refersOutside(value);
    if (key === '$schema')
      return !/^https?:\/\/json-schema\.org\/(draft(-0[467]|\/20(19-09|20-12))\/)?schema#?$/.test(value);
    return /^\$(ref|dynamicRef|recursiveRef)$/.test(key) && !value.startsWith('#');
  });
}

function isUnsafeSchema(bytes: Uint8Array): boolean {
  try {
    return refersOutside(JSON.parse(normalizeText(textOf(bytes))));
  } catch {
    return true;
  }
}

function toChart(all: Files, what: string, outputs: Outputs, folder?: string): Chart {
  const about = valueOf(all, CHART_FILE, outputs);
  if (!wordAt(about, 'name'))
    throw new UserError(`${what} has no valid ${CHART_FILE}`, 'Correct the path, or mend that file.');
  const skippedSchemas = [...all].flatMap(([path, bytes]) =>
    /(^|\/)values\.schema\.json$/i.test(path) && isUnsafeSchema(bytes) ? path : [],
  );
  const files = new Map([...all].filter(([path]) => !skippedSchemas.includes(path)));
  return { name: wordAt(about, 'name'), version: wordAt(about, 'version'), files, folder, skippedSchemas };
}

/** Helm would use a subchart of the wrong version without a word. */
function checkVersion(name: string, found: readonly string[], wanted: string): void {
  const range = validRange(wanted.replaceAll(',', ' '));
  if (range && !found.some((version) => satisfies(version, range, { includePrerelease: true, loose: true })))
    throw new UserError(
      `the chart needs ${name} ${wanted}, and its charts folder has ${found.join(' and ')}`,
      'Delete that copy and run `fleetmoor vendor`, or run `helm dependency update`.',
    );
}

async function dependenciesOf(
  files: Files,
  source: Source,
  folder: string,
  workshop: Workshop,
  depth: number,
): Promise<[string, Uint8Array][]> {
  const listed = (...names: string[]): Json[] =>
    names.flatMap((name) => listAt(valueOf(files, name, workshop.outputs), ['dependencies']));
  const present = [...files.keys()]
    .filter((path) => /^charts\/[^/]+\/Chart\.yaml$/.test(path))
    .map((path) => valueOf(files, path, workshop.outputs));
  const added = new Map<string, Files>();
  const missing: UserError[] = [];
  for (const dependency of listed(CHART_FILE, 'requirements.yaml')) {
    const [name, range, url] = ['name', 'version', 'repository'].map((key) => wordAt(dependency, key)) as [
      string,
      string,
      string,
    ];
    const found = present.filter((one) => wordAt(one, 'name') === name).map((one) => wordAt(one, 'version'));
    if (found.length > 0) {
      checkVersion(name, unique(found), range);
    } else if (url.startsWith('file://')) {
      added.set(
        `${name} ${url}`,
        await folderFiles(
          source,
          posix.isAbsolute(url.slice(7)) ? '..' : joinPath(folder, url.slice(7)),
          workshop,
          depth + 1,
        ),
      );
    } else if (!url.includes('://')) {
      throw new UserError(
        `the chart needs ${name}, which is not in its charts folder`,
        "Give the dependency its repository's URL.",
      );
    } else {
      const pinned = listed('Chart.lock', 'requirements.lock').find(
        (one) =>
          wordAt(one, 'name') === name &&
          satisfies(wordAt(one, 'version'), range.replaceAll(',', ' '), { includePrerelease: true }),
      );
      const remote = remoteChart(url, name, stringAt(pinned, ['version']) ?? range);
      try {
        added.set(describeRemote(remote), openArchive(workshop.supplier.bytes(remote), name, depth + 1));
      } catch (error) {
        // The others are still asked for, so that `vendor` learns of all in one round.
        if (!(error instanceof UserError)) throw error;
        missing.push(error);
      }
    }
  }
  if (missing[0]) throw missing[0];
  return [...added.values()].flatMap((inner, index) =>
    [...inner].map(([path, bytes]): [string, Uint8Array] => [`charts/dependency-${index}/${path}`, bytes]),
  );
}

async function folderFiles(source: Source, written: string, workshop: Workshop, depth: number): Promise<Files> {
  if (depth > MOST_NESTING) throw new UserError(`charts are nested over ${MOST_NESTING} deep`, 'Remove the loop.');
  const { tree, fileOf } = source;
  const { path: folder, type } = resolvePath(tree, written);
  if (type === 'missing')
    throw new UserError(`there is no chart at ${written}`, "Give its path from the fleet's folder.");
  const entries = type === 'file' ? [{ name: '', path: folder, type }] : filesBelow(tree, folder, () => true);
  await tree.prefetch?.(entries.map(({ path }) => path));
  let size = 0;
  const own = entries.map(({ name, path, type: found }): [string, Uint8Array] => {
    if (found !== 'file') throw new Unreadable(`${joinPath(folder, name)} is not a file`, 'Mend it, or remove it.');
    if ((size += tree.size(path)) > MAX_SOURCE_BYTES)
      throw new UserError('the chart is over the limit of 100 MiB', 'Split it.');
    const [bytes, file] = [tree.read(path), fileOf(path)];
    refusePlaceholder(bytes, file ?? path);
    if (file) workshop.reached.add(file);
    const isOdd = TEXT_FILE.test(name) && (bytes.includes(0x0d) || bytes.includes(0) || bytes[0] === 0xef);
    return [name, isOdd ? Buffer.from(normalizeText(decodeText(bytes, file ?? path))) : bytes];
  });
  if (type === 'file') return openArchive(own[0]?.[1] ?? new Uint8Array(), written, depth);
  const files = withArchivesOpen(new Map(own), depth);
  return new Map([...files, ...(await dependenciesOf(files, source, folder, workshop, depth))]);
}

export async function chartAt(source: Source, path: string, workshop: Workshop): Promise<Chart> {
  const files = await folderFiles(source, path, workshop, 0);
  const file = source.fileOf(joinPath(resolvePath(source.tree, path).path, CHART_FILE));
  return toChart(
    files,
    path,
    workshop.outputs,
    file === undefined || path.endsWith('.tgz') ? undefined : posix.dirname(file),
  );
}

export function archivedChart(bytes: Uint8Array, remote: Remote, outputs: Outputs): Chart {
  return toChart(openArchive(bytes, `of ${describeRemote(remote)}`, 0), describeRemote(remote), outputs);
}
