import { getOrCreate, memoizeWeakly, sum, unique } from '../../base/collections.js';
import { describeObject } from '../../model/kube/identity.js';
import type { Member } from '../../render/mesh/services/topology.js';
import { isAdmitted } from './authorization.js';
import { balance } from './balancer.js';
import type { Pods } from './pods.js';
import { type Route, routesOf } from './routes.js';
import { type Deployed, type Endpoint, localityOf, type Upstream, Upstreams } from './targets.js';

/** Percentages by providing cluster, or by address for a provider outside the fleet. What they lack of 100 is lost. */
export type Shares = ReadonlyMap<string, number>;

export type Caller = Pick<Pods, 'namespace' | 'account' | 'labels'>;

export interface Outcome {
  readonly shares: Shares;
  /** Why some of it is lost, if that is not for want of pods. */
  readonly refusal?: string;
  /** What lies on its way that the model cannot judge. It is taken to let the call through. */
  readonly unfollowed: readonly string[];
  /** Each cluster that one of its routes leads to, whose outage may change it. */
  readonly reached: readonly string[];
}

const NOTHING_DOWN: ReadonlySet<string> = new Set();

export function rounded(percent: number): number {
  return Math.round(percent * 10) / 10;
}

export function lostShare(shares: Shares): number {
  return rounded(Math.max(0, 100 - sum(shares.values())));
}

/** Where each cluster's calls go, read from the rendered objects, overrides included. */
export class TrafficModel {
  readonly upstreams: Upstreams;
  /** By the clusters that are down. Callers in one cluster mostly share an upstream. */
  private readonly settled = memoizeWeakly<ReadonlySet<string>, Map<Upstream, [Endpoint, number][]>>(() => new Map());

  /** By caller, for a time without an outage. */
  private readonly outcomes = memoizeWeakly<Caller, Map<string, Outcome>>(() => new Map());

  /** Without `ejects`, an endpoint that is down keeps its share, whatever the outlier detection. */
  constructor(
    private readonly deployed: Deployed,
    private readonly options = { ejects: true },
  ) {
    this.upstreams = new Upstreams(deployed);
  }

  /** Those of its ServiceEntries. */
  hostsIn(cluster: string): string[] {
    const member = this.deployed.mesh.topology.members.get(cluster);
    return member ? this.upstreams.configOf(member).hosts : [];
  }

  sharesOf(cluster: string, host: string, down = NOTHING_DOWN): Shares {
    return this.follow(cluster, host, undefined, down).shares;
  }

  /** Without a caller, it is any client that is let in. Of several routes that a request may take, the worst counts. */
  follow(cluster: string, host: string, caller: Caller | undefined, down = NOTHING_DOWN): Outcome {
    const find = (): Outcome => this.worstRoute(cluster, host, caller, down);
    return caller && down.size === 0 ? getOrCreate(this.outcomes(caller), `${cluster} ${host}`, find) : find();
  }

  private worstRoute(cluster: string, host: string, caller: Caller | undefined, down: ReadonlySet<string>): Outcome {
    const client = this.deployed.mesh.topology.members.get(cluster);
    if (!client) return { shares: new Map(), unfollowed: [], reached: [] };
    const config = this.upstreams.configOf(client);
    const viewer = config.viewerFor(caller?.namespace);
    const external = this.upstreams.ofExternal(client, host);
    const routes = routesOf(host, external ? undefined : config.routesFor(host, viewer), caller, config);
    const outcomes = routes.map((route) => this.take(route, client, viewer, caller, down));
    if (outcomes[0] && outcomes.length === 1 && config.filters.length === 0) return outcomes[0];
    const worst = outcomes.reduce((found, next) => (lostShare(next.shares) >= lostShare(found.shares) ? next : found));
    const filters = config.filters.map((filter) => `what ${describeObject(filter)} changes`);
    return {
      ...worst,
      unfollowed: unique([...outcomes.flatMap(({ unfollowed }) => unfollowed), ...filters]),
      reached: unique(outcomes.flatMap(({ reached }) => reached)),
    };
  }

  private take(
    route: Route,
    client: Member,
    viewer: string | undefined,
    caller: Caller | undefined,
    down: ReadonlySet<string>,
  ): Outcome {
    const shares = new Map<string, number>(route.destinations.length === 0 ? [[client.name, 100]] : []);
    const [unfollowed, reached] = [route.unfollowed ? [route.unfollowed] : [], [] as string[]];
    let refusal: string | undefined;
    for (const destination of route.destinations) {
      const { host, part } = destination;
      const upstream = this.upstreams.ofExternal(client, host) ?? this.upstreams.of(client, viewer, destination);
      if (upstream.unfollowed) unfollowed.push(upstream.unfollowed);
      const { home } = upstream;
      if (caller && home && !this.upstreams.configOf(client).isImported(host, home, caller.namespace, caller.labels)) {
        refusal ??= "the caller's Sidecar does not list it";
        continue;
      }
      refusal ??= upstream.refusal ?? upstream.endpoints.find((one) => one.refusal)?.refusal;
      for (const [endpoint, share] of this.settle(upstream, client, down)) {
        const { provider, isUp } = endpoint;
        reached.push(provider);
        const admitted = isUp ? this.admittedPart(endpoint, client, caller, unfollowed) : 0;
        if (isUp && admitted < 1) refusal = `an AuthorizationPolicy in ${provider} does not let the caller in`;
        if (share * admitted > 0) shares.set(provider, (shares.get(provider) ?? 0) + share * part * admitted * 100);
      }
    }
    return { shares, refusal, unfollowed: unique(unfollowed), reached };
  }

  private settle(upstream: Upstream, client: Member, down: ReadonlySet<string>): [Endpoint, number][] {
    return getOrCreate(this.settled(down), upstream, () => {
      const endpoints = upstream.endpoints.map((one) => (down.has(one.provider) ? { ...one, isUp: false } : one));
      if (this.options.ejects) return balance(endpoints, upstream.policy, localityOf(client));
      const trusted = endpoints.map((endpoint) => ({ ...endpoint, isUp: true, endpoint }));
      return balance(trusted, upstream.policy, localityOf(client)).map(([{ endpoint }, share]) => [endpoint, share]);
    });
  }

  /** A denial is an answer, so the proxy neither tries again nor ejects the endpoint. */
  private admittedPart(
    { provider, pods }: Endpoint,
    client: Member,
    caller: Caller | undefined,
    unfollowed: string[],
  ): number {
    const server = this.deployed.mesh.topology.members.get(provider);
    if (!caller || !server || !pods) return 1;
    const admitted = pods.filter(({ namespace, labels }) => {
      const policies = this.upstreams.configOf(server).authorizationsOf(namespace, labels);
      const verdict =
        policies.length === 0 ||
        isAdmitted(policies, { ...caller, trustDomain: client.trustDomain }, server.trustDomain);
      if (verdict === undefined)
        unfollowed.push(`which requests the AuthorizationPolicies in ${namespace} let through`);
      return verdict !== false;
    });
    return sum(admitted.map(({ replicas }) => replicas)) / sum(pods.map(({ replicas }) => replicas));
  }
}

/** One for each rendering, so that the rules, the outages and the report share its work. */
export const trafficModelOf = memoizeWeakly((deployed: Deployed) => new TrafficModel(deployed));
