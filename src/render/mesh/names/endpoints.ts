import { groupBy } from '../../../base/collections.js';
import type { Diagnostics } from '../../../base/diagnostics.js';
import type { JsonObject } from '../../../base/json.js';
import { listOf } from '../../../base/wording.js';
import { isAddress } from '../../../model/kube/network.js';
import { Remarks } from '../../../model/remarks.js';
import type { Backend } from '../services/backends.js';
import type { Member, Site, Topology } from '../services/topology.js';
import type { GlobalHost } from './hosts.js';
import { isListed, localityOf, type Plan, regionsOf } from './locality.js';

export interface Endpoint extends JsonObject {
  address: string;
  network?: string;
}

/** By host, the backends that callers may send to while they are a pass of a staged rollout ahead or behind. */
export type BackendsInUse = ReadonlyMap<string, readonly Backend[]>;

/** Those that its traffic policy lets calls go to. */
export function backendsInUse(host: GlobalHost, plan: Plan): readonly Backend[] {
  const listed = host.backends.filter(({ workload }) => isListed(plan, workload.member.region));
  return plan.mode === 'failover' && listed.length === 0 ? host.backends : listed;
}

export function serviceAddress({ service: { object }, workload }: Backend): string {
  return `${object.metadata.name}.${workload.namespace}.svc.${workload.member.clusterDomain}`;
}

function labelsOf({ workload: { type } }: Backend): JsonObject {
  return { 'security.istio.io/tlsMode': 'istio', type };
}

/**
 * An east-west gateway sees only endpoints of its own network or of none. Marking a gateway's endpoint with another
 * keeps the far side from balancing a connection a second time. Clusters that share a network need a mark each.
 * And if istiod has found a network's gateway by a host name, it drops that network's endpoints, so those get one too.
 */
function gatewayNetwork({ name, network, gateway }: Member, { networks }: Topology): string {
  if (networks.get(network)?.length !== 1) return `${network}-${name}`;
  return isAddress(gateway?.address ?? '') ? network : `${network}-gateway`;
}

function localEndpoint(backend: Backend, host: GlobalHost, site: Site): Endpoint {
  const network = site.members.length > 1 ? backend.workload.member.network : undefined;
  return {
    address: serviceAddress(backend),
    ports: { [host.port.name]: backend.port },
    labels: labelsOf(backend),
    network,
    weight: backend.weight,
  };
}

function gatewayEndpoint(backend: Backend, host: GlobalHost, network: string): Endpoint | undefined {
  const { gateway } = backend.workload.member;
  return (
    gateway && {
      address: gateway.address,
      ports: { [host.port.name]: gateway.port },
      labels: labelsOf(backend),
      network,
    }
  );
}

/**
 * One ServiceEntry serves a primary and its remotes. Across networks, endpoints that are all the Service's name do not fail
 * over, so every call goes by gateway. Only where a cluster has none, and each may keep its own traffic, are they used.
 */
function goesByGateway({ backends }: GlobalHost, plan: Plan, { members, primary }: Site): boolean {
  if (members.every(({ network }) => network === primary.network)) return false;
  return (
    plan.mode !== 'nearest' ||
    members.every(({ gateway }) => gateway) ||
    !members.every((member) => backends.some(({ workload }) => workload.member === member))
  );
}

/** Where calls go by gateway, what the site's own gateways must see in place of themselves. */
export function endpointsBehindGateways(host: GlobalHost, plan: Plan, site: Site): Endpoint[] {
  const inSite = goesByGateway(host, plan, site)
    ? host.backends.filter(({ workload }) => workload.member.primary === site.primary.name)
    : [];
  return distinct(inSite.map((backend) => localEndpoint(backend, host, site)));
}

/** Adds some of a site's own backends to what its gateways see. */
export function withSpares(
  endpoints: readonly Endpoint[],
  spares: readonly Backend[],
  host: GlobalHost,
  site: Site,
): Endpoint[] {
  return distinct([...endpoints, ...spares.map((backend) => localEndpoint(backend, host, site))]);
}

function distinct(endpoints: readonly Endpoint[]): Endpoint[] {
  return [
    ...new Map(endpoints.map((endpoint) => [`${endpoint.address} ${endpoint.network ?? ''}`, endpoint])).values(),
  ];
}

/** On one network, a Service's name leads each cluster to its own pods, and no gateway tells the clusters apart. */
function checkSharedNetwork(host: GlobalHost, site: Site, plan: Plan, diagnostics: Diagnostics): void {
  const providing = new Set(host.backends.map(({ workload }) => workload.member));
  for (const together of groupBy(site.members, ({ network }) => network).values()) {
    if (together.length === 1 || !together.some((member) => providing.has(member))) continue;
    const names = `${listOf(together.map(({ name }) => name))} share a control plane and a network`;
    const lacking = together.filter((member) => !providing.has(member)).map(({ name }) => name);
    const remedy = "Run it in each, call the Service's own name, or give the clusters separate networks.";
    if (lacking.length > 0)
      diagnostics.warn(
        host.origin.locate(),
        `${host.name} fails from ${listOf(lacking)}, where it does not run: ${names}`,
        remedy,
      );
    else if (plan.mode !== 'nearest')
      diagnostics.warn(
        host.origin.locate(),
        `${host.name} stays in the caller's cluster, whatever its weights: ${names}`,
        remedy,
      );
  }
}

/** A host's endpoints as one control plane's proxies must see them. */
export function endpointsOf(
  host: GlobalHost,
  plan: Plan,
  site: Site,
  topology: Topology,
  diagnostics: Diagnostics,
): Endpoint[] {
  const backends = plan.mode === 'failover' ? backendsInUse(host, plan) : host.backends;
  const regions = regionsOf(site);
  const byGateway = goesByGateway(host, plan, site);
  const endpoints = new Map<string, Endpoint>();
  const unreachable: Member[] = [];
  for (const backend of backends) {
    const { member } = backend.workload;
    const isLocal = member.primary === site.primary.name && !byGateway;
    const endpoint = isLocal
      ? localEndpoint(backend, host, site)
      : gatewayEndpoint(backend, host, gatewayNetwork(member, topology));
    if (!endpoint) unreachable.push(member);
    if (!endpoint) continue;
    const key = `${endpoint.address} ${isLocal ? member.network : (member.gateway?.port ?? '')}`;
    if (!endpoints.has(key)) endpoints.set(key, { ...endpoint, locality: localityOf(plan, member.region, regions) });
  }
  for (const { cluster } of unreachable) {
    const remarks = new Remarks(cluster, diagnostics);
    const remedy = 'Add mesh.gateway.address, the address of its east-west gateway.';
    if (endpoints.size === 0)
      remarks.error(['mesh'], `it has no gateway, so ${site.primary.name} has no way to ${host.name}`, remedy);
    else remarks.warn(['mesh'], 'it has no gateway, so other clusters cannot send it traffic', remedy);
  }
  checkSharedNetwork(host, site, plan, diagnostics);
  return [...endpoints.values()];
}
