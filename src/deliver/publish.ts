import { compareText, getOrCreate } from '../base/collections.js';
import { type Diagnostic, isError, UserError } from '../base/diagnostics.js';
import { commitChanges } from '../base/git/commit.js';
import { tipOf } from '../base/git/history.js';
import { repoFolderOf } from '../base/git/repo-folder.js';
import { GitError } from '../base/git/run.js';
import { type Identity, identityOf } from '../model/kube/identity.js';
import { clusterOfFolder } from '../model/layout.js';
import { planOutput } from '../render/output/plan.js';
import type { Rendering } from '../render/pipeline.js';
import { renderRevision } from '../render/revisions.js';
import { type Holdings, removalsIn } from '../review/check/removals.js';
import type { Finding } from '../review/finding.js';
import { checkRendering } from '../review/review.js';
import { judge } from './gate.js';
import { markerFor } from './ownership.js';
import { commitMessage } from './provenance.js';
import { Published } from './published.js';
import { destinationOf, type Request } from './request.js';
import { defaultSourceBranch, isSuperseded, requireMerged, sourceTip } from './source-branch.js';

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
  readonly diagnostics: readonly Diagnostic[];
  readonly findings: readonly Finding[];
}

type Attempt = Pick<Publication, 'outcome'> & Partial<Publication>;

const MOST_TRIES = 5;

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

/** Makes the commit, and does not push it. */
async function prepare(request: Request, parent: string | undefined, isSound: boolean): Promise<Attempt> {
  const published = new Published(request, parent);
  const { findings, holdings, cleared } = await judge(request, published, isSound);
  const report = { findings, removals: holdings ? removalsOf(holdings, request.head) : [] };
  if (!cleared) return { outcome: 'refused', ...report };

  const plans = planOutput(published, cleared.rendering.folders);
  const changes = published.changesFor(plans, cleared.health ? undefined : markerFor(request));
  if (changes.size === 0)
    return { ...(cleared.health ? { outcome: 'refused' } : { outcome: 'unchanged', commit: parent }), ...report };
  return {
    outcome: cleared.health ? 'failover-only' : 'published',
    commit: await commitChanges(request.place.git, parent, changes, commitMessage(cleared)),
    clusters: plans.filter(({ action }) => action !== 'remove').flatMap(({ folder }) => clusterOfFolder(folder) ?? []),
    ...report,
  };
}

/** It never forces: if the branch moves meanwhile, it starts again, gate and all. */
async function push(request: Request, sourceBranch: string, isSound: boolean): Promise<Attempt> {
  const { place, remote, branch } = request;
  for (let tries = 1; ; tries++) {
    const parent = await tipOf(place.git, remote, branch);
    const tip = await sourceTip(place.git, sourceBranch);
    await requireMerged(request, sourceBranch, tip);
    if (await isSuperseded(request, tip)) return { outcome: 'superseded' };
    const attempt = await prepare(request, parent, isSound);
    if (attempt.commit === undefined || attempt.commit === parent) return attempt;
    try {
      await place.git.run('push', '--quiet', '--', remote, `${attempt.commit}:refs/heads/${branch}`);
      return attempt;
    } catch (error) {
      if (tries === MOST_TRIES || (await tipOf(place.git, remote, branch)) === parent) throw error;
    }
  }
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
    if (head && (isSound || head.fleet.observed)) {
      const request = { place, source, head, store, remote: options.remote, ...destinationOf(head.fleet) };
      ({ branch } = request);
      attempt = await push(request, options.sourceBranch ?? (await defaultSourceBranch(place.git)), isSound);
      findings.push(...(attempt.findings ?? []));
    }
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const remedy =
      'Check that the remote can be reached, that the token may push to the branch, and that no rule protects it.';
    const message = `cannot publish to the branch ${branch ?? ''}: ${error.message}`;
    diagnostics.push({ ...error.toDiagnostic(), ...(error instanceof GitError && { message, remedy }) });
  }
  const ok = ![...diagnostics, ...findings].some(isError);
  return { ok, source, branch, clusters: [], removals: [], ...attempt, diagnostics, findings };
}
