import { groupBy, unique } from '../../base/collections.js';
import { isError } from '../../base/diagnostics.js';
import { listOf } from '../../base/wording.js';
import { describe, describeObject } from '../../model/kube/identity.js';
import { observedIn, supposing } from '../../model/observed.js';
import { type Rendering, runStages } from '../../render/pipeline.js';
import { resourceChecker } from '../capacity.js';
import { replicaShifts, sharesRecord, type Shift } from '../shifts.js';
import { type Broken, type ChangedFlow, type Impact, ImpactModel, type Load } from './impact.js';
import { checkDomains, clustersDown, type Domain } from './outages.js';

/** A call that changes alike from some clusters. Shares are percentages by provider. */
export interface CallChange {
  readonly caller: string;
  readonly host: string;
  readonly clusters: readonly string[];
  readonly before: Readonly<Record<string, number>>;
  readonly after: Readonly<Record<string, number>>;
  readonly lost: number;
}

export interface AtOnce {
  /** The lost ones first. */
  readonly calls: readonly CallChange[];
  /** The workloads with no replica left. */
  readonly stopped: readonly string[];
  readonly broken: readonly (Omit<Broken, 'cluster'> & { readonly clusters: readonly string[] })[];
  readonly load: readonly Load[];
}

export interface Misfit {
  readonly subject: string;
  readonly reason: string;
}

export interface Simulation {
  /** False if a call is lost, at either moment. */
  readonly ok: boolean;
  readonly down: readonly string[];
  /** What may lose calls too, and is beyond the model. */
  readonly unfollowed: readonly string[];
  readonly atOnce: AtOnce;
  readonly afterFailover: {
    readonly replicas: readonly Shift<number>[];
    readonly unfit: readonly Misfit[];
    readonly lostCalls: readonly CallChange[];
  };
}

/** Equal items become one, with the clusters of all. */
function merged<T extends object>(
  items: readonly (T & { cluster: string })[],
): (Omit<T, 'cluster'> & { clusters: string[] })[] {
  return [...groupBy(items, ({ cluster, ...rest }) => JSON.stringify(rest)).values()].map((alike) => {
    const { cluster, ...rest } = alike[0];
    return { ...rest, clusters: alike.map((one) => one.cluster).sort() };
  });
}

function callChanges(flows: readonly ChangedFlow[]): CallChange[] {
  const changes = flows.map(({ flow: { caller, host, cluster, shares }, after, lost }) => ({
    caller,
    host,
    cluster,
    before: sharesRecord(shares),
    after: sharesRecord(after),
    lost,
  }));
  return merged(changes).sort((a, b) => b.lost - a.lost);
}

export function summarize({ flows, stopped, broken, load }: Impact): AtOnce {
  return { calls: callChanges(flows), stopped, broken: merged(broken), load };
}

function overfull({ fleet, objects }: Rendering, down: ReadonlySet<string>): Misfit[] {
  const found: Misfit[] = [];
  const check = resourceChecker(fleet, (cluster, { subject, message }) =>
    found.push({
      subject: subject.kind === 'Cluster' ? describe(subject) : `${describe(subject)} in ${cluster}`,
      reason: message,
    }),
  );
  for (const cluster of fleet.clusters) if (!down.has(cluster.name)) check(cluster, objects.get(cluster.name) ?? []);
  return found;
}

function stranded({ decisions, fleet }: Rendering, down: ReadonlySet<string>): Misfit[] {
  const found = decisions.flatMap(({ resource: { object }, demand, schedule, failover }) => {
    const where = [...down].filter((name) => schedule?.assignment?.shares.has(name));
    if (!(demand ?? fleet.interpreters.isWatched(object)) || where.length === 0) return [];
    return {
      subject: describeObject(object),
      reason: failover?.stuck ?? `it stays in ${listOf(where)}, as its policy does not move it`,
    };
  });
  // A per-cluster template gives one workload several decisions.
  return [...new Map(found.map((one) => [one.subject, one])).values()];
}

export function simulate(rendering: Rendering, domains: readonly Domain[]): Simulation {
  const { fleet } = rendering;
  checkDomains(fleet.clusters, domains);
  const down = clustersDown(fleet.clusters, domains);
  const model = new ImpactModel(rendering);
  const first = model.of(down);
  const atOnce = summarize(first);

  const outage = { reason: 'unreachable', since: '', lastedSeconds: Number.MAX_SAFE_INTEGER } as const;
  const { attempt: after, diagnostics } = runStages(
    supposing(fleet, (name) => (down.has(name) ? { outage } : observedIn(fleet.observed?.spec, name))),
  );
  const last = new ImpactModel(after).inTheEnd(down);
  const lostCalls = callChanges(last.flows.filter(({ lost }) => lost > 0));
  const orphans = model.orphansOf(down).map((name) => ({
    subject: `Cluster ${name}`,
    reason: 'its control plane is down, so no pod can start there, and its certificates expire within a day',
  }));
  const errors = diagnostics.filter(isError).map(({ message }) => ({ subject: 'The render', reason: message }));
  return {
    ok: lostCalls.length === 0 && atOnce.calls.every(({ lost }) => lost === 0),
    down: [...down],
    unfollowed: unique([...first.unfollowed, ...last.unfollowed]),
    atOnce,
    afterFailover: {
      replicas: replicaShifts(rendering, after, [...after.objects.keys()]),
      unfit: [...errors, ...orphans, ...stranded(after, down), ...overfull(after, down)],
      lostCalls,
    },
  };
}
