import { vendor } from '../adopt/vendor/vendor.js';
import { formatVendoring } from '../present/adoption.js';
import { EXIT, type ExitCode, print, printDiagnostics, printJson } from './console.js';
import { progressBar } from './progress.js';

export interface VendorFlags {
  readonly update?: boolean;
  readonly format: 'text' | 'json';
}

export async function vendorCommand(dir: string, { update, format }: VendorFlags): Promise<ExitCode> {
  const bar = progressBar(process.stderr, () => Infinity);
  const result = await vendor(dir, { update, onProgress: bar.show }).finally(bar.clear);
  printDiagnostics(result.diagnostics, dir);
  if (format === 'json') printJson(result);
  else print(formatVendoring(result));
  return result.ok ? EXIT.ok : EXIT.failed;
}
