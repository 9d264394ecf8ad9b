import type { Diagnostic } from '../model/diagnostics.js';
import { formatDiagnostic } from '../report/diagnostics.js';

export const EXIT = { ok: 0, failed: 1, usage: 2 } as const;
export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

export function print(text: string): void {
  process.stdout.write(text);
}

export function printJson(value: unknown): void {
  print(`${JSON.stringify(value, null, 2)}\n`);
}

export function printDiagnostics(diagnostics: readonly Diagnostic[], dir: string): void {
  process.stderr.write(diagnostics.map((diagnostic) => formatDiagnostic(diagnostic, dir)).join(''));
}
