import type { Diagnostic } from '../base/diagnostics.js';
import { formatDiagnostic, printable } from '../present/diagnostics.js';

export const EXIT = { ok: 0, failed: 1, usage: 2 } as const;
export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

export function print(text: string): void {
  process.stdout.write(text);
}

export function printJson(value: unknown): void {
  // JSON has no integers beyond 2^53 that every reader keeps, so those are strings.
  const text = JSON.stringify(value, (_, inner: unknown) => (typeof inner === 'bigint' ? String(inner) : inner), 2);
  // What is escaped can stand only within a string, where it reads back the same.
  print(`${printable(text)}\n`);
}

export function printDiagnostics(diagnostics: readonly Diagnostic[], dir: string): void {
  process.stderr.write(diagnostics.map((diagnostic) => formatDiagnostic(diagnostic, dir)).join(''));
}

export function wantsColour(): boolean {
  const { NO_COLOR, FORCE_COLOR } = process.env;
  return !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== '0' : process.stdout.isTTY);
}
