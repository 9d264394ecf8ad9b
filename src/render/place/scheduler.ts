import { byName, getOrCreate } from '../../base/collections.js';
import { affinityMismatch } from '../../model/affinity.js';
import type { Cluster, PropagationPolicy } from '../../model/fleet.js';
import type { ObjectType } from '../../model/kube/definitions.js';
import type { ClusterAffinity } from '../../model/schema/common.js';
import type { AffinityTerm } from '../../model/schema/propagation.js';
import { type Assignment, assignReplicas } from './assign.js';
import { type Candidate, DoesNotFit } from './candidate.js';
import type { Demand } from './demand.js';
import { obstacleIn } from './filters.js';
import { roomIn } from './room.js';
import { spread } from './spread.js';

/** One affinity term, tried. */
export interface Attempt {
  readonly term?: string;
  /** Why each cluster was left out, by name. */
  readonly excluded: ReadonlyMap<string, string>;
  readonly candidates: readonly Candidate[];
  readonly result: Assignment | DoesNotFit;
}

export interface Schedule {
  readonly attempts: readonly Attempt[];
  /** That of the last attempt; absent if none fitted. */
  readonly assignment?: Assignment;
}

/** Why some clusters cannot be used, by name. */
export type Barred = ReadonlyMap<string, { readonly reason: string }>;

type Term = ClusterAffinity & Partial<AffinityTerm>;

export class Scheduler {
  private readonly schedules = new Map<PropagationPolicy, Map<string, Schedule>>();

  constructor(private readonly clusters: readonly Cluster[]) {}

  /** Objects of one kind that ask the same of one policy share a schedule. Without a type, no cluster need serve one. */
  schedule(
    policy: PropagationPolicy,
    type: ObjectType | undefined,
    demand: Demand | undefined,
    barred?: Barred,
  ): Schedule {
    const key = [
      type?.apiVersion,
      type?.kind,
      demand?.replicas,
      demand?.pods,
      demand?.isAutoscaled,
      ...(demand?.requests ?? []),
      ...[...(barred ?? [])].map(([name, { reason }]) => `${name}: ${reason}`),
    ].join(' ');
    return getOrCreate(
      getOrCreate(this.schedules, policy, () => new Map<string, Schedule>()),
      key,
      () => {
        const { clusterAffinity = {}, clusterAffinities = [] } = policy.spec.placement ?? {};
        const attempts: Attempt[] = [];
        for (const term of clusterAffinities.length > 0 ? clusterAffinities : [clusterAffinity]) {
          const attempt = this.attempt(term, policy, type, demand, barred);
          attempts.push(attempt);
          if (!(attempt.result instanceof DoesNotFit)) return { attempts, assignment: attempt.result };
        }
        return { attempts };
      },
    );
  }

  private attempt(
    term: Term,
    policy: PropagationPolicy,
    type: ObjectType | undefined,
    demand: Demand | undefined,
    barred: Barred | undefined,
  ): Attempt {
    const placement = policy.spec.placement ?? {};
    const tiers = [term, ...((demand && term.overflowAffinities) ?? [])];
    const excluded = new Map<string, string>();
    const candidates: Candidate[] = [];
    for (const cluster of this.clusters) {
      const tier = tiers.findIndex((affinity) => !affinityMismatch(affinity, cluster, policy));
      const reason =
        tier < 0
          ? affinityMismatch(term, cluster, policy)
          : (barred?.get(cluster.name)?.reason ?? obstacleIn(cluster, placement, type));
      if (reason) excluded.set(cluster.name, reason);
      else
        candidates.push({
          name: cluster.name,
          cluster,
          tier,
          room: demand?.replicas ? roomIn(cluster, demand.requests, demand.pods) : Infinity,
        });
    }
    candidates.sort((a, b) => a.tier - b.tier || (a.room === b.room ? byName(a, b) : b.room - a.room));

    const tried = { term: term.affinityName, excluded, candidates };
    try {
      if (candidates.length === 0) throw new DoesNotFit('no cluster fits');
      const picked = new Set(spread(candidates, placement, demand?.replicas ?? 0));
      const result = assignReplicas([...picked], policy, demand?.replicas ?? 0, demand?.isAutoscaled);
      for (const candidate of candidates.filter(({ name }) => !result.shares.has(name))) {
        excluded.set(
          candidate.name,
          picked.has(candidate) ? 'its share of the replicas is 0' : 'not picked by spreadConstraints',
        );
      }
      return { ...tried, result };
    } catch (error) {
      if (!(error instanceof DoesNotFit)) throw error;
      return { ...tried, result: error };
    }
  }
}
