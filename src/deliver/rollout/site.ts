import { Diagnostics, isError, UserError } from '../../base/diagnostics.js';
import { tipOf } from '../../base/git/history.js';
import { type RepoFolder, repoFolderOf } from '../../base/git/repo-folder.js';
import type { Declared } from '../../model/fleet.js';
import type { RolloutState } from '../../model/schema/rollout.js';
import { readRepo } from '../../render/load/load.js';
import { openFolder } from '../../render/trees/checkout-tree.js';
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

/** It needs only the Fleet and its Clusters, so that a rollout can be stopped while other files are broken. */
export async function declaredAt(dir: string): Promise<Declared> {
  const diagnostics = new Diagnostics();
  const repo = await readRepo(openFolder(dir), diagnostics);
  if (repo) return repo.declared;
  const { message = '', remedy = '', location } = diagnostics.list().find(isError) ?? {};
  throw new UserError(message, remedy, location);
}

export function outputAt(site: Site, commit: string | undefined): Published {
  return new Published({ ...site, source: commit ?? '' }, commit);
}

/** As it is published now. */
export async function fetchState(site: Site): Promise<RolloutState | undefined> {
  return readState(outputAt(site, await tipOf(site.place.git, site.remote, site.branch)));
}
