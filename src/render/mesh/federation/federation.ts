import { getOrCreate, groupBy, unique } from '../../../base/collections.js';
import type { KubeObject } from '../../../model/kube/identity.js';
import { fitName } from '../../../model/kube/names.js';
import { isAddress } from '../../../model/kube/network.js';
import { type Additions, generate, manifest, NETWORKING } from '../additions.js';
import type { Topology } from '../services/topology.js';
import type { Export, PublicPort } from './exports.js';

interface Offer {
  readonly port: PublicPort;
  readonly exporters: Export[];
}

/** Deckhouse's reading of a port's name. */
function protocolOf(name: string): string {
  const [word = ''] = name.split('-');
  if (/https/.test(word)) return 'TLS';
  if (/http2|grpc/.test(word)) return 'HTTP2';
  if (/http/.test(word)) return 'HTTP';
  return /tls/.test(word) ? 'TLS' : 'TCP';
}

/** For a port that several offer, the first name wins. */
function offersOf(exports: readonly Export[]): Offer[] {
  const offers = new Map<number, Offer>();
  for (const one of exports)
    for (const port of one.ports) getOrCreate(offers, port.number, () => ({ port, exporters: [] })).exporters.push(one);
  return [...offers.values()].sort((a, b) => a.port.number - b.port.number);
}

function serviceEntry(
  name: string,
  namespace: string,
  host: string,
  address: string,
  offers: readonly [Offer, ...Offer[]],
  subjectAltNames: string[] | undefined,
): KubeObject {
  const gateways = new Map(
    offers[0].exporters
      .flatMap((one) => one.gateways)
      .map((gateway) => [`${gateway.address} ${gateway.port}`, gateway]),
  );
  const endpoints = [...gateways.values()].map((gateway) => ({
    address: gateway.address,
    ports: Object.fromEntries(offers.map(({ port }) => [port.name, gateway.port])),
  }));
  return manifest(NETWORKING, 'ServiceEntry', namespace, name, {
    hosts: [host],
    addresses: [address],
    location: 'MESH_INTERNAL',
    resolution: endpoints.every((endpoint) => isAddress(endpoint.address)) ? 'STATIC' : 'DNS',
    ports: offers.map(({ port }) => ({ ...port, protocol: protocolOf(port.name) })),
    endpoints,
    subjectAltNames,
  });
}

/** Offers one host to every site but its own. Ports that have different exporters get a ServiceEntry each. */
export function addPublicHost(
  exports: readonly [Export, ...Export[]],
  address: string,
  { sites, settings }: Topology,
  additions: Additions,
): void {
  const [{ host, exporter, origin }] = exports;
  const stem = `${exporter}-${host.replaceAll('.', '-')}`;
  const isPinned = settings.strictMutualTLS && exports.every((one) => one.serverNames.length > 0);
  const serverNames = isPinned ? unique(exports.flatMap((one) => one.serverNames)).sort() : undefined;
  const entries = [
    ...groupBy(offersOf(exports), ({ exporters }) => exporters.map((one) => one.exporter).join(' ')).values(),
  ].map((offers, index) =>
    serviceEntry(
      fitName(index === 0 ? stem : `${stem}-${offers[0].port.number}`, 253),
      settings.namespace,
      host,
      address,
      offers,
      serverNames,
    ),
  );
  if (entries.length === 0) return;
  const rule = manifest(NETWORKING, 'DestinationRule', settings.namespace, fitName(stem, 253), {
    host,
    trafficPolicy: { tls: { mode: 'ISTIO_MUTUAL' } },
  });
  const objects = [...entries, rule].map((object) => generate(object, origin, `${exporter} makes ${host} public`));
  for (const site of sites.keys()) {
    if (!exports.some((one) => one.site === site)) for (const placed of objects) additions.add(site, placed);
  }
}
