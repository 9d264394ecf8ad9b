import { groupBy } from '../../../base/collections.js';
import type { Diagnostics } from '../../../base/diagnostics.js';
import { didYouMean } from '../../../base/wording.js';
import type { Cluster, Fleet } from '../../../model/fleet.js';
import { type Cidr, overlap, parseCidr } from '../../../model/kube/network.js';
import { Remarks } from '../../../model/remarks.js';
import type { MeshSettings } from '../../../model/schema/mesh.js';

export const DEFAULT_DOMAIN = 'cluster.local';
export const ISTIO_NAMESPACE = 'istio-system';
export const GATEWAY_PORT = 15443;
export const NETWORK_LABEL = 'topology.istio.io/network';

/** A cluster in the mesh, with its defaults filled in. */
export interface Member {
  readonly name: string;
  readonly cluster: Cluster;
  readonly region?: string;
  readonly network: string;
  readonly gateway?: { readonly address: string; readonly port: number };
  readonly clusterDomain: string;
  readonly trustDomain: string;
  readonly rootCA?: string;
  /** Its own name, unless it is a remote. */
  readonly primary: string;
  readonly ranges: readonly { readonly field: string; readonly cidr: Cidr }[];
}

/** The clusters of one control plane. They all get their Istio objects from the primary. */
export interface Site {
  readonly primary: Member;
  readonly members: readonly Member[];
}

export interface Topology {
  readonly settings: Required<MeshSettings>;
  readonly members: ReadonlyMap<string, Member>;
  /** By the name of the primary. */
  readonly sites: ReadonlyMap<string, Site>;
  readonly networks: ReadonlyMap<string, readonly Member[]>;
}

const DEFAULT_SETTINGS: Required<MeshSettings> = {
  id: 'mesh1',
  suffix: 'global',
  namespace: 'admiral-sync',
  identityLabel: 'identity',
  strictMutualTLS: false,
  leastPrivilege: false,
  retries: true,
  addresses: {},
};

function primaryOf(cluster: Cluster, inMesh: ReadonlyMap<string, Cluster>, remarks: Remarks): Cluster {
  const name = cluster.spec.mesh?.controlPlane ?? cluster.name;
  if (name === cluster.name) return cluster;
  const primary = inMesh.get(name);
  const path = ['mesh', 'controlPlane'];
  if (!primary?.spec.mesh || (primary.spec.mesh.controlPlane ?? name) !== name) {
    remarks.error(
      path,
      `${name} is not a primary in the mesh`,
      didYouMean(name, inMesh.keys()) ?? 'Name a cluster that has spec.mesh and no controlPlane.',
    );
    return cluster;
  }
  if (!primary.spec.mesh.gateway)
    remarks.error(path, `its primary ${name} has no gateway to reach istiod through`, `Give ${name} a mesh.gateway.`);
  for (const field of ['clusterDomain', 'trustDomain', 'rootCA'] as const) {
    const own = cluster.spec.mesh?.[field];
    if (own === undefined || own === (primary.spec.mesh[field] ?? DEFAULT_DOMAIN)) continue;
    remarks.error(
      ['mesh', field],
      `a remote cannot have a ${field} other than its primary's`,
      'Remove the field, or give the cluster its own control plane.',
    );
  }
  return primary;
}

function memberOf(cluster: Cluster, primary: Cluster): Member {
  const { name, spec } = cluster;
  const { network = name, gateway } = spec.mesh ?? {};
  const { clusterDomain = DEFAULT_DOMAIN, trustDomain = DEFAULT_DOMAIN, rootCA } = primary.spec.mesh ?? {};
  const ranges = (['podCIDR', 'serviceCIDR'] as const).flatMap((field) => {
    const cidr = parseCidr(spec.mesh?.[field]);
    return cidr ? [{ field, cidr }] : [];
  });
  const region = spec.region || undefined;
  return {
    name,
    cluster,
    region,
    network,
    gateway: gateway && { port: GATEWAY_PORT, ...gateway },
    clusterDomain,
    trustDomain,
    rootCA,
    primary: primary.name,
    ranges,
  };
}

/** The field of `member` whose range overlaps one of `other`'s. */
export function overlappingRange(member: Member, other: Member): string | undefined {
  return member.ranges.find(({ cidr }) => other.ranges.some((range) => overlap(cidr, range.cidr)))?.field;
}

function checkNetwork(members: readonly Member[], diagnostics: Diagnostics): void {
  const ranged = members.filter(({ ranges }) => ranges.length > 0);
  ranged.forEach((member, index) => {
    for (const other of ranged.slice(0, index)) {
      const field = overlappingRange(member, other);
      if (!field) continue;
      const message = `${field} overlaps a range of ${other.name}, which is on the same network`;
      new Remarks(member.cluster, diagnostics).error(
        ['mesh', field],
        message,
        'Correct the range, or put the clusters on separate networks.',
      );
    }
  });
}

export function topologyOf(fleet: Fleet, diagnostics: Diagnostics): Topology {
  const inMesh = new Map(fleet.clusters.filter(({ spec }) => spec.mesh).map((cluster) => [cluster.name, cluster]));
  const all = [...inMesh.values()].map((cluster) =>
    memberOf(cluster, primaryOf(cluster, inMesh, new Remarks(cluster, diagnostics))),
  );
  const members = new Map(all.map((member) => [member.name, member]));
  const sites = new Map(
    [...groupBy(all, ({ primary }) => primary)].map(([name, inSite]) => [
      name,
      { primary: members.get(name) as Member, members: inSite },
    ]),
  );
  const networks = groupBy(all, ({ network }) => network);
  for (const onNetwork of networks.values()) checkNetwork(onNetwork, diagnostics);
  return { settings: { ...DEFAULT_SETTINGS, ...fleet.settings?.spec.mesh }, members, sites, networks };
}
