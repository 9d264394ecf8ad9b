import { isIPv4 } from 'node:net';
import { getOrCreate, unique } from '../../../base/collections.js';
import type { Diagnostics } from '../../../base/diagnostics.js';
import { type JsonObject, objectAt, toJsonText } from '../../../base/json.js';
import { describe } from '../../../model/kube/identity.js';
import { NAME_RULES } from '../../../model/kube/names.js';
import type { PlacedObject } from '../../../model/placed.js';
import { Remarks } from '../../../model/remarks.js';
import { type Additions, generate, manifest, NETWORKING, setBy } from '../additions.js';
import { type Backend, HTTP_PROTOCOLS } from '../services/backends.js';
import { type Calls, EVERYONE } from '../services/calls.js';
import type { Catalog, MeshService } from '../services/catalog.js';
import { ISTIO_NAMESPACE, type Site, type Topology } from '../services/topology.js';
import { ENV_KEY, principalOf } from '../services/workloads.js';
import {
  type BackendsInUse,
  backendsInUse,
  type Endpoint,
  endpointsBehindGateways,
  endpointsOf,
  serviceAddress,
  withSpares,
} from './endpoints.js';
import { copyOf, type Follower } from './followers.js';
import type { GlobalHost } from './hosts.js';
import { isListed, localitySetting, type Plan, planOf, regionsOf } from './locality.js';
import { isForSidecars, retryRoute } from './retries.js';
import { policyChanges, trafficPolicyOf, withUserPolicy } from './traffic-policy.js';

export interface NamingContext {
  readonly topology: Topology;
  readonly catalog: Catalog;
  readonly calls: Calls;
  readonly addresses: ReadonlyMap<string, string>;
  readonly followers: ReadonlyMap<string, readonly Follower[]>;
  readonly inUse: BackendsInUse;
  /** By site: the user routes the host there. */
  readonly isRouted: (site: Site) => (host: string) => boolean;
  readonly additions: Additions;
  readonly diagnostics: Diagnostics;
}

/** The sites that get a service's hosts, each with the reason. */
function audienceOf(
  { identity, workloads }: MeshService,
  { calls, catalog, topology }: NamingContext,
): Map<string, string> {
  const audience = new Map(workloads.map(({ member }) => [member.primary, `${identity} runs here`]));
  for (const { source, dependency } of calls.to.get(identity) ?? []) {
    const why = `${describe(dependency)} lets ${source} call ${identity}`;
    const callers = catalog.byIdentity
      .get(source)
      ?.flatMap((service) => service.workloads.map(({ member }) => member.primary));
    for (const site of source === EVERYONE ? topology.sites.keys() : (callers ?? []))
      if (!audience.has(site)) audience.set(site, why);
  }
  return audience;
}

/** Admiral's rule: a lone endpoint is ejected only if it is a remote name, which may stand for several addresses. */
function ejectable(endpoints: readonly Endpoint[], { backends }: GlobalHost): number {
  const [only, second] = endpoints;
  if (second) return 100;
  return !only || isIPv4(only.address) || backends.some((backend) => serviceAddress(backend) === only.address) ? 0 : 33;
}

/** Of every copy, so that one without replicas is known before it gets some. */
function serverNamesOf({ workloads }: MeshService): string[] {
  return unique(workloads.filter(({ type }) => type !== 'caller').map((one) => `spiffe://${principalOf(one)}`)).sort();
}

function serviceEntry(
  host: GlobalHost,
  endpoints: Endpoint[],
  why: string,
  { topology, addresses }: NamingContext,
  forGateways = false,
): PlacedObject {
  const { name, service, shape, prefix } = host;
  const metadata = {
    labels: NAME_RULES.labelValue.pattern.test(service.env) ? { [ENV_KEY]: service.env } : {},
    // No `created-by: admiral`, which would let a running Admiral overwrite the object.
    annotations: {
      identity: service.identity,
      ...(shape && { 'associated-gtp': shape.policy.name }),
      ...(prefix && { 'dns-prefix': prefix }),
    },
  };
  const spec = {
    hosts: [name],
    addresses: [addresses.get(name.toLowerCase()) ?? ''],
    location: 'MESH_INTERNAL',
    resolution: 'DNS',
    ports: [{ ...host.port }],
    endpoints,
    subjectAltNames: topology.settings.strictMutualTLS ? serverNamesOf(service) : undefined,
  };
  const changes =
    shape && planOf(host).mode === 'failover'
      ? setBy(shape.policy, ['spec', ...shape.path], ['spec', 'endpoints'])
      : [];
  // A proxy prefers an entry in its own namespace, which for the gateways is Istio's.
  const object = forGateways
    ? manifest(
        NETWORKING,
        'ServiceEntry',
        ISTIO_NAMESPACE,
        `${name.toLowerCase()}-gw-se`,
        { ...spec, exportTo: ['.'] },
        metadata,
      )
    : manifest(NETWORKING, 'ServiceEntry', topology.settings.namespace, `${name.toLowerCase()}-se`, spec, metadata);
  return generate(object, host.origin, why, changes);
}

function checkPlan(host: GlobalHost, plan: Plan, sites: readonly Site[], diagnostics: Diagnostics): void {
  if (!host.shape || plan.mode === 'nearest') return;
  if (!host.backends.some(({ workload }) => isListed(plan, workload.member.region))) {
    const outcome = plan.mode === 'weighted' ? 'its calls fail' : 'its calls go to other regions';
    new Remarks(host.shape.policy, diagnostics).warn(
      [...host.shape.path, 'target'],
      `${host.name} runs in none of these regions, so ${outcome}`,
      'Place it there, or change the targets.',
    );
  }
  for (const { cluster } of plan.mode === 'failover'
    ? sites.flatMap(({ members }) => members.filter(({ region }) => !region))
    : []) {
    new Remarks(cluster, diagnostics).error(
      ['mesh'],
      `it needs a region to fail over for ${host.name}`,
      'Set spec.region.',
    );
  }
}

/** A site's backends that this rendering sends no calls to, though another cluster's may. */
function sparesIn(site: Site, host: GlobalHost, plan: Plan, { inUse }: NamingContext): Backend[] {
  const inSite = ({ workload }: Backend): boolean => workload.member.primary === site.primary.name;
  const wanted = inUse.get(host.name)?.filter(inSite) ?? [];
  const used = wanted.length > 0 ? backendsInUse(host, plan).map(({ workload }) => workload.member.name) : [];
  return wanted.filter(({ workload }) => !used.includes(workload.member.name));
}

/** What a site's own gateways must see, where that is not what its callers see. */
function gatewayObjects(
  site: Site,
  host: GlobalHost,
  plan: Plan,
  endpoints: Endpoint[],
  why: string,
  context: NamingContext,
): PlacedObject[] {
  const [behind, spares] = [endpointsBehindGateways(host, plan, site), sparesIn(site, host, plan, context)];
  if (spares.length === 0) return behind.length > 0 ? [serviceEntry(host, behind, why, context, true)] : [];
  const all = withSpares(behind.length > 0 ? behind : endpoints, spares, host, site);
  // An ingress gateway reads this entry too, and must go on failing over. The weights would shut the spare out.
  const spec = {
    host: host.name,
    exportTo: ['.'],
    trafficPolicy: trafficPolicyOf(host, undefined, ejectable(all, host)),
  };
  const rule = manifest(NETWORKING, 'DestinationRule', ISTIO_NAMESPACE, `${host.name.toLowerCase()}-gw-dr`, spec);
  return [serviceEntry(host, all, why, context, true), generate(rule, host.origin, why)];
}

/** Gives each site that needs a host its ServiceEntry and DestinationRule, and the users' objects for that host. */
export function addGlobalHost(host: GlobalHost, context: NamingContext): void {
  const { topology, additions, diagnostics } = context;
  const { namespace } = topology.settings;
  const plan = planOf(host);
  const audience = [...audienceOf(host.service, context)].map(([name, why]) => ({
    site: topology.sites.get(name) as Site,
    why,
  }));
  checkPlan(
    host,
    plan,
    audience.map(({ site }) => site),
    diagnostics,
  );

  const providers = new Set(host.backends.map(({ workload }) => workload.member.primary));
  const followers = context.followers.get(host.name) ?? [];
  const travelling = followers.filter(({ placedIn }) => audience.some(({ site }) => !placedIn.has(site.primary.name)));
  // Sites in the same position share their objects.
  const views = new Map<string, Endpoint[]>();
  const shared = new Map<string, PlacedObject>();
  for (const { site, why } of audience) {
    const cluster = site.primary.name;
    const regions = regionsOf(site);
    const position = providers.has(cluster)
      ? `in ${cluster}`
      : `from ${plan.mode === 'failover' ? regions.join(' ') : ''}`;
    const endpoints = getOrCreate(views, position, () => endpointsOf(host, plan, site, topology, diagnostics));
    if (endpoints.length === 0) continue;
    additions.add(
      cluster,
      getOrCreate(shared, `${position} ${why}`, () => serviceEntry(host, endpoints, why, context)),
    );
    for (const one of gatewayObjects(site, host, plan, endpoints, why, context)) additions.add(cluster, one);

    const original = ({ placedIn, first }: Follower): PlacedObject => placedIn.get(cluster) ?? first;
    const trafficPolicy = followers.reduce<JsonObject>(
      (policy, follower) => withUserPolicy(policy, objectAt(original(follower).object, ['spec', 'trafficPolicy'])),
      trafficPolicyOf(host, localitySetting(plan, regions), ejectable(endpoints, host)),
    );
    const rule = (): PlacedObject =>
      generate(
        manifest(NETWORKING, 'DestinationRule', namespace, host.ruleName, { host: host.name, trafficPolicy }),
        host.origin,
        why,
        policyChanges(host),
      );
    additions.add(cluster, getOrCreate(shared, `${toJsonText(trafficPolicy)} ${why}`, rule));
    const isUsersOwn =
      context.isRouted(site)(host.name) ||
      travelling.some(({ first }) => first.object.kind === 'VirtualService' && isForSidecars(first.object));
    if (topology.settings.retries && endpoints.length > 1 && HTTP_PROTOCOLS.includes(host.port.protocol) && !isUsersOwn)
      additions.add(
        cluster,
        getOrCreate(shared, `retries ${why}`, () => generate(retryRoute(host, namespace), host.origin, why)),
      );
    for (const follower of travelling) {
      if (follower.first.object.kind === 'DestinationRule' && follower.placedIn.has(cluster)) continue;
      additions.add(cluster, copyOf(original(follower), follower.copyName, host, namespace, trafficPolicy));
    }
  }
}
