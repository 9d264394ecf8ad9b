import { type Diagnostic, isError, UserError } from '../../base/diagnostics.js';
import type { Access } from '../../clusters/live/contexts.js';
import { isStaged } from '../../model/rollout.js';
import type { RolloutState } from '../../model/schema/rollout.js';
import { declaredAt } from '../../render/load/declared.js';
import type { Finding } from '../../review/finding.js';
import type { Published } from '../published.js';
import { failureToPublish, pushOnto } from '../push.js';
import { defaultSourceBranch, mergesSince, requireMerged, sourcePaths, sourceTip } from '../source-branch.js';
import { advance } from './advance.js';
import { abort, approve, halt, hotfix, resume, skip, skipAll } from './by-hand.js';
import { GitCommits } from './commits.js';
import { Pins } from './pins.js';
import { outputAt, type Site, siteOf } from './site.js';
import { NOT_STAGED, type Standing, standingOf } from './standing.js';
import { readState } from './state.js';
import type { Move, World } from './world.js';
import { commitMove } from './write.js';

export type Order =
  | { readonly verb: 'show' | 'advance' | 'resume' }
  | { readonly verb: 'approve'; readonly wave: string; readonly commit: string }
  | { readonly verb: 'halt' | 'abort' | 'skip' | 'skip-all'; readonly reason: string }
  | { readonly verb: 'hotfix'; readonly commit: string };

export interface RolloutOptions extends Access {
  /** The remote that holds the output. */
  readonly remote: string;
  readonly sourceBranch?: string;
}

export interface RolloutResult extends Standing {
  /** False after any error, and while the gate has stopped a commit that `advance` was to move. */
  readonly ok: boolean;
  /** What the command did, a sentence each. */
  readonly events: readonly string[];
  /** The commit that it pushed. */
  readonly commit?: string;
  /** The clusters whose folders that changes. */
  readonly changed: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
  readonly findings: readonly Finding[];
}

type Attempt = Omit<RolloutResult, 'ok'>;

/** What a command needs to read the source branch. */
interface Source {
  readonly site: Site;
  readonly commits: GitCommits;
  readonly branch: string;
  readonly tip: string;
}

const NOTHING_DONE = { events: [], changed: [], diagnostics: [], findings: [] };

async function resolved({ site, commits }: Source, revision: string): Promise<string> {
  if (/^([0-9a-f]{40}|[0-9a-f]{64})$/.test(revision)) await commits.fetch(revision);
  return site.place.git.commitOf(revision);
}

/** A short id may be of a commit that a shallow clone lacks, and a later commit may have the very same fleet. */
async function approved(source: Source, revision: string, { to }: RolloutState): Promise<string> {
  if (revision.length >= 7 && to?.startsWith(revision)) return to;
  const [{ place, path }, commit] = [source.site, await resolved(source, revision)];
  if (!to) return commit;
  await source.commits.fetch(to);
  return (await place.git.run('diff-tree', '-r', '--name-only', to, commit, '--', ...sourcePaths(place, path))) === ''
    ? to
    : commit;
}

async function carryOut(order: Order, world: World, state: RolloutState, source: Source): Promise<Move> {
  switch (order.verb) {
    case 'show':
      return { state };
    case 'advance':
    case 'resume':
      return { advance, resume }[order.verb](world, state);
    case 'halt':
    case 'abort':
    case 'skip':
    case 'skip-all':
      return { halt, abort, skip, 'skip-all': skipAll }[order.verb](world, state, order.reason);
    case 'approve':
      return approve(world, state, order.wave, await approved(source, order.commit, state));
    case 'hotfix': {
      // This also fetches the history that a short id needs.
      await world.mergesSince(state.from);
      const commit = await resolved(source, order.commit);
      await requireMerged({ place: source.site.place, source: commit }, source.branch, source.tip);
      return hotfix(world, state, commit);
    }
  }
}

function lookerFor(access: Access): World['look'] {
  return async (...wanted) => {
    // Only `advance` pays for these.
    const [{ Contexts }, { lookAt }] = [
      await import('../../clusters/live/contexts.js'),
      await import('../../clusters/look.js'),
    ];
    return lookAt(new Contexts(access), ...wanted);
  };
}

function notStaged({ declared, branch }: Site): UserError {
  return isStaged(declared)
    ? new UserError(
        `the output on ${branch} is not staged yet`,
        'Merge the Fleet with its rollout, and run `fleetmoor publish` once.',
      )
    : new UserError(
        'the Fleet has no rollout',
        'Give it spec.rollout, merge that, and run `fleetmoor publish`.',
        declared.settings?.locate(['spec']),
      );
}

const progressOf = ({ from, to, step }: RolloutState): string => JSON.stringify([from, to, step]);

async function run(site: Site, order: Order, options: RolloutOptions, clock: () => number): Promise<Attempt> {
  const { place, path, declared } = site;
  const branch = options.sourceBranch ?? (await defaultSourceBranch(place.git));
  const actor = process.env.GITHUB_ACTOR || (await place.git.ask('config', 'user.name')) || 'someone';
  const commits = new GitCommits(place, { fleet: declared }, new Map<string, string>());
  const pins = new Pins(commits);
  let firstSeen: string | undefined;
  return pushOnto(site, async (parent): Promise<Attempt> => {
    const output = outputAt(site, parent);
    const state = readState(output);
    if (!state && order.verb === 'show') return { ...NOT_STAGED, ...NOTHING_DONE };
    if (!state) throw notStaged(site);
    const tip = await sourceTip(place.git, branch);
    const world = {
      now: clock(),
      actor,
      output,
      pins,
      look: lookerFor(options),
      mergesSince: (since: string) => mergesSince(place, path, since, tip),
    };
    // A run that lost the race to one that took a step must not take the next.
    const isOvertaken =
      (firstSeen ??= progressOf(state)) !== progressOf(state) && ['advance', 'skip'].includes(order.verb);
    if (order.verb !== 'show' && output.marker?.fleet !== declared.settings?.name) await requireOwn(world, state);
    const move = isOvertaken ? { state } : await carryOut(order, world, state, { site, commits, branch, tip });
    const { commit, clusters: changed } = await commitMove(place.git, output, pins, state, move);
    const queue = await world.mergesSince(move.state.to ?? move.state.from);
    const { events = [], diagnostics = [], findings = [] } = move;
    return { ...standingOf(move.state, queue), events, commit, changed, diagnostics, findings };
  });
}

/** The output has another name than the Fleet while a change that renames it waits. */
async function requireOwn({ pins, output }: World & { output: Published }, state: RolloutState): Promise<void> {
  const owner = output.marker?.fleet;
  if ((await pins.render(state.from, state)).fleet.settings?.name !== owner)
    throw new UserError(
      `the output at ${output.name} belongs to the Fleet ${owner ?? ''}`,
      'Give each fleet a git.path or git.branch of its own.',
    );
}

/** Shows or moves a staged rollout. It pushes at most one commit, and after an error that is thrown, none. */
export async function rollout(
  dir: string,
  order: Order,
  options: RolloutOptions,
  clock: () => number = Date.now,
): Promise<RolloutResult> {
  let site: Site | undefined;
  let attempt: Attempt;
  try {
    const declared = await declaredAt(dir);
    if (order.verb === 'show' && !declared.settings?.spec.git) return { ok: true, ...NOT_STAGED, ...NOTHING_DONE };
    site = siteOf(dir, declared, options.remote);
    attempt = await run(site, order, options, clock);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const diagnostic = site && order.verb !== 'show' ? failureToPublish(error, site.branch) : error.toDiagnostic();
    attempt = { ...NOT_STAGED, ...NOTHING_DONE, state: 'unknown', diagnostics: [diagnostic] };
  }
  return { ok: ![...attempt.diagnostics, ...attempt.findings].some(isError), ...attempt };
}
