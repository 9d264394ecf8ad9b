import { getOrCreate, groupBy, sum } from '../../base/collections.js';
import { EVERYONE } from '../../render/mesh/services/calls.js';
import type { Rendering } from '../../render/pipeline.js';
import { replicasIn } from '../shifts.js';
import { lostShare, rounded, type Shares, TrafficModel } from '../traffic/model.js';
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
  private readonly homes: Homes;
  private readonly workloadHomes: Homes;

  constructor(rendering: Pick<Rendering, 'fleet' | 'objects' | 'mesh'>) {
    this.traffic = new TrafficModel(rendering);
    this.flows = flowsOf(rendering, this.traffic);
    this.byService = groupBy(this.flows, ({ service }) => service);
    this.workloadHomes = homesOfWorkloads(rendering);
    this.homes = [...rendering.mesh.catalog.byIdentity].map(([identity, services]) => [
      identity,
      services.flatMap(({ workloads }) =>
        workloads.filter(({ hasReplicas }) => hasReplicas).map(({ member }) => member.name),
      ),
    ]);
  }

  of(down: ReadonlySet<string>): Impact {
    const known = new Map<string, Shares>();
    const changed = new Map<Flow, ChangedFlow>();
    for (const flow of this.flows) {
      const { cluster, host, shares } = flow;
      const isHit = [...shares.keys()].some((provider) => down.has(provider));
      if (down.has(cluster) || !(isHit || lostShare(shares) > 0)) continue;
      const after = isHit
        ? getOrCreate(known, instance(host, cluster), () => this.traffic.sharesOf(cluster, host, down))
        : shares;
      changed.set(flow, { flow, after, lost: lostShare(after) });
    }
    const sharesOf = (flow: Flow): Shares => changed.get(flow)?.after ?? flow.shares;
    const touched = new Set(
      this.flows.filter((flow) => changed.has(flow) || down.has(flow.cluster)).map(({ service }) => service),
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
