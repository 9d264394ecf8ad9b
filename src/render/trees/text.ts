import { isUtf8 } from 'node:buffer';
import { type Diagnostics, startOf, UserError } from '../../base/diagnostics.js';
import { MAX_TEXT_BYTES, MAX_TEXT_LABEL } from '../../base/limits.js';
import { refusePlaceholder } from './placeholders.js';
import type { FileTree } from './tree.js';

/** YAML's own rule: a byte-order mark, or else the zero bytes around the first ASCII character. */
function encodingOf([a, b, c, d]: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32' {
  if ((a === 0 && b === 0) || (c === 0 && d === 0 && (b === 0 || b === 0xfe))) return 'utf-32';
  if ((a === 0xfe && b === 0xff) || a === 0) return 'utf-16be';
  return (a === 0xff && b === 0xfe) || b === 0 ? 'utf-16le' : 'utf-8';
}

function firstLineNotUtf8(bytes: Uint8Array): number {
  const lines = Buffer.from(bytes)
    .toString('latin1')
    .split(/\r\n?|\n/);
  return lines.findIndex((line) => !isUtf8(Buffer.from(line, 'latin1'))) + 1;
}

export function decodeText(bytes: Uint8Array, file: string): string {
  const encoding = encodingOf(bytes);
  const remedy = 'Save the file as UTF-8.';
  if (encoding === 'utf-32') throw new UserError('the file is UTF-32 or binary', remedy, startOf(file));
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: encoding === 'utf-8' }).decode(bytes);
  } catch {
    if (encoding !== 'utf-8')
      throw new UserError('the file starts as UTF-16 but is not valid UTF-16', remedy, startOf(file));
    const location = { file, line: firstLineNotUtf8(bytes), column: 1 };
    throw new UserError(
      'this line is not UTF-8; its encoding may be a code page such as Windows-1252',
      remedy,
      location,
    );
  }
}

/** A file's text as it was saved. `file` is the name for messages, which differs from `path` behind a link. */
export function readText(tree: FileTree, path: string, file = path): string {
  if (tree.size(path) > MAX_TEXT_BYTES) {
    throw new UserError(
      `the file is over the limit of ${MAX_TEXT_LABEL}`,
      'Split it, or list it in .fleetmoorignore.',
      startOf(file),
    );
  }
  const bytes = tree.read(path);
  refusePlaceholder(bytes, file);
  return decodeText(bytes, file);
}

/** A failed export leaves such a file, and the objects that it held would be deleted. */
export function warnIfEmpty(file: string, text: string | undefined, diagnostics: Diagnostics): void {
  if (text?.trim() === '') diagnostics.warn(startOf(file), 'the file is empty', 'Restore its content, or delete it.');
}
