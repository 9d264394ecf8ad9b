import { publish, type PublishOptions } from '../deliver/publish.js';
import { headline } from '../present/findings.js';
import { formatPublication } from '../present/publication.js';
import { EXIT, type ExitCode, print, printDiagnostics, printJson } from './console.js';

export interface PublishFlags extends PublishOptions {
  readonly format: 'text' | 'json';
}

export async function publishCommand(dir: string, flags: PublishFlags): Promise<ExitCode> {
  const result = await publish(dir, flags);
  printDiagnostics([...result.diagnostics, ...result.findings.map((one) => ({ ...one, message: headline(one) }))], dir);
  if (flags.format === 'json') printJson(result);
  else print(formatPublication(result));
  return result.ok ? EXIT.ok : EXIT.failed;
}
