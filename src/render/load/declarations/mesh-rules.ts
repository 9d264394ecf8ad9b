import { X509Certificate } from 'node:crypto';
import { sum } from '../../../base/collections.js';
import { parseDuration } from '../../../base/duration.js';
import { objectAt, type Path, stringAt } from '../../../base/json.js';
import type {
  Cluster,
  ConnectionConfig,
  ExternalService,
  Federation,
  FleetSettings,
  ObservedState,
  TrafficPolicy,
} from '../../../model/fleet.js';
import { isAddress, isHostName, overlap, parseCidr } from '../../../model/kube/network.js';
import { partsOf } from '../../../model/policy-parts.js';
import type { Remarks } from '../../../model/remarks.js';
import type { PeerMetadata } from '../../../model/schema/mesh.js';

const PEM_CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;
const ISTIO_RANGES = ['240.240.0.0/16', '2001:2::/48'].map(parseCidr);
const HONOURED_POOL_FIELDS = [
  'connectTimeout',
  'http2MaxRequests',
  'maxRequestsPerConnection',
  'idleTimeout',
  'maxConnectionDuration',
];

/** Anything beside certificates is refused unseen, as it may be the key. */
export function isCertificates(pem: string): boolean {
  const blocks = pem.match(PEM_CERTIFICATE) ?? [];
  try {
    return (
      pem.replace(PEM_CERTIFICATE, '').trim() === '' && blocks.map((block) => new X509Certificate(block)).length > 0
    );
  } catch {
    return false;
  }
}

function checkRoot(pem: string | undefined, path: Path, remarks: Remarks): void {
  if (pem === undefined || isCertificates(pem)) return;
  remarks.error(
    path,
    'rootCA must hold PEM certificates and nothing else',
    'Paste root-cert.pem. A key must never be in Git.',
  );
}

function checkReachable(address: string, path: Path, remarks: Remarks): void {
  if (isAddress(address) || isHostName(address)) return;
  remarks.error(
    path,
    `${String(path.at(-1))} is neither an IP address nor a host name`,
    'Give it without a scheme or a port.',
  );
}

export function checkMeshSettings({ spec: { mesh } }: FleetSettings, remarks: Remarks): void {
  const pinned = Object.entries(mesh?.addresses ?? {});
  for (const [host, address] of pinned) {
    const single = parseCidr(`${address}/${address.includes(':') ? 128 : 32}`);
    const usable = single && !ISTIO_RANGES.some((range) => range && overlap(range, single));
    if (usable && pinned.filter(([, other]) => other === address).length === 1) continue;
    remarks.error(
      ['mesh', 'addresses', host],
      `${host} needs an address of its own, outside Istio's 240.240.0.0/16`,
      'Give it another.',
    );
  }
}

export function checkClusterMesh({ spec: { mesh, region } }: Cluster, remarks: Remarks): void {
  if (!mesh) return;
  if (mesh.gateway) checkReachable(mesh.gateway.address, ['mesh', 'gateway', 'address'], remarks);
  for (const field of ['podCIDR', 'serviceCIDR'] as const) {
    if (mesh[field] !== undefined && !parseCidr(mesh[field]))
      remarks.error(['mesh', field], `${field} is not a CIDR`, 'Write it like 10.1.0.0/16.');
  }
  checkRoot(mesh.rootCA, ['mesh', 'rootCA'], remarks);
  if (region && /[/*\s]/.test(region))
    remarks.error(['region'], 'Istio cannot use this region', "Give the nodes' topology.kubernetes.io/region.");
}

export function checkTrafficPolicy({ spec }: TrafficPolicy, remarks: Remarks): void {
  for (const { value: entry, path } of partsOf(spec.policy, ['policy'])) {
    const { lbType, lbtype, target = [] } = entry;
    const field = [...path, 'target'];
    if (lbType !== undefined && lbtype !== undefined)
      remarks.error([...path, 'lbtype'], 'lbType is given twice', 'Remove lbtype.');
    if (![1, 'FAILOVER'].includes(lbType ?? lbtype ?? 0)) {
      if (target.length > 0)
        remarks.warn(field, 'target is ignored under TOPOLOGY', 'Set lbType: 1 to use the weights.');
      continue;
    }
    const weights = target.map(({ weight = 0 }) => weight);
    if (target.length === 0)
      remarks.warn(path, 'FAILOVER without a target acts as TOPOLOGY', 'List the regions and their weights.');
    else if (sum(weights) !== 100)
      remarks.error(field, `the weights total ${sum(weights)}, and Istio needs 100`, 'Correct them.');
    else if (weights.includes(0) && !weights.includes(100)) {
      remarks.warn(
        field,
        'beside split weights, a region with weight 0 gets no traffic even in an outage',
        'Give it 1, or remove it.',
      );
    }
    if (new Set(target.map(({ region }) => region)).size < target.length)
      remarks.error(field, 'a region is listed twice', 'Merge the two.');
  }
}

export function checkConnectionConfig({ spec }: ConnectionConfig, remarks: Remarks): void {
  for (const parent of [['connectionPool', 'http'], ['connectionPool', 'tcp'], ['tunnel']]) {
    for (const key of Object.keys(objectAt(spec, parent))) {
      const path = [...parent, key];
      const duration = stringAt(spec, path);
      if (!HONOURED_POOL_FIELDS.includes(key)) {
        remarks.warn(
          path,
          `${path.join('.')} has no effect, as in Admiral`,
          'Set it in a DestinationRule for the host.',
        );
      } else if (
        duration !== undefined &&
        !(parseDuration(duration) >= 1 && Number.isInteger(parseDuration(duration)))
      ) {
        remarks.error(path, `Istio needs ${key} to be whole milliseconds, and at least one`, 'Raise it, or remove it.');
      }
    }
  }
}

function checkPeerMetadata(metadata: PeerMetadata | undefined, at: Path, remarks: Remarks): void {
  checkRoot(metadata?.public?.rootCA, [...at, 'public', 'rootCA'], remarks);
  for (const { value, path } of partsOf(metadata?.private?.ingressGateways, [...at, 'private', 'ingressGateways']))
    checkReachable(value.address, [...path, 'address'], remarks);
}

export function checkFederation({ status }: Federation, remarks: Remarks): void {
  checkPeerMetadata(status?.metadataCache, ['status', 'metadataCache'], remarks.fromRoot());
}

export function checkObservedPeers({ spec }: ObservedState, remarks: Remarks): void {
  for (const [name, metadata] of Object.entries(spec.peers ?? {}))
    checkPeerMetadata(metadata, ['peers', name], remarks);
}

export function checkExternalService({ name, spec }: ExternalService, remarks: Remarks): void {
  if (!/^[a-z0-9]([-a-z0-9]{0,38}[a-z0-9])?$/.test(name)) {
    remarks.error(
      [],
      'the name becomes part of Service and port names',
      'Use at most 40 lower-case letters, digits and dashes.',
    );
  }
  for (const { value, path } of partsOf(spec.endpoints, ['endpoints']))
    checkReachable(value.host, [...path, 'host'], remarks);
  if (spec.provider.cluster && !spec.provider.credentialName) {
    remarks.error(
      ['provider'],
      'a provider in the fleet needs credentialName',
      "Name the Secret that holds the provider's certificate.",
    );
  }
  if (spec.provider.gatewaySelector && Object.keys(spec.provider.gatewaySelector).length === 0) {
    remarks.error(
      ['provider', 'gatewaySelector'],
      'an empty gatewaySelector would open the port on every workload',
      "Give the gateway's labels.",
    );
  }
}
