import { createHash } from 'node:crypto';
import type { Diagnostics } from '../../../base/diagnostics.js';
import type { FleetSettings } from '../../../model/fleet.js';
import { type Cidr, overlap, parseCidr } from '../../../model/kube/network.js';
import type { Topology } from '../services/topology.js';

const RESERVED = parseCidr('240.0.0.0/4') as Cidr;
const MOST_TRIES = 256;

/** In 240.0.0.0 to 254.255.255.255, which no network routes, and never in Istio's 240.240.0.0/16. */
function candidate(host: string, attempt: number): string {
  const digest = createHash('sha256').update(`${host} ${attempt}`).digest();
  const [first, second] = [240 + (digest.readUInt16BE(0) % 15), digest.readUInt8(2)];
  return [
    first,
    first === 240 && second === 240 ? 241 : second,
    digest.readUInt8(3),
    1 + (digest.readUInt16BE(4) % 254),
  ].join('.');
}

/** An address depends on its host's name alone, so it is the same everywhere and outlives other hosts. */
export function addressesOf(
  hosts: readonly string[],
  topology: Topology,
  settings: FleetSettings | undefined,
  diagnostics: Diagnostics,
): Map<string, string> {
  const addresses = new Map(
    Object.entries(topology.settings.addresses).map(([host, address]) => [host.toLowerCase(), address]),
  );
  const owners = new Map([...addresses].map(([host, address]) => [address, host]));
  // Some clouds hand out this range to pods.
  const inUse = [...topology.members.values()]
    .flatMap(({ ranges }) => ranges.map(({ cidr }) => cidr))
    .filter((cidr) => overlap(cidr, RESERVED));
  const isFree = (address: string): boolean => !inUse.some((cidr) => overlap(cidr, parseCidr(`${address}/32`) as Cidr));
  const at = (): ReturnType<FleetSettings['locate']> | undefined => settings?.locate(['spec', 'mesh']);

  for (const host of hosts.toSorted().filter((one) => !addresses.has(one))) {
    for (let attempt = 0; attempt < MOST_TRIES && !addresses.has(host); attempt++) {
      const address = candidate(host, attempt);
      const owner = owners.get(address);
      if (owner)
        diagnostics.warn(
          at(),
          `${host} and ${owner} both hash to ${address}, so the first moves on`,
          "Fix both in the Fleet's mesh.addresses.",
        );
      if (owner || !isFree(address)) continue;
      addresses.set(host, address);
      owners.set(address, host);
    }
    if (!addresses.has(host))
      diagnostics.error(
        at(),
        `the clusters' ranges leave no address for ${host}`,
        "Give it one in the Fleet's mesh.addresses.",
      );
  }
  return addresses;
}
