import { getOrCreate, unique } from '../../base/collections.js';
import { isError, UserError } from '../../base/diagnostics.js';
import { toJsonText } from '../../base/json.js';
import type { Position, RolloutState, UrgentInputs } from '../../model/schema/rollout.js';
import { mixedRendering } from '../../render/passes/mixed.js';
import type { PipelineResult, Rendering } from '../../render/pipeline.js';
import { type Course, courseBetween } from '../../review/rollout/course.js';
import { positionOf, short } from './state.js';

/** The fleet's commits. */
export interface Commits {
  /** With these changes merged in, and these inputs laid over it. */
  render(commit: string, hotfixes: readonly string[], urgent: UrgentInputs | undefined): Promise<PipelineResult>;
  contains(commit: string, earlier: string): Promise<boolean>;
}

function required({ rendering, diagnostics }: PipelineResult, what: string): Rendering {
  if (rendering) return rendering;
  const { message = '', remedy = '', location } = diagnostics.find(isError) ?? {};
  const where = location ? `${location.file}:${location.line}: ` : '';
  throw new UserError(
    `${what} cannot be rendered: ${where}${message}`,
    `${remedy} To give every cluster the newest commit, run \`fleetmoor rollout skip --all\`.`,
  );
}

/** What the clusters are held at. Each rendering is made once. */
export class Pins {
  private readonly results = new Map<string, Promise<PipelineResult>>();

  constructor(readonly commits: Commits) {}

  /** Those of a state's hotfixes that a commit does not have already. */
  async hotfixesFor(commit: string, { hotfixes = [] }: RolloutState): Promise<string[]> {
    const lacking: string[] = [];
    for (const hotfix of hotfixes) if (!(await this.commits.contains(commit, hotfix))) lacking.push(hotfix);
    return lacking;
  }

  async attempt(commit: string, state: RolloutState): Promise<PipelineResult> {
    const [hotfixes, { urgentInputs }] = [await this.hotfixesFor(commit, state), state];
    return getOrCreate(this.results, toJsonText([commit, hotfixes, urgentInputs]), () =>
      this.commits.render(commit, hotfixes, urgentInputs),
    );
  }

  async render(commit: string, state: RolloutState): Promise<Rendering> {
    return required(await this.attempt(commit, state), `the pinned commit ${short(commit)}`);
  }

  async course(to: string, state: RolloutState): Promise<Course> {
    return courseBetween(await this.render(state.from, state), await this.render(to, state));
  }

  async at({ commit, pass }: Position, state: RolloutState): Promise<Rendering> {
    if (!pass) return this.render(state.from, state);
    return required((await this.course(commit, state)).passes.of(pass), `the pass ${pass} of ${short(commit)}`);
  }

  /** The whole output that a state stands for. */
  async mixed(state: RolloutState): Promise<Rendering> {
    const from = await this.render(state.from, state);
    const positions = new Map<string, Rendering>();
    for (const name of unique([...from.objects.keys(), ...Object.keys(state.clusters)]))
      positions.set(name, await this.at(positionOf(state, name), state));
    return mixedRendering(from, positions);
  }
}
