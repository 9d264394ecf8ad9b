import { groupBy, unique } from '../../../base/collections.js';
import type { JsonObject } from '../../../base/json.js';
import type { Federation } from '../../../model/fleet.js';
import { folderName } from '../../../model/layout.js';
import { GATEWAY_PORT, type Member, type Site, type Topology } from '../services/topology.js';

interface Trust {
  readonly trustDomain: string;
  readonly rootCA?: string;
}

/** Unlike trustDomainAliases, these let a peer connect without making its principals equal to ours. */
function caCertificates(own: Trust, peers: readonly Trust[]): JsonObject[] {
  const foreign = peers.filter(
    ({ trustDomain, rootCA }) => trustDomain !== own.trustDomain || (rootCA !== undefined && rootCA !== own.rootCA),
  );
  return [...groupBy(foreign, ({ rootCA }) => rootCA)].map(([pem, sharing]) => ({
    pem,
    trustDomains: unique(sharing.map(({ trustDomain }) => trustDomain)).sort(),
  }));
}

function globalValues({ name, network, clusterDomain }: Member, meshID: string): JsonObject {
  return { meshID, network, multiCluster: { clusterName: name }, proxy: { clusterDomain } };
}

function primaryValues({ primary, members }: Site, meshID: string, peers: readonly Trust[]): JsonObject {
  const trusted = caCertificates(primary, peers);
  const hasOtherRoots = trusted.some(({ pem }) => pem !== undefined);
  return {
    global: { ...globalValues(primary, meshID), externalIstiod: members.length > 1 || undefined },
    env: hasOtherRoots ? { ISTIO_MULTIROOT_MESH: 'true' } : undefined,
    meshConfig: {
      trustDomain: primary.trustDomain,
      caCertificates: trusted.length > 0 ? trusted : undefined,
      // Global names resolve only through the sidecar's DNS.
      defaultConfig: {
        proxyMetadata: { ISTIO_META_DNS_CAPTURE: 'true', PROXY_CONFIG_XDS_AGENT: hasOtherRoots ? 'true' : undefined },
      },
    },
  };
}

function remoteValues(remote: Member, primary: Member, meshID: string): JsonObject {
  return {
    profile: 'remote',
    istiodRemote: { injectionPath: `/inject/cluster/${remote.name}/net/${remote.network}` },
    global: { ...globalValues(remote, meshID), configCluster: true, remotePilotAddress: primary.gateway?.address },
  };
}

function gatewayValues(network: string, port: number): JsonObject {
  const values = { name: 'istio-eastwestgateway', networkGateway: network };
  if (port === GATEWAY_PORT) return values;
  return {
    ...values,
    networkGatewayPorts: { tls: { port } },
    labels: { 'networking.istio.io/gatewayPort': String(port) },
  };
}

/** Values for Istio's Helm charts, by `<cluster>/<chart>.yaml`. */
export function installValues(
  { sites, settings }: Topology,
  federations: readonly Federation[],
): Map<string, JsonObject> {
  const outside = federations.flatMap(({ spec: { trustDomain }, status }) => {
    const rootCA = status?.metadataCache?.public?.rootCA;
    return rootCA ? [{ trustDomain, rootCA }] : [];
  });
  const peers = [...[...sites.values()].map(({ primary }) => primary), ...outside];
  const files = new Map<string, JsonObject>();
  for (const site of sites.values()) {
    for (const member of site.members) {
      const folder = folderName(member.name);
      files.set(
        `${folder}/istiod.yaml`,
        member === site.primary
          ? primaryValues(site, settings.id, peers)
          : remoteValues(member, site.primary, settings.id),
      );
      if (member.gateway)
        files.set(`${folder}/eastwest-gateway.yaml`, gatewayValues(member.network, member.gateway.port));
    }
  }
  return files;
}
