import { unique } from '../../../base/collections.js';
import type { Diagnostics } from '../../../base/diagnostics.js';
import { type JsonObject, withValue } from '../../../base/json.js';
import {
  annotationsOf,
  describeObject,
  groupOf,
  identityKey,
  type KubeObject,
  type Labels,
  labelsOf,
} from '../../../model/kube/identity.js';
import { type Additions, causeAt, generate, manifest, NETWORKING, setBy } from '../additions.js';
import { ISTIO_NAMESPACE, type Member, NETWORK_LABEL, type Site, type Topology } from '../services/topology.js';

const EAST_WEST = { istio: 'eastwestgateway' };
const MESH = ['spec', 'mesh'];
const ISTIOD_PORTS = [
  { name: 'tls-istiod', number: 15012, behind: 15012 },
  { name: 'tls-istiodwebhook', number: 15017, behind: 443 },
];

function namespaceKey(name: string): string {
  return identityKey({ group: '', kind: 'Namespace', name });
}

/** Adds to the user's own Namespace, if there is one. Ours is never pruned, as deleting it would take Istio along. */
export function ensureNamespace(
  member: Member,
  name: string,
  additions: Additions,
  metadata: Record<string, Labels> = {},
): void {
  const objects = additions.in(member.name);
  const bare = generate(
    { apiVersion: 'v1', kind: 'Namespace', metadata: { name } },
    causeAt(member.cluster, MESH),
    'the cluster is in the mesh',
  );
  const present = objects.get(namespaceKey(name)) ?? { ...bare, preserved: true };
  const fields = Object.entries(metadata).flatMap(([map, entries]) =>
    Object.entries(entries).map(([key, value]) => ({ path: ['metadata', map, key], value })),
  );
  const object = fields.reduce((kept, { path, value }) => withValue(kept, path, value), present.object);
  const changes = [...present.changes, ...setBy(member.cluster, MESH, ...fields.map(({ path }) => path))];
  objects.set(present.key, object === present.object ? present : { ...present, object, changes });
}

function addIstioNamespace(member: Member, additions: Additions, diagnostics: Diagnostics): void {
  const labels = { [NETWORK_LABEL]: member.network };
  const annotations: Labels =
    member.primary === member.name ? {} : { 'topology.istio.io/controlPlaneClusters': member.primary };
  const own = additions.in(member.name).get(namespaceKey(ISTIO_NAMESPACE));
  const written = own ? { ...labelsOf(own.object), ...annotationsOf(own.object) } : {};
  for (const [key, value] of Object.entries({ ...labels, ...annotations })) {
    if (!own || (written[key] ?? value) === value) continue;
    diagnostics
      .inClusters([member.name])
      .error(
        own.source.locate(),
        `${describeObject(own.object)} sets ${key} against the Cluster's spec.mesh`,
        'Remove that key; it is rendered for you.',
      );
  }
  ensureNamespace(member, ISTIO_NAMESPACE, additions, { labels, annotations });
}

function crossNetworkGateway({ primary, members }: Site, suffix: string, hosts: readonly string[]): KubeObject[] {
  const domains = unique([primary.clusterDomain.endsWith('.local') ? 'local' : primary.clusterDomain, suffix]);
  const served = [
    ...domains.map((domain) => `*.${domain}`),
    ...hosts.filter((host) => !domains.some((domain) => host.endsWith(`.${domain}`))),
  ];
  const ports = unique(members.flatMap(({ gateway }) => gateway?.port ?? []));
  const servers = ports.map((number, index) => ({
    port: { number, name: index === 0 ? 'tls' : `tls-${number}`, protocol: 'TLS' },
    tls: { mode: 'AUTO_PASSTHROUGH' },
    hosts: served,
  }));
  return servers.length > 0
    ? [manifest(NETWORKING, 'Gateway', ISTIO_NAMESPACE, 'cross-network-gateway', { selector: EAST_WEST, servers })]
    : [];
}

function istiodExposure({ clusterDomain }: Member): KubeObject[] {
  const servers = ISTIOD_PORTS.map(({ name, number }): JsonObject => ({
    port: { name, number, protocol: 'TLS' },
    tls: { mode: 'PASSTHROUGH' },
    hosts: ['*'],
  }));
  const tls = ISTIOD_PORTS.map(({ number, behind }) => ({
    match: [{ port: number, sniHosts: ['*'] }],
    route: [{ destination: { host: `istiod.${ISTIO_NAMESPACE}.svc.${clusterDomain}`, port: { number: behind } } }],
  }));
  return [
    manifest(NETWORKING, 'Gateway', ISTIO_NAMESPACE, 'istiod-gateway', { selector: EAST_WEST, servers }),
    manifest(NETWORKING, 'VirtualService', ISTIO_NAMESPACE, 'istiod-vs', {
      hosts: ['*'],
      gateways: ['istiod-gateway'],
      tls,
    }),
  ];
}

/** `hosts` are the global hosts that the site provides. */
export function addInfrastructure(
  site: Site,
  { settings }: Topology,
  hosts: readonly string[],
  additions: Additions,
  diagnostics: Diagnostics,
): void {
  const { primary, members } = site;
  for (const member of members) addIstioNamespace(member, additions, diagnostics);
  ensureNamespace(primary, settings.namespace, additions);
  const add = (objects: KubeObject[], why: string): void => {
    for (const object of objects)
      additions.add(
        primary.name,
        generate(object, causeAt(primary.cluster, MESH), why),
        'Remove your own; this one is rendered for you.',
      );
  };
  add(crossNetworkGateway(site, settings.suffix, hosts), 'the cluster has a gateway');
  if (members.length > 1) add(istiodExposure(primary), 'the cluster is the primary of a remote');
}

/** A remote's proxies are configured by its primary, which reads Istio objects from its own cluster only. */
export function moveToPrimary(remote: Member, additions: Additions): void {
  const [objects, primary] = [additions.in(remote.name), additions.in(remote.primary)];
  for (const placed of [...objects.values()]) {
    if (!/^(networking|security|telemetry|extensions)\.istio\.io$/.test(groupOf(placed.object.apiVersion))) continue;
    objects.delete(placed.key);
    additions.add(
      remote.primary,
      placed,
      `${remote.name} gets its Istio objects from ${remote.primary}, so the two cannot differ. Give each its own name.`,
    );
    const namespace = objects.get(namespaceKey(placed.object.metadata.namespace ?? ''));
    if (namespace && !primary.has(namespace.key)) primary.set(namespace.key, namespace);
  }
}
