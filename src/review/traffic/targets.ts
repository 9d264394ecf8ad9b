import { getOrCreate, memoize, memoizeWeakly, sum } from '../../base/collections.js';
import { child, type Json, type JsonObject, listAt, objectAt, stringAt, textsAt, valueAt } from '../../base/json.js';
import { fieldValues } from '../../model/affinity.js';
import type { Interpreters } from '../../model/interpreters.js';
import type { KubeObject, Labels } from '../../model/kube/identity.js';
import type { PlacedObject } from '../../model/placed.js';
import { matchesLabels } from '../../model/selectors.js';
import { localHostsOf } from '../../render/mesh/external/external-objects.js';
import { ISTIO_NAMESPACE, type Member } from '../../render/mesh/services/topology.js';
import { principalOf } from '../../render/mesh/services/workloads.js';
import type { Rendering } from '../../render/pipeline.js';
import type { Target } from './balancer.js';
import { IstioConfig } from './istio-config.js';
import { ClusterPods, type Pods } from './pods.js';
import type { Destination } from './routes.js';

/** Each cluster's objects may be of another commit than its neighbour's. */
export type Deployed = Pick<Rendering, 'fleet' | 'objects' | 'mesh'>;

/** An endpoint as a proxy has it, followed to its pods. `isUp` is for a time without an outage. */
export interface Endpoint extends Target {
  /** Absent where they are not in the repo. */
  readonly pods?: readonly Pods[];
  /** Why no connection gets through, if not for want of pods. */
  readonly refusal?: string;
}

/** What a proxy balances over for one destination. */
export interface Upstream {
  readonly endpoints: readonly Endpoint[];
  readonly policy: JsonObject;
  /** Of its ServiceEntry. */
  readonly home?: string;
  readonly refusal?: string;
  readonly unfollowed?: string;
}

type Reach = Pick<Endpoint, 'pods' | 'refusal'>;

// By a cluster's objects, which the many models of a staged rollout share.
const NOTHING: readonly PlacedObject[] = [];
const configs = memoizeWeakly((objects: readonly PlacedObject[]) =>
  memoize((domain: string) => new IstioConfig(objects, domain)),
);
const podSets = memoizeWeakly((objects: readonly PlacedObject[]) =>
  memoize((interpreters: Interpreters) => new ClusterPods(objects, interpreters)),
);

const isRunning = ({ replicas }: Pods): boolean => replicas > 0;

export function localityOf({ region = '', cluster }: Member): string {
  return [region, ...fieldValues(cluster, 'zone').slice(0, 1)].join('/');
}

/** `name.namespace`, if a host is a Service's in that cluster. */
function serviceAt(host: string, { clusterDomain }: Member): string | undefined {
  const suffix = `.svc.${clusterDomain}`;
  return host.endsWith(suffix) ? host.slice(0, -suffix.length) : undefined;
}

const isGlobal = (entry: KubeObject | undefined): boolean =>
  valueAt(entry, ['metadata', 'annotations', 'identity']) !== undefined;

const addressOf = (endpoint: Json): string => stringAt(endpoint, ['address'])?.replace(/\.$/, '') ?? '';

function endpointsIn(entry: KubeObject | undefined, matchLabels: Labels): Json[] {
  return listAt(entry, ['spec', 'endpoints']).filter((one) =>
    matchesLabels({ matchLabels }, objectAt(one, ['labels']) as Labels),
  );
}

function unfollowedIn(policy: JsonObject, host: string): string | undefined {
  const path = [
    ['loadBalancer', 'localityLbSetting', 'failoverPriority'],
    ['loadBalancer', 'zoneAwareLbSetting'],
  ].find((one) => valueAt(policy, one));
  const byPort = listAt(policy, ['portLevelSettings']).some(
    (one) => child(one, 'loadBalancer') ?? child(one, 'outlierDetection'),
  );
  const field = path?.at(-1) ?? (byPort ? 'portLevelSettings' : undefined);
  return field && `the ${field} of ${host}`;
}

/** Follows a destination from a caller's cluster, through gateways, to pods. */
export class Upstreams {
  private readonly gateways = new Map<string, Member>();
  private readonly members: ReadonlyMap<string, Member>;
  private readonly known = new Map<string, Upstream>();
  private readonly passed = new Map<string, Reach>();
  constructor(private readonly deployed: Deployed) {
    this.members = deployed.mesh.topology.members;
    for (const member of this.members.values()) {
      const { gateway } = member;
      for (const key of gateway ? [`${gateway.address} ${gateway.port}`, gateway.address] : [])
        getOrCreate(this.gateways, key, () => member);
    }
  }

  configOf({ primary, clusterDomain }: Member): IstioConfig {
    return configs(this.deployed.objects.get(primary) ?? NOTHING)(clusterDomain);
  }

  podsIn({ name }: Member): ClusterPods {
    return podSets(this.deployed.objects.get(name) ?? NOTHING)(this.deployed.fleet.interpreters);
  }

  of(client: Member, viewer: string | undefined, { host, subset }: Destination): Upstream {
    return getOrCreate(this.known, `${client.name} ${viewer ?? ''} ${host} ${subset ?? ''}`, () => {
      const config = this.configOf(client);
      const service = serviceAt(host, client);
      const entry = service && this.podsIn(client).services.has(service) ? undefined : config.entryFor(host, viewer);
      const home = entry?.metadata.namespace;
      const rule = config.ruleFor(host, subset, viewer, home ?? service?.split('.')[1] ?? '');
      if (!rule)
        return { endpoints: [], policy: {}, refusal: `no DestinationRule gives it the subset ${subset ?? ''}` };
      const common = { policy: rule.policy, home, unfollowed: unfollowedIn(rule.policy, host) };
      if (entry) return { ...common, ...this.ofEntry(entry, host, subset, rule.labels, client) };
      return service
        ? { ...common, ...this.ofService(service, host, rule.labels, client) }
        : { ...common, endpoints: [] };
    });
  }

  /** Undefined for a host that is no ExternalService's. Its gateways are not in the repo, and are taken to run. */
  ofExternal(client: Member, host: string): Upstream | undefined {
    const binding = this.deployed.fleet.mesh.externalServices.find((one) =>
      localHostsOf(one, client.clusterDomain).includes(host),
    );
    if (!binding || !this.podsIn(client).services.has(serviceAt(host, client) ?? '')) return undefined;
    const { cluster, domain } = binding.spec.provider;
    return { endpoints: [{ provider: cluster ?? domain, locality: '', weight: 1, isUp: true }], policy: {} };
  }

  /**
   * The clusters whose pods answer to a Service's own name: those of one control plane. Where that has none, the name can
   * only work with remote secrets, so the other primaries are taken to be known.
   */
  providersOf(service: string, client: Member): Member[] {
    const runs = (member: Member): boolean => this.podsIn(member).behind(service)?.some(isRunning) ?? false;
    const near = this.deployed.mesh.topology.sites.get(client.primary)?.members.filter(runs) ?? [];
    return near.length > 0
      ? near
      : [...this.members.values()].filter((one) => one.clusterDomain === client.clusterDomain && runs(one));
  }

  private ofService(
    service: string,
    host: string,
    matchLabels: Labels,
    client: Member,
  ): Partial<Upstream> & Pick<Upstream, 'endpoints'> {
    const providers = this.providersOf(service, client);
    if (providers.length === 0 && this.podsIn(client).behind(service)?.length === 0)
      return {
        endpoints: [{ provider: client.name, locality: '', weight: 1, isUp: true }],
        unfollowed: `calls to ${host}, whose pods are not in the repo`,
      };
    const endpoints = providers.flatMap((member): Endpoint[] => {
      const pods =
        this.podsIn(member)
          .behind(service)
          ?.filter((one) => isRunning(one) && matchesLabels({ matchLabels }, one.labels)) ?? [];
      const isDirect = member.network === client.network;
      if (pods.length === 0 || (!isDirect && !member.gateway)) return [];
      const refusal = isDirect ? undefined : this.gatewayRefusal(member, host);
      const weight = sum(pods.map(({ replicas }) => replicas));
      return [{ provider: member.name, locality: localityOf(member), weight, isUp: !refusal, pods, refusal }];
    });
    return { endpoints };
  }

  private ofEntry(
    entry: KubeObject,
    host: string,
    subset: string | undefined,
    labels: Labels,
    client: Member,
  ): Partial<Upstream> & Pick<Upstream, 'endpoints'> {
    if (listAt(entry, ['spec', 'endpoints']).length === 0) {
      const endpoints = [{ provider: host, locality: '', weight: 1, isUp: true }];
      return valueAt(entry, ['spec', 'workloadSelector'])
        ? { endpoints, unfollowed: `the workloadSelector of ${host}` }
        : { endpoints };
    }
    const portName = stringAt(entry, ['spec', 'ports', 0, 'name']) ?? '';
    const sharesControlPlane = (this.deployed.mesh.topology.sites.get(client.primary)?.members.length ?? 1) > 1;
    const endpoints = endpointsIn(entry, labels).map((endpoint): Endpoint => {
      const address = addressOf(endpoint);
      const weight = Number(child(endpoint, 'weight') ?? 1);
      // A Service's name leads to the caller's own cluster.
      const service = serviceAt(address, client);
      const locality = (service && sharesControlPlane ? client.region : stringAt(endpoint, ['locality'])) ?? '';
      const member = service
        ? client
        : (this.gateways.get(`${address} ${Number(valueAt(endpoint, ['ports', portName]))}`) ??
          this.gateways.get(address));
      if (!member) return { provider: address, locality, weight, isUp: true };
      const reach = this.verified(
        entry,
        member,
        service ? this.behind(member, [service], !isGlobal(entry)) : this.throughGateway(member, host, subset),
      );
      return { provider: member.name, locality, weight, isUp: !reach.refusal && reach.pods?.length !== 0, ...reach };
    });
    return endpoints.length > 0
      ? { endpoints }
      : { endpoints, refusal: `no endpoint has the labels of its subset ${subset ?? ''}` };
  }

  private behind(member: Member, services: readonly string[], mayBeForeign: boolean): Reach {
    const found = services.map((service) => this.podsIn(member).behind(service));
    // A global host's pods are always the repo's. An operator may make those of another Service.
    const isUnknown = mayBeForeign && found.some((pods) => pods?.length === 0);
    return isUnknown ? {} : { pods: found.flatMap((pods) => pods ?? []).filter(isRunning) };
  }

  /** The caller checks the server's certificate against its entry's names. */
  private verified(entry: KubeObject, member: Member, reach: Reach): Reach {
    const names = textsAt(entry, ['spec', 'subjectAltNames']);
    if (names.length === 0 || !reach.pods?.length) return reach;
    const pods = reach.pods.filter((one) => names.includes(`spiffe://${principalOf({ ...one, member })}`));
    return pods.length > 0
      ? { pods }
      : { refusal: `the caller does not know the account that it has in ${member.name}` };
  }

  private gatewayRefusal(member: Member, host: string): string | undefined {
    return this.configOf(member).passesThrough(host, member.gateway?.port ?? 0)
      ? undefined
      : `the gateway of ${member.name} does not let it in`;
  }

  /** A gateway looks a host up among its own cluster's, and sees only endpoints of its own network. */
  private throughGateway(member: Member, host: string, subset: string | undefined): Reach {
    return getOrCreate(this.passed, `${member.name} ${host} ${subset ?? ''}`, () => {
      const [config, refusal, own] = [
        this.configOf(member),
        this.gatewayRefusal(member, host),
        serviceAt(host, member),
      ];
      if (refusal) return { refusal };
      if (own) return this.behind(member, [own], true);
      const entry = config.entryFor(host, ISTIO_NAMESPACE);
      const rule = config.ruleFor(host, subset, ISTIO_NAMESPACE, entry?.metadata.namespace ?? '');
      const services = (rule ? endpointsIn(entry, rule.labels) : [])
        .filter((endpoint) => (child(endpoint, 'network') ?? member.network) === member.network)
        .flatMap((endpoint) => serviceAt(addressOf(endpoint), member) ?? []);
      return services.length > 0
        ? this.behind(member, services, !isGlobal(entry))
        : { refusal: `the gateway of ${member.name} has no entry for it` };
    });
  }
}
