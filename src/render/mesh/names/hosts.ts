import { groupBy, unique } from '../../../base/collections.js';
import { describeLocation, type Diagnostics } from '../../../base/diagnostics.js';
import type { Path } from '../../../base/json.js';
import type { Origin } from '../../../base/origin.js';
import { didYouMean, listOf } from '../../../base/wording.js';
import type { ConnectionConfig, Fleet, OutlierPolicy, TrafficPolicy } from '../../../model/fleet.js';
import { isHostName } from '../../../model/kube/network.js';
import { partsOf } from '../../../model/policy-parts.js';
import { Remarks } from '../../../model/remarks.js';
import type { TrafficEntry } from '../../../model/schema/admiral.js';
import { causeAt } from '../additions.js';
import { type Backend, HTTP_PROTOCOLS, type Variant } from '../services/backends.js';
import type { Catalog, MeshService } from '../services/catalog.js';
import type { Topology } from '../services/topology.js';
import { bind, byPriority } from './bindings.js';

/** The entry of a traffic policy that shapes a host. */
export interface PolicyEntry {
  readonly policy: TrafficPolicy;
  readonly entry: TrafficEntry;
  /** Below the policy's `spec`. */
  readonly path: Path;
}

export interface GlobalHost {
  readonly name: string;
  /** Of its DestinationRule. */
  readonly ruleName: string;
  readonly service: MeshService;
  readonly backends: readonly [Backend, ...Backend[]];
  readonly port: { readonly name: string; readonly number: number; readonly protocol: string };
  readonly prefix?: string;
  readonly shape?: PolicyEntry;
  readonly outlierPolicy?: OutlierPolicy;
  readonly connectionConfig?: ConnectionConfig;
  readonly origin: Origin;
}

/** Leaves room for the longest ending of an object's name. */
const LONGEST_HOST = 253 - '-default-dr'.length;

/** Keeps each host to one owner, across global names, federation and bindings. */
export class HostClaims {
  private readonly owners = new Map<string, Origin>();

  constructor(private readonly diagnostics: Diagnostics) {}

  get hosts(): string[] {
    return [...this.owners.keys()];
  }

  claim(host: string, origin: Origin): boolean {
    const owner = this.owners.get(host.toLowerCase());
    if (!isHostName(host) || host.endsWith('.') || !host.includes('.') || host.length > LONGEST_HOST) {
      this.diagnostics.error(
        origin.locate(),
        `${host} is not a valid host`,
        'Use letters, digits and dashes between the dots; no underscores.',
      );
    } else if (owner) {
      this.diagnostics.error(
        origin.locate(),
        `the host ${host} is already claimed at ${describeLocation(owner.locate())}`,
        'Rename one of the two.',
      );
    } else {
      this.owners.set(host.toLowerCase(), origin);
      return true;
    }
    return false;
  }
}

function portOf({ protocol, port }: Backend): GlobalHost['port'] {
  return { name: protocol, number: HTTP_PROTOCOLS.includes(protocol) ? 80 : port, protocol };
}

function checkPortsAgree(host: string, [first, ...others]: GlobalHost['backends'], diagnostics: Diagnostics): void {
  const spoken = (backend: Backend): string => `${backend.protocol} on port ${portOf(backend).number}`;
  for (const other of others.filter((backend) => spoken(backend) !== spoken(first))) {
    const message = `${host} is ${spoken(other)} in ${other.workload.member.name}, but ${spoken(first)} in ${first.workload.member.name}`;
    diagnostics.error(
      other.service.source.locate(['spec', 'ports']),
      message,
      'Give the port the same protocol everywhere, and for TCP the same number.',
    );
  }
}

/** The host that an entry is about, for one variant of a service. */
function hostOfEntry(
  { dnsPrefix, dns }: TrafficEntry,
  service: MeshService,
  variant: Variant,
  base: string,
): string | undefined {
  if (dnsPrefix === 'default' || dnsPrefix === service.env || dns === service.host || (!dnsPrefix && !dns)) return base;
  if (dnsPrefix) return `${dnsPrefix}.${base}`;
  return variant === '' ? dns : undefined;
}

function checkRegions(policy: TrafficPolicy, { members }: Topology, diagnostics: Diagnostics): boolean {
  const regions = unique([...members.values()].flatMap(({ region }) => region ?? []));
  const remarks = new Remarks(policy, diagnostics);
  for (const { value, path } of partsOf(policy.spec.policy, ['policy']).flatMap((entry) =>
    partsOf(entry.value.target, [...entry.path, 'target']),
  )) {
    if (regions.includes(value.region)) continue;
    const known = regions.length > 0 ? `The mesh has ${listOf(regions, 10)}.` : 'Give the clusters a spec.region.';
    remarks.error(
      [...path, 'region'],
      `no mesh cluster is in the region ${value.region}`,
      didYouMean(value.region, regions) ?? known,
    );
  }
  return !remarks.failed;
}

export function hostsOf(
  { mesh }: Fleet,
  topology: Topology,
  catalog: Catalog,
  claims: HostClaims,
  diagnostics: Diagnostics,
): GlobalHost[] {
  const { identityLabel } = topology.settings;
  const usable = mesh.trafficPolicies.filter((policy) => checkRegions(policy, topology, diagnostics));
  const policies = bind(usable, catalog, identityLabel, diagnostics, byPriority);
  const outlierPolicies = bind(mesh.outlierPolicies, catalog, identityLabel, diagnostics);
  const connectionConfigs = bind(mesh.connectionConfigs, catalog, identityLabel, diagnostics);

  return catalog.services.flatMap((service) =>
    [...groupBy(service.backends, ({ variant }) => variant)].flatMap(([variant, backends]) => {
      const base = variant ? `${variant}.${service.host}` : service.host;
      const policy = policies.get(service);
      const shapes = new Map<string, PolicyEntry | undefined>([[base, undefined]]);
      for (const { value: entry, path } of partsOf(policy?.spec.policy, ['policy'])) {
        const name = hostOfEntry(entry, service, variant, base);
        if (!policy || name === undefined) continue;
        const earlier = shapes.get(name);
        if (earlier)
          new Remarks(policy, diagnostics).warn(
            earlier.path,
            'a later entry for the same host replaces this one',
            'Remove one of the two.',
          );
        shapes.set(name, { policy, entry, path });
      }
      checkPortsAgree(base, backends, diagnostics);
      const tuning = { outlierPolicy: outlierPolicies.get(service), connectionConfig: connectionConfigs.get(service) };
      return [...shapes]
        .map(([name, shape]): GlobalHost => {
          const added = name === base ? undefined : shape;
          const origin = added
            ? causeAt(added.policy, ['spec', ...added.path])
            : causeAt(backends[0].workload.placed.source);
          const ruleName = `${name.toLowerCase()}${added ? '' : '-default'}-dr`;
          return {
            name,
            ruleName,
            service,
            backends,
            port: portOf(backends[0]),
            prefix: added?.entry.dnsPrefix,
            shape,
            origin,
            ...tuning,
          };
        })
        .filter(({ name, origin }) => claims.claim(name, origin));
    }),
  );
}
