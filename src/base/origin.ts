import type { Location } from './diagnostics.js';
import type { Json, Path } from './json.js';

/** Where a document came from. */
export interface Origin {
  readonly file: string;
  /** The line of a field, or of the nearest field above it that exists. */
  readonly locate: (path?: Path) => Location;
}

export interface YamlDocument extends Origin {
  readonly value: Json;
  /** A part of it, in which a number or a boolean that would print otherwise than it was typed is `Spelled`. */
  readonly typedAt?: (path: Path) => Json | undefined;
}
