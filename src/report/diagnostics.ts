import { join } from 'node:path';
import type { Diagnostic } from '../model/diagnostics.js';

/** Keeps a repo's text from steering a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[^\P{Cc}\n]|[\u202A-\u202E\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Paths start with the fleet's folder as the user gave it, so that an editor can open them. */
export function formatDiagnostic({ severity, message, remedy, location }: Diagnostic, dir: string): string {
  const place = location ? `${join(dir, location.file)}:${location.line}:${location.column}` : 'fleetmoor';
  // GitHub Actions runs a line that starts with "::", even an indented one.
  const text = `${place}: ${severity}: ${message}\n${remedy}`.replace(/^(\s*):(?=:)/gm, '$1: ');
  return `${printable(text).replaceAll('\n', '\n  ')}\n`;
}
