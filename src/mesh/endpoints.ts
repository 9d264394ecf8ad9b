import { groupBy } from '../model/collections.js';
import type { Diagnostics } from '../model/diagnostics.js';
import { Findings } from '../model/findings.js';
import type { JsonObject } from '../model/json.js';
import { listOf } from '../model/wording.js';
import type { Backend } from './backends.js';
import type { GlobalHost } from './hosts.js';
import { isListed, localityOf, type Plan, regionsOf } from './locality.js';
import type { Member, Site, Topology } from './topology.js';

export interface Endpoint extends JsonObject {
  address: string;
  network?: string;
}

export function serviceAddress({ service: { object }, workload }: Backend): string {
  return `${object.metadata.name}.${workload.namespace}.svc.${workload.member.clusterDomain}`;
}

/**
 * An east-west gateway sees only endpoints of its own network or of none. Marking a gateway's endpoint with another
 * keeps the far side from balancing a connection a second time. Clusters that share a network need a mark each.
 */
export function gatewayNetwork({ name, network }: Member, { networks }: Topology): string {
  return networks.get(network)?.length === 1 ? network : `${network}-${name}`;
}

function endpointOf(backend: Backend, host: GlobalHost, site: Site, topology: Topology): Endpoint | undefined {
  const { member, type } = backend.workload;
  const labels = { 'security.istio.io/tlsMode': 'istio', type };
  if (member.primary === site.primary.name) {
    // One ServiceEntry serves a primary and its remotes. Istio swaps an endpoint on another network for that network's gateway.
    const network = site.members.length > 1 ? member.network : undefined;
    return {
      address: serviceAddress(backend),
      ports: { [host.port.name]: backend.port },
      labels,
      network,
      weight: backend.weight,
    };
  }
  const { gateway } = member;
  return (
    gateway && {
      address: gateway.address,
      ports: { [host.port.name]: gateway.port },
      labels,
      network: gatewayNetwork(member, topology),
    }
  );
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
  const listed = host.backends.filter(({ workload }) => isListed(plan, workload.member.region));
  const backends = plan.mode === 'failover' && listed.length > 0 ? listed : host.backends;
  const regions = regionsOf(site);
  const endpoints = new Map<string, Endpoint>();
  const unreachable: Member[] = [];
  for (const backend of backends) {
    const { member } = backend.workload;
    const endpoint = endpointOf(backend, host, site, topology);
    const isLocal = member.primary === site.primary.name;
    if (!member.gateway && (!isLocal || site.members.some(({ network }) => network !== member.network)))
      unreachable.push(member);
    if (!endpoint) continue;
    const key = `${endpoint.address} ${isLocal ? member.network : (member.gateway?.port ?? '')}`;
    if (!endpoints.has(key)) endpoints.set(key, { ...endpoint, locality: localityOf(plan, member.region, regions) });
  }
  for (const { cluster } of unreachable) {
    const findings = new Findings(cluster, diagnostics);
    const remedy = 'Add mesh.gateway.address, the address of its east-west gateway.';
    if (endpoints.size === 0)
      findings.error(['mesh'], `it has no gateway, so ${site.primary.name} has no way to ${host.name}`, remedy);
    else findings.warn(['mesh'], 'it has no gateway, so other clusters cannot send it traffic', remedy);
  }
  checkSharedNetwork(host, site, plan, diagnostics);
  return [...endpoints.values()];
}
