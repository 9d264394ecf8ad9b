import { getOrCreate, groupBy, sum, unique } from '../../base/collections.js';
import { listOf } from '../../base/wording.js';
import { EVERYONE } from '../../render/mesh/services/calls.js';
import type { Rendering } from '../../render/pipeline.js';
import { replicasIn } from '../shifts.js';
import { lostShare, rounded, type Shares, type TrafficModel, trafficModelOf } from '../traffic/model.js';
import type { Deployed } from '../traffic/targets.js';
import { type Flow, flowsOf } from './flows.js';

export interface ChangedFlow {
  readonly flow: Flow;
  readonly after: Shares;
  /** A percentage. */
  readonly lost: number;
}

/** A service that is still running in a cluster, and fails because a call that it makes does. */
export interface Broken {
  readonly service: string;
  readonly cluster: string;
  /** The percentage of its requests. */
  readonly failing: number;
  /** The hosts from its own call to the one that is lost. */
  readonly chain: readonly string[];
}

/** A provider's percentage of all calls to a service. */
export interface Load {
  readonly service: string;
  readonly cluster: string;
  readonly before: number;
  readonly after: number;
}

export interface Impact {
  readonly flows: readonly ChangedFlow[];
  /** The services with no replica left. */
  readonly gone: readonly string[];
  /** The workloads with none left, in the mesh or not. */
  readonly stopped: readonly string[];
  readonly broken: readonly Broken[];
  /** Only where it grows. */
  readonly load: readonly Load[];
  /** What may lose calls too, and is beyond the model. */
  readonly unfollowed: readonly string[];
}

const LONGEST_CHAIN = 8;
const instance = (service: string, cluster: string): string => `${service} ${cluster}`;

/** Names, each with the clusters that run it. */
type Homes = readonly (readonly [string, readonly string[]])[];

function homesOfWorkloads(rendering: Pick<Rendering, 'objects' | 'fleet'>): Homes {
  const homes = new Map<string, string[]>();
  for (const cluster of rendering.objects.keys()) {
    for (const [name, replicas] of replicasIn(rendering, cluster))
      if (replicas > 0) getOrCreate(homes, name, () => []).push(cluster);
  }
  return [...homes];
}

function allDown(homes: Homes, down: ReadonlySet<string>): string[] {
  return homes
    .filter(([, clusters]) => clusters.length > 0 && clusters.every((name) => down.has(name)))
    .map(([name]) => name)
    .sort();
}

/** What outages do to calls before anything is rendered anew. It indexes once, to answer for many. */
export class ImpactModel {
  readonly flows: readonly Flow[];
  private readonly traffic: TrafficModel;
  private readonly byService: ReadonlyMap<string, readonly Flow[]>;
  /** By cluster, the places in `flows` of those that start there or lead there. */
  private readonly byCluster = new Map<string, number[]>();
  /** The places of those that any outage has something to say of. */
  private readonly flawed: number[] = [];
  private readonly homes: Homes;
  private readonly workloadHomes: Homes;

  constructor(private readonly rendering: Deployed) {
    this.traffic = trafficModelOf(rendering);
    this.flows = flowsOf(rendering, this.traffic);
    this.byService = groupBy(this.flows, ({ service }) => service);
    for (const [index, { cluster, reached, shares, unfollowed }] of this.flows.entries()) {
      for (const name of [cluster, ...reached]) getOrCreate(this.byCluster, name, () => []).push(index);
      if (unfollowed.length > 0 || lostShare(shares) > 0) this.flawed.push(index);
    }
    this.workloadHomes = homesOfWorkloads(rendering);
    this.homes = [...rendering.mesh.catalog.byIdentity].map(([identity, services]) => [
      identity,
      services.flatMap(({ workloads }) =>
        workloads.filter(({ hasReplicas }) => hasReplicas).map(({ member }) => member.name),
      ),
    ]);
  }

  /** The remotes that outlive their primary. Their proxies keep their routes, until a pod restarts or its certificate expires. */
  orphansOf(down: ReadonlySet<string>): string[] {
    return [...this.rendering.mesh.topology.members.values()].flatMap(({ name, primary }) =>
      down.has(primary) && !down.has(name) ? name : [],
    );
  }

  /** Once the orphans have stopped too, with their own calls lost. */
  inTheEnd(down: ReadonlySet<string>): Impact {
    const orphans = this.orphansOf(down);
    const impact = this.of(orphans.length > 0 ? new Set([...down, ...orphans]) : down);
    const stranded = this.flows
      .filter(({ cluster }) => orphans.includes(cluster))
      .map((flow) => ({ flow, after: new Map(), lost: 100 }));
    return { ...impact, flows: [...impact.flows, ...stranded] };
  }

  of(down: ReadonlySet<string>): Impact {
    const changed = new Map<Flow, ChangedFlow>();
    const { members } = this.rendering.mesh.topology;
    const outside = [...down].filter((name) => !members.has(name));
    const unfollowed = new Set(outside.length > 0 ? [`calls to ${listOf(outside)}, outside the mesh`] : []);
    const concerned = unique([...this.flawed, ...[...down].flatMap((name) => this.byCluster.get(name) ?? [])])
      .sort((a, b) => a - b)
      .map((index) => this.flows[index] as Flow);
    for (const flow of concerned) {
      const { cluster, host, pods, reached } = flow;
      if (down.has(cluster)) continue;
      const isHit = reached.some((provider) => down.has(provider));
      const outcome = isHit ? this.traffic.follow(cluster, host, pods, down) : flow;
      const lost = lostShare(outcome.shares);
      for (const words of outcome.unfollowed) unfollowed.add(words);
      if (lost > 0 || [...flow.shares.keys()].some((provider) => down.has(provider)))
        changed.set(flow, { flow, after: outcome.shares, lost });
    }
    const sharesOf = (flow: Flow): Shares => changed.get(flow)?.after ?? flow.shares;
    const touched = new Set(
      concerned.filter((flow) => changed.has(flow) || down.has(flow.cluster)).map(({ service }) => service),
    );
    return {
      flows: [...changed.values()],
      gone: allDown(this.homes, down),
      stopped: allDown(this.workloadHomes, down),
      broken: this.cascade(
        [...changed.values()].filter(({ lost }) => lost > 0).map(({ flow }) => flow),
        sharesOf,
        down,
      ),
      load: [...touched].sort().flatMap((service) => this.loadOf(service, sharesOf, down)),
      unfollowed: [...unfollowed].sort(),
    };
  }

  /** A service fails as often as the worst of its calls, which fail where they are lost or reach a service that fails. */
  private cascade(lost: readonly Flow[], sharesOf: (flow: Flow) => Shares, down: ReadonlySet<string>): Broken[] {
    const broken = new Map<string, Broken>();
    // A set visits what is added while it is walked.
    const pending = new Set(lost);
    for (const flow of pending) {
      pending.delete(flow);
      const { caller, cluster, host, service } = flow;
      const shares = sharesOf(flow);
      const behind = [...shares].flatMap(([provider, share]) => {
        const failure = broken.get(instance(service, provider));
        return failure ? { failure, part: (share * failure.failing) / 100 } : [];
      });
      const failing = Math.min(100, rounded(lostShare(shares) + sum(behind.map(({ part }) => part))));
      if (caller === EVERYONE || down.has(cluster) || failing <= (broken.get(instance(caller, cluster))?.failing ?? 0))
        continue;
      const rest = lostShare(shares) > 0 ? [] : (behind[0]?.failure.chain ?? []);
      const chain = [host, ...(rest.length < LONGEST_CHAIN ? rest : ['…', ...rest.slice(-1)])];
      broken.set(instance(caller, cluster), { service: caller, cluster, failing, chain });
      for (const next of this.byService.get(caller) ?? []) pending.add(next);
    }
    return [...broken.values()];
  }

  /** Each caller sends as much as before, from the replicas that it has left. */
  private loadOf(service: string, sharesOf: (flow: Flow) => Shares, down: ReadonlySet<string>): Load[] {
    const flows = this.byService.get(service) ?? [];
    const replicasOf = (some: readonly Flow[]): number => sum(some.map(({ replicas }) => replicas));
    const [before, after, total] = [new Map<string, number>(), new Map<string, number>(), replicasOf(flows)];
    const add = (to: Map<string, number>, shares: Shares, weight: number): void => {
      for (const [provider, share] of shares) to.set(provider, (to.get(provider) ?? 0) + (share * weight) / total);
    };
    for (const ofCaller of groupBy(flows, ({ caller, host }) => instance(caller, host)).values()) {
      const alive = ofCaller.filter(({ cluster }) => !down.has(cluster));
      for (const flow of ofCaller) add(before, flow.shares, flow.replicas);
      for (const flow of alive) add(after, sharesOf(flow), (flow.replicas * replicasOf(ofCaller)) / replicasOf(alive));
    }
    return [...after]
      .map(([cluster, share]) => ({
        service,
        cluster,
        before: rounded(before.get(cluster) ?? 0),
        after: rounded(share),
      }))
      .filter((load) => load.after > load.before);
  }
}
