import { formatSimulation, simulationMarkdown } from '../present/simulation.js';
import { renderRevision } from '../render/revisions.js';
import type { Domain } from '../review/simulate/outages.js';
import { simulate } from '../review/simulate/simulate.js';
import { EXIT, type ExitCode, print, printDiagnostics, printJson } from './console.js';

export interface SimulateFlags {
  readonly down: readonly Domain[];
  readonly format: 'text' | 'json' | 'markdown';
}

export async function simulateCommand(dir: string, { down, format }: SimulateFlags): Promise<ExitCode> {
  const { rendering, diagnostics } = await renderRevision(dir, undefined);
  printDiagnostics(diagnostics, dir);
  if (!rendering) return EXIT.failed;
  const simulation = simulate(rendering, down);
  if (format === 'json') printJson(simulation);
  else print((format === 'text' ? formatSimulation : simulationMarkdown)(simulation));
  return simulation.ok ? EXIT.ok : EXIT.failed;
}
