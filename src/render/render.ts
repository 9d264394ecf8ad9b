import { join } from 'node:path';
import { unique } from '../base/collections.js';
import { type Diagnostic, UserError } from '../base/diagnostics.js';
import { didYouMean, listOf } from '../base/wording.js';
import type { Fleet } from '../model/fleet.js';
import { clusterFolder, DEFAULT_OUTPUT } from '../model/layout.js';
import type { OutputFolders } from './output/folders.js';
import type { FolderScope } from './output/plan.js';
import { isInShard, type Shard } from './output/shards.js';
import type { Rendering } from './pipeline.js';
import { openFleet } from './trees/open.js';
import { checkAddress } from './write/address.js';
import { startSurvey } from './write/survey.js';
import { compareOutput, isMarkedFor, writeOutput } from './write/write.js';

export interface RenderOptions {
  /** A Git revision to read in place of the files on disk. */
  readonly ref?: string;
  /** Only these clusters' folders. Default: the whole output. */
  readonly clusters?: readonly string[];
  /** Only one part of the output, with `index` from 1 to `count`. */
  readonly shard?: Shard;
}

export interface RenderToDiskOptions extends RenderOptions {
  /** Default: `rendered` in the fleet's folder. */
  readonly out?: string;
  /** Only find out what would change. */
  readonly check?: boolean;
  /** Called as folders are written. */
  readonly onProgress?: (done: number, total: number) => void;
}

export interface RenderReport {
  /** False after any error. Nothing is rendered then. */
  readonly ok: boolean;
  readonly diagnostics: readonly Diagnostic[];
  readonly clusters: readonly { readonly name: string; readonly objects: number }[];
}

export interface RenderResult extends RenderReport {
  /** Text by path from the root of the output. */
  readonly files: ReadonlyMap<string, string>;
}

export interface RenderToDiskResult extends RenderReport {
  /** Paths from the root of the output. With `check`, those that would be written or removed. */
  readonly written: readonly string[];
  readonly removed: readonly string[];
}

export function selectClusters({ objects }: Rendering, wanted: readonly string[]): string[] {
  const known = [...objects.keys()];
  const unknown = wanted.find((name) => !objects.has(name));
  if (unknown !== undefined)
    throw new UserError(
      `there is no cluster named ${unknown}`,
      didYouMean(unknown, known) ?? `The fleet has ${listOf(known)}.`,
    );
  return wanted.length > 0 ? unique(wanted).sort() : known;
}

function scopeOf({ clusters = [], shard }: RenderOptions): FolderScope {
  if (
    shard &&
    !(Number.isInteger(shard.index) && Number.isInteger(shard.count) && shard.index >= 1 && shard.index <= shard.count)
  )
    throw new UserError(`there is no shard ${shard.index}/${shard.count}`, 'Count shards from 1.');
  const selected = new Set(clusters.map(clusterFolder));
  return (folder) => (selected.size === 0 || selected.has(folder)) && (!shard || isInShard(folder, shard));
}

interface Selection {
  readonly folders: OutputFolders;
  readonly scope: FolderScope;
  readonly fleet: Fleet;
}

async function renderThen<T>(
  dir: string,
  options: RenderToDiskOptions,
  onFailure: T,
  use: (selection: Selection, diagnostics: Diagnostic[]) => T | Promise<T>,
): Promise<RenderReport & T> {
  const diagnostics: Diagnostic[] = [];
  try {
    const scope = scopeOf(options);
    // Loaded here, so that a survey of the disk is under way meanwhile.
    const { runPipeline } = await import('./pipeline.js');
    const result = await runPipeline(await openFleet(dir, options.ref), { isExact: options.check });
    for (const one of result.diagnostics) diagnostics.push(one);
    if (result.rendering) {
      const { objects, folders, fleet } = result.rendering;
      const names = selectClusters(result.rendering, options.clusters ?? []).filter((name) =>
        scope(clusterFolder(name)),
      );
      const selected = new Map([...folders].filter(([folder]) => scope(folder)));
      const outcome = await use({ folders: selected, scope, fleet }, diagnostics);
      return {
        ok: true,
        clusters: names.map((name) => ({ name, objects: objects.get(name)?.length ?? 0 })),
        ...outcome,
        diagnostics,
      };
    }
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    diagnostics.push(error.toDiagnostic());
  }
  return { ok: false, clusters: [], ...onFailure, diagnostics };
}

/** Renders a fleet in memory. Bad input never throws: it gives `ok: false` and diagnostics. */
export async function render(dir: string, options: RenderOptions = {}): Promise<RenderResult> {
  return renderThen(dir, options, { files: new Map<string, string>() }, ({ folders }) => ({
    files: new Map(
      [...folders].flatMap(([folder, files]) =>
        [...files].map(([path, text]): [string, string] => [`${folder}/${path}`, text]),
      ),
    ),
  }));
}

/** Renders a fleet and brings its output folder up to date, as `fleetmoor render` does. */
export async function renderToDisk(dir: string, options: RenderToDiskOptions = {}): Promise<RenderToDiskResult> {
  const { out = join(dir, DEFAULT_OUTPUT), check = false, clusters = [], shard, onProgress } = options;
  const survey = clusters.length > 0 || shard ? undefined : startSurvey(out);
  const nothing = { written: [] as string[], removed: [] as string[] };
  return renderThen(
    dir,
    options,
    nothing,
    async ({ folders, scope, fleet: { settings, clusters: all } }, diagnostics) => {
      const author = { dir, fleet: settings?.name, clusters: all.map(({ name }) => name) };
      const isCurrent = (await survey?.shows(folders)) && (await isMarkedFor(out, author));
      const write = check ? compareOutput : writeOutput;
      const plans = isCurrent ? [] : await write(out, folders, { author, scope, onProgress });
      diagnostics.push(...(await checkAddress(out, settings)));
      return {
        written: plans.flatMap(({ folder, write }) => [...write.keys()].map((path) => `${folder}/${path}`)),
        removed: plans.flatMap(({ folder, remove }) => remove.map((path) => `${folder}/${path}`)),
      };
    },
  ).finally(() => survey?.stop());
}
