import { join } from 'node:path';
import type { Diagnostic } from '../base/diagnostics.js';

/** Keeps a repo's text from steering a terminal, or GitHub Actions, which runs a line that starts with "::" or holds "##[". */
export function printable(text: string): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replace(/[^\P{Cc}\n\t]|[\u2028-\u202E\u2066-\u2069]|(?<=^\s*):(?=:)|#(?=#\[)/gmu, escaped);
}

/** Paths start with the fleet's folder as the user gave it, so that an editor can open them. */
export function formatDiagnostic({ severity, message, remedy, location }: Diagnostic, dir: string): string {
  const place = location ? `${join(dir, location.file)}:${location.line}:${location.column}` : 'fleetmoor';
  const text = `${place}: ${severity}: ${message}\n${remedy}`;
  return `${printable(text).replaceAll('\n', '\n  ')}\n`;
}
