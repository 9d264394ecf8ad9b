import { findDrift } from '../clusters/drift.js';
import { type Access, Contexts } from '../clusters/live/contexts.js';
import { asHeld } from '../deliver/rollout/held.js';
import { formatDrift } from '../present/live.js';
import { selectClusters } from '../render/render.js';
import { renderRevision } from '../render/revisions.js';
import { EXIT, type ExitCode, print, printDiagnostics, printJson } from './console.js';

export interface DriftFlags extends Access {
  readonly cluster?: string[];
  readonly exitCode?: boolean;
  readonly remote: string;
  readonly format: 'text' | 'json';
}

export async function driftCommand(dir: string, flags: DriftFlags): Promise<ExitCode> {
  const { rendering, diagnostics } = await asHeld(dir, flags.remote, 'published')(await renderRevision(dir, undefined));
  printDiagnostics(diagnostics, dir);
  if (!rendering) return EXIT.failed;
  const names = selectClusters(rendering, flags.cluster ?? []);
  const clusters = await findDrift(
    new Contexts(flags),
    rendering,
    rendering.fleet.clusters.filter(({ name }) => names.includes(name)),
  );
  const ok = clusters.every(({ problems }) => problems.length === 0);
  if (flags.format === 'json') printJson({ ok, clusters });
  else print(formatDrift(clusters));
  return ok && !(flags.exitCode && clusters.some(({ drift }) => drift.length > 0)) ? EXIT.ok : EXIT.failed;
}
