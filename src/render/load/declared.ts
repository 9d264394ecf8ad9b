import { Diagnostics, isError, UserError } from '../../base/diagnostics.js';
import type { Declared } from '../../model/fleet.js';
import { openFolder } from '../trees/checkout-tree.js';
import { readRepo } from './load.js';

/** A work tree's declarations. Only the Fleet and its Clusters must be sound, so it works while other files are broken. */
export async function declaredAt(dir: string): Promise<Declared> {
  const diagnostics = new Diagnostics();
  const repo = await readRepo(openFolder(dir), diagnostics);
  if (repo) return repo.declared;
  const { message = '', remedy = '', location } = diagnostics.list().find(isError) ?? {};
  throw new UserError(message, remedy, location);
}
