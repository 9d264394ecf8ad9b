import { byName, getOrCreate, sum } from '../../base/collections.js';
import { DoesNotFit } from './candidate.js';

/** A region, zone, provider or label value. */
export interface Group {
  readonly name: string;
  readonly score: number;
  /** The number of its clusters. */
  readonly size: number;
}

/** Says whether a set of groups is enough. Sets that would grow alike must get the same `state`. */
export type Judge<G> = (chosen: readonly G[]) => { readonly enough: boolean; readonly state: string };

const MOST_STATES = 200_000;

function total(groups: readonly Group[], of: 'score' | 'size'): number {
  return sum(groups.map((group) => group[of]));
}

/**
 * Karmada's choice of groups. It walks the sets depth-first, small groups first, and stops growing one that is enough.
 * The highest score wins, then the most clusters, then the first found. Karmada lists every set; remembering the best
 * continuation of each state gives the same answer without the exponential cost.
 */
export function chooseGroups<G extends Group>(groups: readonly G[], most: number, judge: Judge<G>): G[] | undefined {
  const walkOrder = (a: G, b: G): number => a.size - b.size || b.score - a.score || byName(a, b);
  const sorted = groups.toSorted(walkOrder);
  const known = new Map<string, (G[] | undefined)[]>();
  let steps = 0;

  function bestRest(chosen: readonly G[], from: number): G[] | undefined {
    const { enough, state } = judge(chosen);
    if (enough) return [];
    if (chosen.length >= most) return undefined;
    // Entry n is the best continuation among the last n groups.
    const bestOfLast = getOrCreate(known, `${chosen.length} ${state}`, () => [undefined]);
    while (bestOfLast.length <= sorted.length - from) {
      if (++steps > MOST_STATES)
        throw new DoesNotFit('spreadConstraints allow too many combinations to search; use fewer of them');
      const index = sorted.length - bestOfLast.length;
      const group = sorted[index] as G;
      const rest = bestRest([...chosen, group], index + 1);
      const [taken, skipped] = [rest && [group, ...rest], bestOfLast.at(-1)];
      const skipIsBetter =
        !taken ||
        (skipped &&
          (total(skipped, 'score') - total(taken, 'score') || total(skipped, 'size') - total(taken, 'size')) > 0);
      bestOfLast.push(skipIsBetter ? skipped : taken);
    }
    return bestOfLast[sorted.length - from];
  }

  const best = bestRest([], 0)?.sort((a, b) => b.score - a.score || byName(a, b));
  // If the walk also stops at the best few of that set, those few win.
  const isStop = (set: readonly G[]): boolean =>
    judge(set).enough && !judge(set.toSorted(walkOrder).slice(0, -1)).enough;
  return best?.map((_, index) => best.slice(0, index + 1)).find(isStop);
}
