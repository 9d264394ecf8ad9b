import { tipOf } from '../../base/git/history.js';
import { type RepoFolder, repoFolderOf } from '../../base/git/repo-folder.js';
import type { Declared } from '../../model/fleet.js';
import type { RolloutState } from '../../model/schema/rollout.js';
import { Published } from '../published.js';
import { type Destination, destinationOf } from '../request.js';
import { readState } from './state.js';

/** Where a fleet and its output are. */
export interface Site extends Destination {
  readonly place: RepoFolder;
  readonly remote: string;
  readonly declared: Declared;
}

export function siteOf(dir: string, declared: Declared, remote: string): Site {
  return { place: repoFolderOf(dir), remote, declared, ...destinationOf(declared) };
}

export function outputAt(site: Site, commit: string | undefined): Published {
  return new Published({ ...site, source: commit ?? '' }, commit);
}

/** As it is published now. */
export async function fetchState(site: Site): Promise<RolloutState | undefined> {
  return readState(outputAt(site, await tipOf(site.place.git, site.remote, site.branch)));
}
