import { getOrCreate, sum, unique } from '../../base/collections.js';
import { count } from '../../base/wording.js';
import { ignoresSpreadCounts, strategyOf } from '../../model/policy-parts.js';
import type { Placement, SpreadConstraint } from '../../model/schema/propagation.js';
import { type Candidate, DoesNotFit } from './candidate.js';
import { groupsOf, spreadName } from './filters.js';
import { chooseGroups, type Group } from './group-search.js';

interface Dimension {
  readonly name: string;
  readonly least: number;
  readonly most: number;
  readonly groupsOf: (candidate: Candidate) => readonly string[];
}

interface Need {
  readonly replicas: number;
  readonly divided: boolean;
}

const WIDEST_FIRST = ['provider', 'region', 'zone', undefined];

function dimensionOf(constraint: SpreadConstraint): Dimension {
  return {
    name: spreadName(constraint),
    least: constraint.minGroups || 1,
    most: constraint.maxGroups || Infinity,
    groupsOf: ({ cluster }) => groupsOf(cluster, constraint),
  };
}

function roomOf(candidates: readonly Candidate[]): number {
  return sum(candidates.map(({ room }) => room));
}

/** The first clusters. If they lack room, roomier ones from a later overflow tier replace them from the back. */
function byCluster(candidates: readonly Candidate[], clusters: Dimension, { replicas, divided }: Need): Candidate[] {
  const picked = candidates.slice(0, clusters.most);
  const spare = candidates.slice(picked.length).sort((a, b) => b.room - a.room);
  for (let index = picked.length - 1; divided && index >= 0 && roomOf(picked) < replicas; index--) {
    const [roomiest, replaced] = [spare[0], picked[index] as Candidate];
    if (!roomiest || roomiest.room <= replaced.room) continue;
    [picked[index], spare[0]] = [roomiest, replaced];
    spare.sort((a, b) => b.room - a.room);
  }
  if (divided && roomOf(picked) < replicas) {
    throw new DoesNotFit(
      `it needs room for ${count(replicas, 'replica')}, and the best ${count(picked.length, 'cluster')} have ${roomOf(picked)}`,
      true,
    );
  }
  return picked;
}

/** The candidates in the best groups of one dimension, among the sets that still satisfy all the others. */
function narrow(
  candidates: readonly Candidate[],
  dimension: Dimension,
  others: readonly Dimension[],
  need: Need,
): [Candidate[], string[]] {
  const members = new Map<string, Candidate[]>();
  for (const candidate of candidates) {
    for (const name of unique(dimension.groupsOf(candidate))) getOrCreate(members, name, () => []).push(candidate);
  }
  const groups = [...members].map(([name, inGroup]): Group & { members: Candidate[] } => {
    const score = need.divided
      ? Math.min(roomOf(inGroup), Math.ceil(need.replicas / dimension.least))
      : inGroup.filter(({ room }) => room >= need.replicas).length;
    return { name, score, size: inGroup.length, members: inGroup };
  });
  const overlapping = sum(groups.map(({ size }) => size)) > candidates.length;
  const chosen = chooseGroups(groups, dimension.most, (set) => {
    const within = set.flatMap((group) => group.members);
    const lacking = others.map((other) => {
      const covered = unique(within.flatMap(other.groupsOf));
      if (covered.length >= other.least) return undefined;
      // Among groups that share no cluster, it is only the number of clusters that matters.
      return other.name === 'cluster' && !overlapping ? covered.length : covered.sort();
    });
    return {
      enough: set.length >= dimension.least && lacking.every((one) => one === undefined),
      state: JSON.stringify(lacking),
    };
  });
  if (!chosen)
    throw new DoesNotFit(
      `no choice of ${dimension.name} within maxGroups holds enough for the other spreadConstraints`,
    );
  const kept = new Set(chosen.flatMap((group) => group.members));
  return [candidates.filter((candidate) => kept.has(candidate)), chosen.map(({ name }) => name)];
}

/** One cluster for each group first, then the best of the rest. */
function byGroups(
  all: readonly Candidate[],
  dimensions: readonly Dimension[],
  clusters: Dimension,
  need: Need,
): Candidate[] {
  let candidates = all;
  const goals = dimensions.map((dimension) => {
    const [kept, names] = narrow(
      candidates,
      dimension,
      [clusters, ...dimensions.filter((other) => other !== dimension)],
      need,
    );
    candidates = kept;
    return { dimension, open: new Set(names), left: dimension === dimensions.at(-1) ? names.length : dimension.least };
  });

  const picked = new Set<Candidate>();
  const gain = (candidate: Candidate): number =>
    goals.filter(
      ({ dimension, open, left }) => left > 0 && dimension.groupsOf(candidate).some((name) => open.has(name)),
    ).length;
  while (goals.some(({ left }) => left > 0)) {
    const next = candidates.reduce((best, candidate) => (gain(candidate) > gain(best) ? candidate : best));
    if (gain(next) === 0) break;
    picked.add(next);
    for (const goal of goals)
      goal.left -= goal.dimension.groupsOf(next).filter((name) => goal.open.delete(name)).length;
  }
  // With one dimension Karmada, too, lets its groups outnumber the clusters' maxGroups.
  if (dimensions.length > 1 && picked.size > clusters.most) {
    throw new DoesNotFit(
      `spreadConstraints need ${count(picked.size, 'cluster')}, and maxGroups allows ${clusters.most}`,
    );
  }
  for (const candidate of candidates) if (picked.size < clusters.most) picked.add(candidate);
  return candidates.filter((candidate) => picked.has(candidate));
}

/** Picks among sorted candidates by a placement's spread constraints. */
export function spread(candidates: readonly Candidate[], placement: Placement, replicas: number): readonly Candidate[] {
  const constraints = placement.spreadConstraints ?? [];
  if (constraints.length === 0 || ignoresSpreadCounts(placement)) return candidates;
  const isByCluster = (constraint: SpreadConstraint): boolean => spreadName(constraint) === 'cluster';
  const clusters = dimensionOf(constraints.find(isByCluster) ?? {});
  const dimensions = constraints
    .filter((constraint) => !isByCluster(constraint))
    .sort((a, b) => WIDEST_FIRST.indexOf(a.spreadByField) - WIDEST_FIRST.indexOf(b.spreadByField))
    .map(dimensionOf);
  for (const { name, least, groupsOf: groups } of [...dimensions, clusters]) {
    const found = unique(candidates.flatMap(groups)).length;
    if (found < least)
      throw new DoesNotFit(
        `spreadConstraints by ${name} ask for minGroups ${least}, and the usable clusters give ${found}`,
      );
  }
  const need = { replicas, divided: !['Duplicated', 'Gang'].includes(strategyOf(placement)) };
  return dimensions.length === 0
    ? byCluster(candidates, clusters, need)
    : byGroups(candidates, dimensions, clusters, need);
}
