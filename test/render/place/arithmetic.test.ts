import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sum } from '../../../src/base/collections.js';
import { parseMillis } from '../../../src/model/kube/quantity.js';
import { chooseGroups } from '../../../src/render/place/group-search.js';
import { divideByWeight } from '../../../src/render/place/webster.js';

const named = (list) => new Map(list.map((weight, index) => [`c${index}`, weight]));
const weights = fc.array(fc.integer({ min: 1, max: 12 }), { minLength: 1, maxLength: 9 }).map(named);

test('shares add up, whatever the total', () => {
  fc.assert(fc.property(fc.nat(), weights, (total, by) => sum(divideByWeight(total, by).values()) === total));
});

test('shares are those of handing out one replica at a time', () => {
  const oneByOne = (total, by) => {
    const parties = [...by].map(([name, weight]) => ({ name, weight, held: 0 }));
    for (let left = total; left > 0; left--) {
      parties.sort(
        (a, b) =>
          b.weight * (2 * a.held + 1) - a.weight * (2 * b.held + 1) || a.held - b.held || (a.name < b.name ? -1 : 1),
      )[0].held += 1;
    }
    return new Map(parties.filter(({ held }) => held).map(({ name, held }) => [name, held]));
  };
  fc.assert(
    fc.property(
      fc.nat(80),
      weights,
      (total, by) => void expect(divideByWeight(total, by)).toEqual(oneByOne(total, by)),
    ),
    { numRuns: 1000 },
  );
});

test('the choice of regions is that of listing every set', () => {
  const total = (set, field) => sum(set.map((group) => group[field]));
  const byListing = (groups, least, most, clusters) => {
    const sorted = groups.toSorted((a, b) => a.size - b.size || b.score - a.score || (a.name < b.name ? -1 : 1));
    const grow = (set, from) => {
      if (set.length >= least && total(set, 'size') >= clusters)
        return [set.toSorted((a, b) => b.score - a.score || (a.name < b.name ? -1 : 1))];
      return set.length >= most
        ? []
        : sorted.slice(from).flatMap((group, step) => grow([...set, group], from + step + 1));
    };
    const sets = grow([], 0).sort(
      (a, b) => total(b, 'score') - total(a, 'score') || total(b, 'size') - total(a, 'size'),
    );
    return sets.length === 0
      ? undefined
      : sets.reduce((best, set) =>
          set.length < best.length && set.every((group, index) => best[index] === group) ? set : best,
        );
  };
  const groups = fc.array(fc.tuple(fc.integer({ min: 1, max: 4 }), fc.nat(3)), { minLength: 1, maxLength: 7 });
  const agrees = (rows, least, more, clusters) => {
    const all = rows.map(([size, score], index) => ({ name: `r${index}`, size, score }));
    const judge = (set) => ({
      enough: set.length >= least && total(set, 'size') >= clusters,
      state: String(Math.min(clusters, total(set, 'size'))),
    });
    expect(chooseGroups(all, least + more, judge)).toEqual(byListing(all, least, least + more, clusters));
  };
  fc.assert(fc.property(groups, fc.integer({ min: 1, max: 4 }), fc.nat(3), fc.integer({ min: 1, max: 10 }), agrees), {
    numRuns: 2000,
  });
});

test.each([
  ['500m', 500n],
  [0.5, 500n],
  ['1.5Gi', 1_610_612_736_000n],
  ['1e3', 1_000_000n],
  ['2E', 2n * 10n ** 21n],
  ['100u', 1n],
  ['.5k', 500_000n],
  ['1gb', undefined],
  ['Mi', undefined],
])('the quantity %s is %s thousandths', (text, millis) => {
  expect(parseMillis(text)).toBe(millis);
});
