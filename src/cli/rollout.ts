import { type Order, rollout, type RolloutOptions } from '../deliver/rollout/rollout.js';
import { headline } from '../present/findings.js';
import { formatRollout } from '../present/rollout.js';
import { EXIT, type ExitCode, print, printDiagnostics, printJson } from './console.js';

export interface RolloutFlags extends RolloutOptions {
  readonly format: 'text' | 'json';
}

export async function rolloutCommand(dir: string, order: Order, flags: RolloutFlags): Promise<ExitCode> {
  const result = await rollout(dir, order, flags);
  printDiagnostics([...result.diagnostics, ...result.findings.map((one) => ({ ...one, message: headline(one) }))], dir);
  if (flags.format === 'json') printJson(result);
  else print(formatRollout(result));
  return result.ok ? EXIT.ok : EXIT.failed;
}
