import { importRepo } from '../adopt/import/import.js';
import { formatImported } from '../present/adoption.js';
import { EXIT, type ExitCode, print, printDiagnostics, printJson } from './console.js';

export interface ImportFlags {
  readonly clusters?: string;
  readonly format: 'text' | 'json';
}

export async function importCommand(dir: string, { clusters, format }: ImportFlags): Promise<ExitCode> {
  const result = await importRepo(dir, clusters);
  printDiagnostics(result.diagnostics, dir);
  if (format === 'json') printJson(result);
  else print(formatImported(result));
  return result.ok ? EXIT.ok : EXIT.failed;
}
