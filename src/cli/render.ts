import { isError } from '../base/diagnostics.js';
import { join } from 'node:path';
import { DEFAULT_OUTPUT } from '../model/layout.js';
import { count } from '../base/wording.js';
import type { Shard } from '../render/output/shards.js';
import { renderToDisk } from '../render/render.js';
import { formatRendered, formatStale } from '../present/render.js';
import { EXIT, type ExitCode, print, printDiagnostics, printJson } from './console.js';
import { progressBar } from './progress.js';

export interface RenderFlags {
  readonly out?: string;
  readonly cluster?: string[];
  readonly ref?: string;
  readonly shard?: Shard;
  readonly check?: boolean;
  readonly format: 'text' | 'json';
}

export async function renderCommand(dir: string, flags: RenderFlags): Promise<ExitCode> {
  const { out = join(dir, DEFAULT_OUTPUT), cluster: clusters, ref, shard, check = false, format } = flags;
  const bar = progressBar(process.stderr);
  const result = await renderToDisk(dir, { out, clusters, ref, shard, check, onProgress: bar.show }).finally(bar.clear);
  const passed = result.ok && !(check && result.written.length + result.removed.length > 0);
  printDiagnostics(result.diagnostics, dir);
  if (format === 'json') printJson(result);
  else if (result.ok) print((check ? formatStale : formatRendered)(result, out));
  else process.stderr.write(`${count(result.diagnostics.filter(isError).length, 'error')}; nothing was rendered.\n`);
  return passed ? EXIT.ok : EXIT.failed;
}
