import { memoize } from '../../base/collections.js';
import { type Diagnostic, UserError } from '../../base/diagnostics.js';
import { listOf } from '../../base/wording.js';
import { clusterFolder } from '../../model/layout.js';
import { PASSES } from '../../model/rollout.js';
import type { Position, RolloutState } from '../../model/schema/rollout.js';
import type { Rendering } from '../../render/pipeline.js';
import { type Course, hasSameOutput, type Step } from '../../review/rollout/course.js';
import { type Choice, chooseNext } from './queue.js';
import { positionOf, rankOf, restingAt, short } from './state.js';
import { followedBy, type Move, staleFolders, timeOf, type World } from './world.js';

// Taking steps. Whether the gate allows one is decided before.

/** By `hand`, no approval is waited for and no cluster is read. */
export type Driver = 'gate' | 'hand';

/** After a takeover, a cluster that is at the earlier `to` starts again. */
function rankIn(state: RolloutState, cluster: string): number {
  const position = positionOf(state, cluster);
  return position.commit === state.to ? rankOf(position) : -1;
}

/** Each wave of each pass that some cluster has yet to reach. Those without `clusters` change nothing. */
function stepsAhead(world: World, state: RolloutState, course: Course): Step[] {
  const staleAt = memoize((rendering: Rendering) => staleFolders(world, rendering));
  return PASSES.flatMap((pass, rank) =>
    course.waves.map((wave) => {
      const clusters = wave.clusters.filter((name) => {
        const reached = rankIn(state, name);
        return (
          reached < rank &&
          (course.alters(pass, name) || (reached === rank - 1 && staleAt(course.at(pass)).has(clusterFolder(name))))
        );
      });
      return { pass, wave, clusters };
    }),
  );
}

const listed = (steps: readonly Step[]): RolloutState['ahead'] =>
  steps
    .filter(({ clusters }) => clusters.length > 0)
    .map(({ pass, wave }) => ({ pass, wave: wave.name, needsApproval: wave.needsApproval || undefined }));

async function knownFaults(
  world: World,
  state: RolloutState,
  { clusters }: Step,
): Promise<Pick<RolloutState, 'known'> & Pick<Move, 'diagnostics'>> {
  const leaving = clusters.filter(
    (name) =>
      !positionOf(state, name).gated && (positionOf(state, name).commit === state.to || !positionOf(state, name).pass),
  );
  try {
    const looks = leaving.length > 0 ? await world.look(await world.pins.mixed(state), [], leaving) : [];
    const found = [...looks].flatMap(([name, look]) =>
      'faults' in look && look.faults.length > 0 ? [[name, look.faults.map(({ key }) => key).sort()] as const] : [],
    );
    return { known: found.length > 0 ? { ...state.known, ...Object.fromEntries(found) } : state.known };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    // No fault is excused then, which errs on the safe side.
    const warning: Diagnostic = {
      ...error.toDiagnostic(),
      severity: 'warning',
      message: `the gate will not be able to look: ${error.message}`,
    };
    return { known: state.known, diagnostics: [warning] };
  }
}

async function take(
  world: World,
  state: RolloutState,
  to: string,
  steps: readonly Step[],
  step: Step,
  driver: Driver,
): Promise<Move> {
  const index = steps.indexOf(step);
  const positions = new Map<string, Position>(Object.entries(state.clusters));
  for (const { pass, wave, clusters } of steps.slice(0, index + 1)) {
    for (const name of wave.clusters.filter((one) => rankIn(state, one) < rankOf({ pass })))
      positions.set(name, {
        commit: to,
        pass,
        wave: wave.name,
        gated: clusters.includes(name) || positions.get(name)?.gated,
      });
  }
  const { known, diagnostics } =
    driver === 'gate' ? await knownFaults(world, state, step) : { known: state.known, diagnostics: [] };
  const { pass, wave, clusters } = step;
  return {
    state: {
      ...state,
      step: { pass, wave: wave.name, clusters: [...clusters], soakSeconds: wave.soakSeconds || undefined },
      ahead: listed(steps.slice(index + 1)),
      movedAt: timeOf(world),
      badSince: timeOf(world),
      goodSince: undefined,
      waitingFor: undefined,
      known,
      clusters: Object.fromEntries(positions),
    },
    rewritten: clusters,
    events: [`Took the step ${pass} of the wave ${wave.name}, to ${short(to)}: ${listOf(clusters)}.`],
    diagnostics,
  };
}

async function restAt(world: World, state: RolloutState, commit: string, rendering: Rendering): Promise<RolloutState> {
  return { ...restingAt(commit, rendering, state), hotfixes: await world.pins.hotfixesFor(commit, state) };
}

/** The next step of the running rollout. After its last, that ends and the next one starts. */
export async function proceed(world: World, state: RolloutState, driver: Driver): Promise<Move> {
  const { to } = state;
  if (!to) return startNext(world, state, driver);
  const course = await world.pins.course(to, state);
  const steps = stepsAhead(world, state, course);
  const step = steps.find(({ clusters }) => clusters.length > 0);
  if (!step) {
    const ended = {
      state: await restAt(world, state, to, course.to),
      rewritten: [],
      events: [`Every cluster is at ${short(to)}.`],
    };
    return (await world.mergesSince(to)).length > 0
      ? followedBy(ended, await startNext(world, ended.state, driver))
      : ended;
  }
  const isApproved = !step.wave.needsApproval || state.approvals?.some(({ wave }) => wave === step.wave.name);
  return isApproved || driver === 'hand'
    ? take(world, state, to, steps, step, driver)
    : { state: { ...state, ahead: listed(steps) } };
}

/** Aims at another commit from the first wave, with the same `from`. It takes no step, unless that commit is a revert. */
export async function aimAt(
  world: World,
  state: RolloutState,
  { commit, rendering }: NonNullable<Choice['next']>,
): Promise<Move> {
  const course = await world.pins.course(commit, state);
  if (state.to ? hasSameOutput(course.from, rendering) : staleFolders(world, rendering).size === 0) {
    const event = state.to
      ? `${short(commit)} undoes the change, and every cluster is back as it was.`
      : `${short(commit)} changes no cluster.`;
    return {
      state: await restAt(world, state, commit, rendering),
      rewritten: state.to ? 'all' : undefined,
      events: [event],
    };
  }
  const positions = new Map<string, Position>(
    Object.entries(state.clusters).map(([name, position]) => [name, { ...position, gated: undefined }]),
  );
  for (const { name: wave, clusters } of course.waves)
    for (const name of clusters) positions.set(name, { commit: state.from, ...positions.get(name), wave });
  const { format, from, hotfixes, urgent, urgentInputs, known } = state;
  const aimed = {
    format,
    from,
    to: commit,
    hotfixes,
    urgent,
    urgentInputs,
    known,
    clusters: Object.fromEntries(positions),
  };
  return {
    state: { ...aimed, ahead: listed(stepsAhead(world, aimed, course)) },
    events: [
      state.to ? `${short(commit)} takes over from ${short(state.to)}.` : `Started to roll out ${short(commit)}.`,
    ],
  };
}

/** With `tried`, only to a commit that renders differently from that one. */
export async function startNext(world: World, state: RolloutState, driver: Driver, tried?: string): Promise<Move> {
  const { next, ...problems } = await chooseNext(world, state, tried);
  if (!next) return { state, ...problems };
  const aimed = { ...(await aimAt(world, state, next)), ...problems };
  return aimed.state.to ? followedBy(aimed, await proceed(world, aimed.state, driver)) : aimed;
}
