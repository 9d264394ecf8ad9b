import { textsAt } from '../../../base/json.js';
import type { KubeObject } from '../../../model/kube/identity.js';
import { matchesHost } from '../../../model/kube/network.js';
import { manifest, NETWORKING } from '../additions.js';
import type { Inventory } from '../services/inventory.js';
import type { Site } from '../services/topology.js';
import type { GlobalHost } from './hosts.js';

/**
 * Only what cannot have reached a server is tried again. Istio moves to the next region after every second try, so four
 * more reach the third.
 */
const RETRIES = {
  attempts: 4,
  retryOn: 'connect-failure,refused-stream,reset-before-request',
  retryRemoteLocalities: true,
};

/** Istio's own retries stay in the preferred region until it is ejected, and each such request fails. */
export function retryRoute({ name }: GlobalHost, namespace: string): KubeObject {
  return manifest(NETWORKING, 'VirtualService', namespace, `${name.toLowerCase()}-vs`, {
    hosts: [name],
    http: [{ route: [{ destination: { host: name } }], retries: RETRIES }],
  });
}

export function isForSidecars(virtualService: KubeObject): boolean {
  const gateways = textsAt(virtualService, ['spec', 'gateways']);
  return gateways.length === 0 || gateways.includes('mesh');
}

/** Tells whether one of the users' VirtualServices in a site routes a host for sidecars. Istio would take only one. */
export function routedHostTest(
  { members }: Site,
  inventories: ReadonlyMap<string, Inventory>,
): (host: string) => boolean {
  const hosts = members
    .flatMap(({ name }) => inventories.get(name)?.all('VirtualService.networking.istio.io') ?? [])
    .filter(({ object }) => isForSidecars(object))
    .flatMap(({ object }) => textsAt(object, ['spec', 'hosts']).map((host) => host.toLowerCase()));
  const [exact, wide] = [new Set(hosts), hosts.filter((host) => host.startsWith('*'))];
  return (host) => exact.has(host.toLowerCase()) || wide.some((pattern) => matchesHost(pattern, host));
}
