import { UserError } from '../base/diagnostics.js';
import { type RepoFolder, repoPathOf } from '../base/git/repo-folder.js';
import type { Fleet } from '../model/fleet.js';
import { outputLocation } from '../model/layout.js';
import type { Store } from '../render/expand/tools/cache.js';
import type { Rendering } from '../render/pipeline.js';

/** The remote that holds the fleet's source. */
export const ORIGIN = 'origin';

/** Where an output lives. */
export interface Destination {
  readonly branch: string;
  /** From the root of the repo; "" for the root. */
  readonly path: string;
}

/** One commit's rendering, on its way to be published. */
export interface Request extends Destination {
  readonly place: RepoFolder;
  readonly source: string;
  readonly head: Rendering;
  /** The remote that holds the output. */
  readonly remote: string;
  /** For what charts yield. It is this run's own, as a pull request may have written to the one on disk. */
  readonly store: Store;
}

export function destinationOf({ settings }: Pick<Fleet, 'settings'>): Destination {
  if (!settings?.spec.git)
    throw new UserError(
      'the Fleet does not say where its output lives',
      'Give it spec.git.',
      settings?.locate(['spec']),
    );
  const { branch, path } = outputLocation(settings.spec.git);
  return { branch, path: repoPathOf(path) };
}
