import { compareText, sum } from '../../base/collections.js';

/**
 * Divides a total by weight as Karmada does (Webster, or Sainte-Laguë): each next unit goes to the highest
 * `weight / (2 × held + 1)`, then to whoever holds fewer, then by name. Those who get none are left out.
 */
export function divideByWeight(total: number, weights: ReadonlyMap<string, number>): Map<string, number> {
  const entries = [...weights].filter(([, weight]) => weight > 0).sort(([a], [b]) => compareText(a, b));
  const totalWeight = sum(entries.map(([, weight]) => weight));
  // The method gives everyone at least this much, which leaves a few steps for each however large the total.
  const assured = (weight: number): number =>
    Math.max(0, Math.floor((weight / totalWeight) * (total - entries.length / 2)) - 1);
  const parties = entries.map(([name, weight]) => ({ name, weight, held: assured(weight) }));
  const claim = ({ weight, held }: (typeof parties)[number]): number => weight / (2 * held + 1);

  for (let left = total - sum(parties.map(({ held }) => held)); left > 0 && parties.length > 0; left--) {
    const next = parties.reduce((best, party) =>
      (claim(party) - claim(best) || best.held - party.held) > 0 ? party : best,
    );
    next.held += 1;
  }
  return new Map(parties.filter(({ held }) => held > 0).map(({ name, held }) => [name, held]));
}
