import { compareText, getOrCreate, unique } from '../base/collections.js';
import { type Diagnostic, isError, UserError } from '../base/diagnostics.js';
import { commitChanges } from '../base/git/commit.js';
import { repoFolderOf } from '../base/git/repo-folder.js';
import { type Identity, identityOf } from '../model/kube/identity.js';
import { clusterOfFolder } from '../model/layout.js';
import { isStaged } from '../model/rollout.js';
import type { RolloutState } from '../model/schema/rollout.js';
import { changedClusters, planOutput } from '../render/output/plan.js';
import type { Rendering } from '../render/pipeline.js';
import { renderRevision } from '../render/revisions.js';
import { type Holdings, removalsIn } from '../review/check/removals.js';
import type { Finding } from '../review/finding.js';
import { checkRendering } from '../review/review.js';
import { hasSameFolder } from '../review/rollout/course.js';
import { judge } from './gate.js';
import { markerFor } from './ownership.js';
import { commitMessage } from './provenance.js';
import { Published } from './published.js';
import { failureToPublish, pushOnto } from './push.js';
import { destinationOf, type Request } from './request.js';
import { GitCommits } from './rollout/commits.js';
import { Pins } from './rollout/pins.js';
import { type Standing, standingOf } from './rollout/standing.js';
import { readState, restingAt, stateText } from './rollout/state.js';
import { sendUrgent } from './rollout/urgent.js';
import { staleFolders } from './rollout/world.js';
import { commitMove } from './rollout/write.js';
import { defaultSourceBranch, isSuperseded, mergesSince, requireMerged, sourceTip } from './source-branch.js';

export interface PublishOptions {
  readonly ref: string;
  /** The remote that holds the output. */
  readonly remote: string;
  /** The branch of `origin` that the commit must be on. Default: that remote's HEAD. */
  readonly sourceBranch?: string;
  /** Run all of `check`'s rules, and not only the danger rules. */
  readonly allRules?: boolean;
}

export interface RemovedObject extends Identity {
  /** `orphaned`: its file goes, and the live object stays. */
  readonly action: 'removed' | 'orphaned';
  readonly clusters: string[];
}

export interface Publication {
  /** False after any error. */
  readonly ok: boolean;
  /**
   * `superseded`: the source branch now gives another output, which is the one to publish.
   * `failover-only`: the commit is refused, and the failover that it records is published all the same.
   */
  readonly outcome: 'published' | 'unchanged' | 'superseded' | 'refused' | 'failover-only';
  readonly source: string;
  readonly branch?: string;
  readonly commit?: string;
  /** Those whose folders the new commit changes. */
  readonly clusters: readonly string[];
  /** What the source commit takes out of the published output; if it is refused, what it would. */
  readonly removals: readonly RemovedObject[];
  /** For an output that is staged. `waiting` has the clusters that the source commit would change. */
  readonly rollout?: Standing & { readonly waiting: readonly string[] };
  readonly diagnostics: readonly Diagnostic[];
  readonly findings: readonly Finding[];
}

type Attempt = Pick<Publication, 'outcome'> & Partial<Publication>;

function removalsOf(holdings: Holdings, head: Rendering): RemovedObject[] {
  const found = new Map<string, RemovedObject>();
  for (const cluster of holdings.objects.keys()) {
    for (const { placed, isDeleted } of removalsIn(cluster, holdings, head)) {
      const action = isDeleted ? 'removed' : 'orphaned';
      const create = (): RemovedObject => ({ action, ...identityOf(placed.object), clusters: [] });
      getOrCreate(found, `${Number(!isDeleted)} ${placed.key}`, create).clusters.push(cluster);
    }
  }
  return [...found].sort(([a], [b]) => compareText(a, b)).map(([, removed]) => removed);
}

/** A staged output gets a commit's urgent inputs, and nothing else of it. */
async function prepareUrgent(
  request: Request,
  published: Published,
  state: RolloutState,
  tip: string,
  isSound: boolean,
): Promise<Attempt> {
  const { place, source, head, path, store } = request;
  const pins = new Pins(new GitCommits(place, { commit: source, fleet: head.fleet }, store));
  const move = await sendUrgent(pins, state, source, head, isSound);
  const { commit, clusters, rendering } = await commitMove(place.git, published, pins, state, move, markerFor(request));
  const differing = rendering
    ? unique([...head.folders.keys(), ...rendering.folders.keys()]).filter(
        (folder) => !hasSameFolder(folder, head, rendering),
      )
    : [...staleFolders({ output: published }, head)];
  const waiting = isSound ? differing.flatMap((folder) => clusterOfFolder(folder) ?? []).sort() : [];
  const rollout = { ...standingOf(move.state, await mergesSince(place, path, state.to ?? state.from, tip)), waiting };
  if (!commit)
    return { ...(isSound ? { outcome: 'unchanged', commit: published.commit } : { outcome: 'refused' }), rollout };
  const removals = rendering ? removalsOf(await published.holdings(rendering), rendering) : [];
  return { outcome: isSound ? 'published' : 'failover-only', commit, clusters, removals, rollout };
}

/** Makes the commit, and does not push it. */
async function prepare(request: Request, parent: string | undefined, tip: string, isSound: boolean): Promise<Attempt> {
  const published = new Published(request, parent);
  const state = readState(published);
  const { findings, holdings, cleared, isForeign } = await judge(request, published, isSound, state !== undefined);
  const report = { findings, removals: holdings ? removalsOf(holdings, request.head) : [] };
  if (state && !cleared && !isForeign)
    return { ...report, ...(await prepareUrgent(request, published, state, tip, isSound && !findings.some(isError))) };
  if (!cleared) return { outcome: 'refused', ...report };

  const { rendering, health, source } = cleared;
  const plans = planOutput(published, rendering.folders);
  const first = !health && isStaged(rendering.fleet) ? restingAt(source, rendering) : undefined;
  const changes = published.changesFor(plans, health ? undefined : markerFor(request), first && stateText(first));
  if (changes.size === 0)
    return { ...(health ? { outcome: 'refused' } : { outcome: 'unchanged', commit: parent }), ...report };
  return {
    outcome: health ? 'failover-only' : 'published',
    commit: await commitChanges(request.place.git, parent, changes, commitMessage(cleared)),
    clusters: changedClusters(plans),
    rollout: first && { ...standingOf(first, []), waiting: [] },
    ...report,
  };
}

/** If the branch moves meanwhile, it starts again, gate and all. */
function push(request: Request, sourceBranch: string, isSound: boolean): Promise<Attempt> {
  return pushOnto(request, async (parent): Promise<Attempt> => {
    const tip = await sourceTip(request.place.git, sourceBranch);
    await requireMerged(request, sourceBranch, tip);
    return (await isSuperseded(request, tip)) ? { outcome: 'superseded' } : prepare(request, parent, tip, isSound);
  });
}

/** Renders a merged commit and, if the gate lets it, commits the output on top of the Fleet's branch. */
export async function publish(dir: string, options: PublishOptions): Promise<Publication> {
  const place = repoFolderOf(dir);
  const source = await place.git.commitOf(options.ref);
  const store = new Map<string, string>();
  // From the commit and not the work tree, so that the output is what its message says.
  const result = await renderRevision(dir, source, { store, isExact: true });
  const checked = options.allRules ? await checkRendering(result, undefined) : { ...result, findings: [] };
  const [diagnostics, findings] = [[...checked.diagnostics], [...checked.findings]];
  const isSound = ![...diagnostics, ...findings].some(isError);
  const head = result.attempt;
  let attempt: Attempt = { outcome: 'refused' };
  let branch: string | undefined;
  try {
    // A commit with errors may still record a failover.
    if (head && (isSound || head.fleet.observed || isStaged(head.fleet))) {
      const request = { place, source, head, store, remote: options.remote, ...destinationOf(head.fleet) };
      ({ branch } = request);
      attempt = await push(request, options.sourceBranch ?? (await defaultSourceBranch(place.git)), isSound);
      findings.push(...(attempt.findings ?? []));
    }
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    diagnostics.push(failureToPublish(error, branch ?? ''));
  }
  const ok = ![...diagnostics, ...findings].some(isError);
  return { ok, source, branch, clusters: [], removals: [], ...attempt, diagnostics, findings };
}
