import { isAncestor, parentsOf, searchHistory } from '../base/git/history.js';
import { CLUSTERS_FOLDER, OUTPUT_MARKER } from '../model/layout.js';
import { withHealthOf } from '../model/observed.js';
import { type Rendering, runStages } from '../render/pipeline.js';
import { findFleet } from '../render/revisions.js';
import { joinPath } from '../render/trees/tree.js';
import { ORIGIN, type Request } from './request.js';

/** The commits that an output was rendered from. */
export interface Sources {
  readonly source: string;
  /** Where a failover was published alone: the later commit that recorded it. */
  readonly health?: string;
}

/** This fleet as it was when the output was last written. */
export interface Provenance {
  /** True if `publish` wrote it, and so said from what. */
  readonly isTraced: boolean;
  /** Absent if that commit is not in this one's history, or holds no such fleet. */
  readonly earlier?: { readonly commit: string; readonly folder: string; readonly rendering: Rendering };
}

const MOST_COMMITS = 20;

export function commitMessage({ source, health }: Sources): string {
  const subject = `Render ${source.slice(0, 12)}${health ? ` with the failover of ${health.slice(0, 12)}` : ''}`;
  return `${subject}\n\n${sourceTrailers({ source, health })}`;
}

export function sourceTrailers({ source, health }: Sources): string {
  return `Fleetmoor-Source: ${source}${health ? `\nFleetmoor-Health: ${health}` : ''}`;
}

function trailer(message: string, name: string): string | undefined {
  return new RegExp(`^Fleetmoor-${name}: ([0-9a-f]{40,64})$`, 'm').exec(message)?.[1];
}

/** The newest commits that changed the output, each with its message. */
async function writersOf({ place: { git }, remote, path }: Request, tip: string): Promise<[string, string][]> {
  const paths = [CLUSTERS_FOLDER, OUTPUT_MARKER].map((part) => `:(top,literal)${joinPath(path, part)}`);
  const found = await searchHistory(git, remote, tip, async () => {
    const log = await git.run('rev-list', `--max-count=${MOST_COMMITS}`, '--format=%B%x00', tip, '--', ...paths);
    const writers: [string, string][] = [];
    for (const [, commit = '', message = ''] of log.matchAll(/^commit (\w+)\n([^\0]*)\0/gm)) {
      // The oldest commit of a shallow clone seems to have written everything.
      if ((await parentsOf(git, commit)).length > 0 && !(await git.findCommit(`${commit}^`))) return undefined;
      writers.push([commit, message]);
      if (trailer(message, 'Source')) break;
    }
    return writers;
  });
  return found ?? [];
}

async function renderEarlier(request: Request, { source, health }: Sources): Promise<Provenance['earlier']> {
  const { place, head } = request;
  const present = { commit: request.source, fleet: head.fleet };
  const fleetAt = async (commit: string): ReturnType<typeof findFleet> => {
    if (!(await isAncestor(place.git, ORIGIN, commit, request.source))) return undefined;
    return findFleet(place, commit, present, { store: request.store });
  };
  const past = await fleetAt(source);
  const recorded = health === undefined ? undefined : (await fleetAt(health))?.attempt?.fleet;
  if (!past?.rendering || (health && !recorded)) return undefined;
  const rendering = recorded ? runStages(withHealthOf(past.rendering.fleet, recorded)).rendering : past.rendering;
  return rendering && { commit: source, folder: past.folder, rendering };
}

/** An output that was rendered and committed by hand comes from the commit that holds it. */
export async function traceOutput(request: Request, tip: string): Promise<Provenance> {
  for (const [commit, message] of await writersOf(request, tip)) {
    const source = trailer(message, 'Source');
    const earlier = await renderEarlier(request, { source: source ?? commit, health: trailer(message, 'Health') });
    if (source !== undefined || earlier) return { isTraced: source !== undefined, earlier };
  }
  return { isTraced: false };
}
