import { fleetStatus, type StatusOptions } from '../clusters/status.js';
import { asHeld } from '../deliver/rollout/held.js';
import { formatStatus } from '../present/live.js';
import { EXIT, type ExitCode, print, printDiagnostics, printJson } from './console.js';

export interface StatusFlags extends StatusOptions {
  readonly remote: string;
  readonly format: 'text' | 'json';
}

export async function statusCommand(dir: string, flags: StatusFlags): Promise<ExitCode> {
  const result = await fleetStatus(dir, flags, Date.now(), asHeld(dir, flags.remote, 'written'));
  printDiagnostics(result.diagnostics, dir);
  if (flags.format === 'json') printJson(result);
  else if (result.clusters.length > 0) print(formatStatus(result.clusters, flags.write ? result.changes : undefined));
  return result.ok ? EXIT.ok : EXIT.failed;
}
