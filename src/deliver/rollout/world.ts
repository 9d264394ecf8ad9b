import type { Diagnostic } from '../../base/diagnostics.js';
import type { RolloutState } from '../../model/schema/rollout.js';
import { planOutput, type PresentOutput } from '../../render/output/plan.js';
import type { Rendering } from '../../render/pipeline.js';
import { dangersOf } from '../../review/check/check.js';
import { type Holdings, withGenerated } from '../../review/check/removals.js';
import type { Finding } from '../../review/finding.js';
import type { Looks } from './gate.js';
import type { Pins } from './pins.js';

/** All that a command knows beside the state. Git, the clusters and the clock are behind it. */
export interface World {
  readonly now: number;
  /** Who gives the command. */
  readonly actor: string;
  readonly output: PresentOutput & { holdings(head: Rendering): Promise<Holdings> };
  readonly pins: Pins;
  /** The commits that have changed the fleet since one, the newest first. */
  mergesSince(commit: string): Promise<string[]>;
  look(rendering: Rendering, earlier: readonly Rendering[], clusters: readonly string[]): Promise<Looks>;
}

/** What a command decides. */
export interface Move {
  readonly state: RolloutState;
  /** The clusters whose folders are written anew. The others keep their bytes. */
  readonly rewritten?: readonly string[] | 'all';
  /** What it did, a sentence each. */
  readonly events?: readonly string[];
  readonly diagnostics?: readonly Diagnostic[];
  readonly findings?: readonly Finding[];
}

/** One move after another, as one commit. */
export function followedBy(first: Move, second: Move): Move {
  const [a = [], b = []] = [first.rewritten, second.rewritten];
  return {
    state: second.state,
    rewritten: a === 'all' || b === 'all' ? 'all' : (first.rewritten ?? second.rewritten) && [...a, ...b],
    events: [...(first.events ?? []), ...(second.events ?? [])],
    diagnostics: [...(first.diagnostics ?? []), ...(second.diagnostics ?? [])],
    findings: [...(first.findings ?? []), ...(second.findings ?? [])],
  };
}

export const timeOf = ({ now }: World): string => new Date(now).toISOString();

/** The folders that are published otherwise than a rendering has them. */
export function staleFolders({ output }: Pick<World, 'output'>, { folders }: Rendering): Set<string> {
  return new Set(planOutput(output, folders).map(({ folder }) => folder));
}

/** `publish`'s danger rules. `held` is what the output was rendered from, if that is known. */
export async function dangersOfWriting(
  { output }: World,
  next: Rendering,
  held: Rendering | undefined,
): Promise<Finding[]> {
  const holdings = await output.holdings(next);
  return dangersOf(held ? withGenerated(holdings, held) : holdings, next);
}
