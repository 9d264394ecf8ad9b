import { getOrCreate, groupBy, memoize } from '../../base/collections.js';
import type { Diagnostics } from '../../base/diagnostics.js';
import type { JsonObject } from '../../base/json.js';
import type { Declaration, Fleet } from '../../model/fleet.js';
import type { ClusterObjects } from '../../model/placed.js';
import { Remarks } from '../../model/remarks.js';
import { Additions } from './additions.js';
import { addExternalService } from './external/external.js';
import { exportsOfMember, exportsOfPeer, usablePeers } from './federation/exports.js';
import { addPublicHost } from './federation/federation.js';
import { addInfrastructure, moveToPrimary } from './istio/infrastructure.js';
import { installValues } from './istio/install-values.js';
import { addLeastPrivilege, addStrictMutualTls } from './istio/security.js';
import { addressesOf } from './names/addresses.js';
import type { BackendsInUse } from './names/endpoints.js';
import { followersOf } from './names/followers.js';
import { addGlobalHost } from './names/global-names.js';
import { type GlobalHost, HostClaims, hostsOf } from './names/hosts.js';
import { routedHostTest } from './names/retries.js';
import { type Calls, callsOf, reportHostless } from './services/calls.js';
import { type Catalog, catalogOf } from './services/catalog.js';
import { Inventory } from './services/inventory.js';
import { type Site, type Topology, topologyOf } from './services/topology.js';

export interface Mesh {
  readonly topology: Topology;
  readonly catalog: Catalog;
  readonly calls: Calls;
  readonly hosts: readonly GlobalHost[];
  /** By path. They are written beside the synced folders, not in them. */
  readonly installValues: ReadonlyMap<string, JsonObject>;
}

function withoutMesh(fleet: Fleet, topology: Topology, diagnostics: Diagnostics): Mesh {
  for (const declaration of Object.values<readonly Declaration<unknown>[]>(fleet.mesh).flat()) {
    new Remarks(declaration, diagnostics).warn(
      [],
      'it has no effect: no cluster is in the mesh',
      'Give the Clusters a spec.mesh.',
    );
  }
  return {
    topology,
    catalog: { services: [], byIdentity: new Map() },
    calls: { from: new Map(), to: new Map() },
    hosts: [],
    installValues: new Map(),
  };
}

function hostsBySite(hosts: readonly GlobalHost[], inUse: BackendsInUse): Map<string, Set<string>> {
  const provided = new Map<string, Set<string>>();
  for (const { name, backends } of hosts) {
    for (const { workload } of [...backends, ...(inUse.get(name) ?? [])])
      getOrCreate(provided, workload.member.primary, () => new Set<string>()).add(name);
  }
  return provided;
}

/** Adds the Istio objects that each cluster needs for its own position, given what is placed where. */
export function renderMesh(
  fleet: Fleet,
  placed: ClusterObjects,
  inUse: BackendsInUse,
  diagnostics: Diagnostics,
): { objects: ClusterObjects; mesh: Mesh } {
  const topology = topologyOf(fleet, diagnostics);
  if (topology.members.size === 0) return { objects: placed, mesh: withoutMesh(fleet, topology, diagnostics) };
  const members = [...topology.members.values()];
  const additions = new Additions(placed, diagnostics);
  const inventories = new Map(members.map(({ name }) => [name, new Inventory(additions.in(name))]));

  const catalog = catalogOf(fleet, topology, inventories, diagnostics);
  const calls = callsOf(fleet.mesh.dependencies, catalog, topology.settings.identityLabel, diagnostics);
  reportHostless(catalog, calls, diagnostics);
  const claims = new HostClaims(diagnostics);
  const hosts = hostsOf(fleet, topology, catalog, claims, diagnostics);

  const peers = usablePeers(fleet.mesh.federations, topology, diagnostics);
  const exports = [
    ...members.flatMap((member) =>
      exportsOfMember(member, inventories.get(member.name) as Inventory, topology, fleet.interpreters, diagnostics),
    ),
    ...peers.flatMap((peer) => exportsOfPeer(peer, topology, diagnostics)),
  ];
  const offered = [...groupBy(exports, ({ host }) => host)].filter(([host, [first]]) =>
    claims.claim(host, first.origin),
  );
  const addresses = addressesOf(claims.hosts, topology, fleet.settings, diagnostics);

  const naming = {
    topology,
    catalog,
    calls,
    addresses,
    inUse,
    followers: followersOf(topology, inventories),
    isRouted: memoize((site: Site) => routedHostTest(site, inventories)),
    additions,
    diagnostics,
  };
  for (const host of hosts) addGlobalHost(host, naming);
  for (const [host, ofHost] of offered) addPublicHost(ofHost, addresses.get(host) ?? '', topology, additions);
  for (const binding of fleet.mesh.externalServices)
    addExternalService(binding, topology, claims, additions, diagnostics);
  if (fleet.settings) {
    const security = {
      ...naming,
      settings: fleet.settings,
      inventories,
      hosts,
      publicHosts: offered.map(([host]) => host),
      peers,
      externalServices: fleet.mesh.externalServices,
    };
    if (topology.settings.strictMutualTLS) addStrictMutualTls(security);
    if (topology.settings.leastPrivilege) addLeastPrivilege(security);
  }
  const provided = hostsBySite(hosts, inUse);
  for (const [name, site] of topology.sites)
    addInfrastructure(site, topology, [...(provided.get(name) ?? [])], additions, diagnostics);
  for (const member of members) if (member.primary !== member.name) moveToPrimary(member, additions);

  return {
    objects: additions.objects,
    mesh: { topology, catalog, calls, hosts, installValues: installValues(topology, peers) },
  };
}
