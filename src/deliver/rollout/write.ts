import { commitChanges } from '../../base/git/commit.js';
import type { Git } from '../../base/git/run.js';
import { clusterOfFolder } from '../../model/layout.js';
import type { RolloutState } from '../../model/schema/rollout.js';
import type { Marker } from '../../render/output/marker.js';
import { changedClusters, type FolderPlan, planOutput, type PresentOutput } from '../../render/output/plan.js';
import type { Rendering } from '../../render/pipeline.js';
import { sourceTrailers } from '../provenance.js';
import type { Published } from '../published.js';
import type { Pins } from './pins.js';
import { stateText } from './state.js';
import type { Move } from './world.js';

/** What a move does to the output's folders. The sync tool's and Istio's follow the clusters'. */
export function plansOf(
  output: PresentOutput,
  { folders }: Rendering,
  rewritten: NonNullable<Move['rewritten']>,
): FolderPlan[] {
  const isWritten = (folder: string): boolean => {
    const cluster = clusterOfFolder(folder);
    return rewritten === 'all' || cluster === undefined || rewritten.includes(cluster);
  };
  return planOutput(output, new Map([...folders].filter(([folder]) => isWritten(folder))), isWritten);
}

export interface Written {
  /** Absent if there was nothing to write. */
  readonly commit?: string;
  /** Those whose folders it changes. */
  readonly clusters: readonly string[];
  readonly rendering?: Rendering;
}

function messageOf({ state, events = [] }: Move): string {
  const [subject = 'Record what the gate sees.', ...rest] = events.map((event) => event.replace(/\s+/g, ' '));
  return [subject.replace(/\.$/, ''), ...rest, sourceTrailers({ source: state.from })].join('\n\n');
}

/** The state and the folders change in one commit, which is not pushed. */
export async function commitMove(
  git: Git,
  published: Published,
  pins: Pins,
  earlier: RolloutState,
  move: Move,
  marker?: Marker,
): Promise<Written> {
  const { state, rewritten } = move;
  if (!rewritten && stateText(state) === stateText(earlier)) return { clusters: [] };
  const rendering = rewritten && (await pins.mixed(state));
  const plans = rendering ? plansOf(published, rendering, rewritten) : [];
  const owner = rendering && {
    ...(marker ?? published.marker),
    fleet: rendering.fleet.settings?.name,
    clusters: [...rendering.objects.keys()],
  };
  const changes = published.changesFor(plans, owner, stateText(state));
  return {
    commit: changes.size > 0 ? await commitChanges(git, published.commit, changes, messageOf(move)) : undefined,
    clusters: changedClusters(plans),
    rendering,
  };
}
