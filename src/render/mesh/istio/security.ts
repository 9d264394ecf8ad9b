import { groupBy, memoize, unique } from '../../../base/collections.js';
import type { Diagnostics } from '../../../base/diagnostics.js';
import { type JsonObject, objectAt, valueAt } from '../../../base/json.js';
import type { ExternalService, Federation, FleetSettings } from '../../../model/fleet.js';
import { describeObject, type Labels } from '../../../model/kube/identity.js';
import { fitName } from '../../../model/kube/names.js';
import { Remarks } from '../../../model/remarks.js';
import { matchesLabels } from '../../../model/selectors.js';
import { type Additions, causeAt, generate, manifest, NETWORKING, SECURITY, setBy } from '../additions.js';
import { localHostsOf } from '../external/external-objects.js';
import { mayUse } from '../external/users.js';
import { isPublic } from '../federation/exports.js';
import { serviceAddress } from '../names/endpoints.js';
import type { GlobalHost } from '../names/hosts.js';
import { type Call, type Calls, EVERYONE } from '../services/calls.js';
import type { Catalog } from '../services/catalog.js';
import { type Inventory, withoutRolloutHash } from '../services/inventory.js';
import { DEFAULT_DOMAIN, ISTIO_NAMESPACE, type Member, type Topology } from '../services/topology.js';
import { principalOf, type Workload } from '../services/workloads.js';

export interface SecurityContext {
  readonly settings: FleetSettings;
  readonly topology: Topology;
  readonly inventories: ReadonlyMap<string, Inventory>;
  readonly catalog: Catalog;
  readonly calls: Calls;
  readonly hosts: readonly GlobalHost[];
  readonly publicHosts: readonly string[];
  readonly peers: readonly Federation[];
  readonly externalServices: readonly ExternalService[];
  readonly additions: Additions;
  readonly diagnostics: Diagnostics;
}

const WHY = 'the Fleet asks for least privilege';

export function addStrictMutualTls({ settings, topology, additions }: SecurityContext): void {
  const object = manifest(SECURITY, 'PeerAuthentication', ISTIO_NAMESPACE, 'default', { mtls: { mode: 'STRICT' } });
  const placed = generate(
    object,
    causeAt(settings, ['spec', 'mesh', 'strictMutualTLS']),
    'the Fleet asks for strict mutual TLS',
  );
  for (const site of topology.sites.keys())
    additions.add(site, placed, 'Remove your own mesh-wide PeerAuthentication, or strictMutualTLS.');
}

function podSelector({ selector, podLabels }: Workload): Labels {
  const own = withoutRolloutHash(selector);
  // Without a label, the policy would cover the whole namespace.
  return own.length > 0 ? Object.fromEntries(own) : podLabels;
}

function add(
  workload: Workload,
  apiVersion: string,
  kind: string,
  spec: JsonObject,
  field: string,
  calls: readonly Call[],
  { additions }: SecurityContext,
): void {
  const { member, namespace, placed } = workload;
  const name = fitName(`${placed.object.metadata.name}-${field === 'rules' ? 'callers' : 'calls'}`, 253);
  const changes = calls.flatMap(({ dependency, path }) => setBy(dependency, path, ['spec', field]));
  additions.add(
    member.primary,
    generate(manifest(apiVersion, kind, namespace, name, spec), causeAt(placed.source), WHY, changes),
  );
}

/** In a principal, Istio reads `cluster.local` as "my own trust domain", never as a peer of that name. */
function checkNameable(caller: Member, server: Member, diagnostics: Diagnostics): void {
  if (caller.trustDomain !== DEFAULT_DOMAIN || server.trustDomain === DEFAULT_DOMAIN) return;
  const message = `a policy in ${server.name} cannot name callers whose trust domain is ${DEFAULT_DOMAIN}`;
  new Remarks(caller.cluster, diagnostics).error(
    ['mesh', 'trustDomain'],
    message,
    'Give this cluster a mesh.trustDomain of its own.',
  );
}

function addAuthorization(workload: Workload, context: SecurityContext): void {
  const { calls, catalog, topology, peers, inventories, diagnostics } = context;
  const { member, namespace, identity, selector, placed } = workload;
  const incoming = calls.to.get(identity) ?? [];
  const callers = incoming
    .flatMap(({ source }) => catalog.byIdentity.get(source) ?? [])
    .flatMap(({ workloads }) => workloads);
  const isOffered = inventories.get(member.name)?.servicesWithin(namespace, selector).some(isPublic) ?? false;
  const isOpen = incoming.some(({ source }) => source === EVERYONE);
  // A Dependency from * means the fleet, not the peers that it trusts. A public service is for every other site.
  const wholeClusters =
    isOpen || isOffered
      ? [...topology.members.values()].filter((one) => isOpen || one.trustDomain !== member.trustDomain)
      : [];
  for (const caller of callers) checkNameable(caller.member, member, diagnostics);
  const domains = [...wholeClusters, ...(isOffered ? peers.map(({ spec }) => spec) : [])].map(
    ({ trustDomain }) => `${trustDomain}/*`,
  );
  const principals = unique([...domains, ...callers.map(principalOf)]).sort();

  const selects = (labels: JsonObject): boolean => matchesLabels({ matchLabels: labels as Labels }, workload.podLabels);
  const hasOwnPolicy = [member.name, member.primary]
    .flatMap((cluster) => inventories.get(cluster)?.all('AuthorizationPolicy.security.istio.io') ?? [])
    .some(
      ({ object }) =>
        object.metadata.namespace === namespace && selects(objectAt(object, ['spec', 'selector', 'matchLabels'])),
    );
  if (principals.length === 0 && !hasOwnPolicy && !calls.from.has(identity)) {
    diagnostics.warn(
      placed.source.locate(),
      `under leastPrivilege nothing may call ${describeObject(placed.object)}`,
      'Add a Dependency on it, or an AuthorizationPolicy of your own.',
    );
  }
  const rules = principals.length > 0 ? [{ from: [{ source: { principals } }] }] : undefined;
  add(
    workload,
    SECURITY,
    'AuthorizationPolicy',
    { selector: { matchLabels: podSelector(workload) }, action: 'ALLOW', rules },
    'rules',
    incoming,
    context,
  );
}

/** Istio's choice between two Sidecars for one workload is undefined, so the user's own stands. */
function hasOwnSidecar({ member, namespace, podLabels }: Workload, { inventories }: SecurityContext): boolean {
  return [member.name, member.primary]
    .flatMap((cluster) => inventories.get(cluster)?.all('Sidecar.networking.istio.io') ?? [])
    .filter(({ object }) => object.metadata.namespace === namespace && valueAt(object, ['spec', 'workloadSelector']))
    .some(({ object }) =>
      matchesLabels({ matchLabels: objectAt(object, ['spec', 'workloadSelector', 'labels']) as Labels }, podLabels),
    );
}

/** Each workload may be called only by its Dependencies' sources, and learns only of their destinations. */
export function addLeastPrivilege(context: SecurityContext): void {
  const { catalog, calls, topology, publicHosts } = context;
  const sync = topology.settings.namespace;
  const hostsByIdentity = groupBy(context.hosts, ({ service }) => service.identity);
  const reachable = memoize((identity: string) =>
    (hostsByIdentity.get(identity) ?? []).flatMap(({ name, backends }) => [
      `${sync}/${name}`,
      ...backends.map((one) => `${one.workload.namespace}/${serviceAddress(one)}`),
    ]),
  );
  for (const workload of catalog.services.flatMap(({ workloads }) => workloads)) {
    // A workload that only calls may serve by its Service's own name, which no Dependency governs.
    if (workload.type === 'caller') continue;
    addAuthorization(workload, context);
    if (hasOwnSidecar(workload, context)) continue;
    const outgoing = [workload.identity, EVERYONE].flatMap((source) => calls.from.get(source) ?? []);
    const called = unique([
      ...outgoing.flatMap(({ destination }) => reachable(destination)),
      ...publicHosts.map((host) => `${sync}/${host}`),
      ...context.externalServices
        .filter((binding) => mayUse(binding, workload))
        .flatMap((binding) =>
          localHostsOf(binding, workload.member.clusterDomain).map((host) => `${binding.namespace ?? ''}/${host}`),
        ),
    ])
      // Istio warns of a host that a wider entry has already.
      .filter((host) => ![workload.namespace, ISTIO_NAMESPACE].some((whole) => host.startsWith(`${whole}/`)))
      .sort();
    const spec = {
      workloadSelector: { labels: podSelector(workload) },
      egress: [{ hosts: ['./*', `${ISTIO_NAMESPACE}/*`, ...called] }],
    };
    add(workload, NETWORKING, 'Sidecar', spec, 'egress', outgoing, context);
  }
}
