import type { Location } from '../diagnostics.js';

/** YAML text, and the way back from an offset in it to a place in the repo. */
export interface SourceText {
  readonly file: string;
  readonly text: string;
  readonly locate: (offset: number) => Location;
  /** If given, a repeated key is told to this and the last one wins, as in kubectl. Otherwise it is an error. */
  readonly onRepeatedKey?: (key: string) => void;
  /** Numbers and booleans come as `Spelled` where they would print otherwise than they were typed. */
  readonly keepsSpelling?: boolean;
  /** For a file that is no manifest: all unquoted text keeps its spelling, and each unquoted key is added to this. */
  readonly unquotedKeys?: Set<string>;
}

/** The index of the last of some ascending numbers that is at or below `value`. */
export function lastAtOrBelow(ascending: readonly number[], value: number): number {
  let [low, high] = [0, ascending.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if ((ascending[middle] ?? 0) <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

export function lineStarts(text: string): number[] {
  const starts = [0];
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) starts.push(at + 1);
  return starts;
}

export function plainSource(file: string, text: string): SourceText {
  let starts: number[] | undefined;
  const locate = (offset: number): Location => {
    starts ??= lineStarts(text);
    const index = lastAtOrBelow(starts, offset);
    return { file, line: index + 1, column: offset - (starts[index] ?? 0) + 1 };
  };
  return { file, text, locate };
}
