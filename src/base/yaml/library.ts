import { createRequire } from 'node:module';
import type * as Library from 'yaml';

let loaded: typeof Library | undefined;

/** The full parser, loaded on first use: a repo in simple YAML with nothing to report never needs it. */
export function yaml(): typeof Library {
  return (loaded ??= createRequire(import.meta.url)('yaml') as typeof Library);
}
