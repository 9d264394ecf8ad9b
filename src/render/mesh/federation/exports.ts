import type { Diagnostics } from '../../../base/diagnostics.js';
import { child, listAt, stringAt } from '../../../base/json.js';
import type { Origin } from '../../../base/origin.js';
import type { Federation } from '../../../model/fleet.js';
import type { Interpreters } from '../../../model/interpreters.js';
import { describeObject, labelsOf } from '../../../model/kube/identity.js';
import { NAME_RULES } from '../../../model/kube/names.js';
import type { PlacedObject } from '../../../model/placed.js';
import { partsOf } from '../../../model/policy-parts.js';
import { Remarks } from '../../../model/remarks.js';
import { causeAt } from '../additions.js';
import type { Inventory } from '../services/inventory.js';
import { DEFAULT_DOMAIN, type Member, overlappingRange, type Topology } from '../services/topology.js';
import { accountOf, principalOf, templatesIn } from '../services/workloads.js';

export const PUBLIC_LABEL = 'federation.istio.deckhouse.io/public-service';

export interface PublicPort {
  readonly name: string;
  readonly number: number;
}

/** A public service, from a cluster of the fleet or from a peer outside it. */
export interface Export {
  readonly host: string;
  readonly exporter: string;
  /** The site that must not import it. */
  readonly site?: string;
  readonly gateways: readonly { readonly address: string; readonly port: number }[];
  readonly ports: readonly PublicPort[];
  /** The accounts of its pods, as certificates name them. Empty if they are not in the repo. */
  readonly serverNames: readonly string[];
  readonly origin: Origin;
}

export function isPublic({ object }: PlacedObject): boolean {
  return labelsOf(object)[PUBLIC_LABEL] === '';
}

/** What must hold between an exporter and the rest, once for each exporter. */
function checkExporter(exporter: Member, { members }: Topology, diagnostics: Diagnostics): boolean {
  const remarks = new Remarks(exporter.cluster, diagnostics);
  const others = [...members.values()].filter(({ primary }) => primary !== exporter.primary);
  const twin = others.find(({ clusterDomain }) => clusterDomain === exporter.clusterDomain);
  if (twin || exporter.clusterDomain === DEFAULT_DOMAIN) {
    const message = `its public services would have local names in ${twin?.name ?? 'other clusters'}, as the clusterDomain is ${exporter.clusterDomain} there too`;
    remarks.error(
      ['mesh', 'clusterDomain'],
      message,
      `Give each federated cluster a domain of its own, other than ${DEFAULT_DOMAIN}.`,
    );
  }
  if (!exporter.gateway)
    remarks.warn(['mesh'], 'it has no gateway, so its public services are not offered', 'Add mesh.gateway.address.');
  for (const other of others) {
    const field = other.network === exporter.network ? undefined : overlappingRange(exporter, other);
    if (field)
      remarks.warn(
        ['mesh', field],
        `${field} overlaps a range of ${other.name}, which it is federated with`,
        'Separate ranges are safer.',
      );
    if (other.trustDomain !== exporter.trustDomain && Boolean(other.rootCA) !== Boolean(exporter.rootCA)) {
      const lacking = other.rootCA ? exporter : other;
      new Remarks(lacking.cluster, diagnostics).warn(
        ['mesh'],
        'it is federated with a cluster that has a root of its own, and gives none',
        'Add mesh.rootCA.',
      );
    }
  }
  return !remarks.failed && exporter.gateway !== undefined;
}

function portsOf({ object, source }: PlacedObject, diagnostics: Diagnostics): PublicPort[] {
  return listAt(object, ['spec', 'ports']).flatMap((port, index) => {
    const [name, number] = [stringAt(port, ['name']), child(port, 'port')];
    const path = ['spec', 'ports', index];
    if ((child(port, 'protocol') ?? 'TCP') !== 'TCP') {
      diagnostics.warn(
        source.locate(path),
        `${describeObject(object)}: this port is not offered, as the gateway carries only TCP`,
        'Move it to another Service.',
      );
    } else if (!name || typeof number !== 'number') {
      diagnostics.error(
        source.locate(path),
        `${describeObject(object)}: each port of a public service needs a name and a number`,
        'Name it by its protocol, such as http or tcp-db.',
      );
    } else {
      return { name, number };
    }
    return [];
  });
}

export function exportsOfMember(
  member: Member,
  inventory: Inventory,
  topology: Topology,
  interpreters: Interpreters,
  diagnostics: Diagnostics,
): Export[] {
  for (const { object, source } of inventory
    .all('Service')
    .filter((service) => labelsOf(service.object)[PUBLIC_LABEL])) {
    diagnostics.warn(
      source.locate(['metadata', 'labels', PUBLIC_LABEL]),
      `${describeObject(object)} is not public: the label's value must be empty`,
      'Set it to "".',
    );
  }
  const exports = inventory
    .all('Service')
    .filter(isPublic)
    .map((service): Export => {
      const { name, namespace = '' } = service.object.metadata;
      const gateways = member.gateway ? [member.gateway] : [];
      return {
        host: `${name}.${namespace}.svc.${member.clusterDomain}`,
        exporter: member.name,
        site: member.primary,
        gateways,
        ports: portsOf(service, diagnostics),
        serverNames: templatesIn(inventory, interpreters)
          .filter(
            ({ placed, template }) =>
              placed.object.metadata.namespace === namespace &&
              inventory.servicesWithin(namespace, labelsOf(template)).includes(service),
          )
          .map(({ template }) => `spiffe://${principalOf({ member, namespace, account: accountOf(template) })}`),
        origin: causeAt(service.source),
      };
    });
  return exports.length > 0 && checkExporter(member, topology, diagnostics) ? exports : [];
}

/** A peer with one of our own trust domains is ourselves, or could pass for us. */
export function usablePeers(
  federations: readonly Federation[],
  { members }: Topology,
  diagnostics: Diagnostics,
): Federation[] {
  return federations.filter((federation) => {
    const { trustDomain } = federation.spec;
    const twin = [...members.values()].find((member) => member.trustDomain === trustDomain);
    if (twin)
      new Remarks(federation, diagnostics).warn(
        ['trustDomain'],
        `it is skipped: ${trustDomain} is the trust domain of ${twin.name}`,
        'Give each side its own.',
      );
    return !twin;
  });
}

export function exportsOfPeer(federation: Federation, { members }: Topology, diagnostics: Diagnostics): Export[] {
  const remarks = new Remarks(federation, diagnostics).fromRoot();
  const cache = ['status', 'metadataCache'];
  const { public: open, private: shared } = federation.status?.metadataCache ?? {};
  const gateways = shared?.ingressGateways?.map(({ address, port }) => ({ address, port })) ?? [];
  if (!open?.rootCA || gateways.length === 0) {
    remarks.warn(
      cache,
      `its services are not offered: status.metadataCache has no ${open?.rootCA ? 'private.ingressGateways' : 'public.rootCA'}`,
      "Fill it in from the peer's metadata.",
    );
    return [];
  }
  return partsOf(shared?.publicServices, [...cache, 'private', 'publicServices']).flatMap(
    ({ value: { hostname, ports }, path }) => {
      const shadowed = [...members.values()].find(({ clusterDomain }) => hostname.endsWith(`.svc.${clusterDomain}`));
      if (shadowed)
        remarks.error(
          [...path, 'hostname'],
          `${hostname} is a local name in ${shadowed.name}`,
          'The peer needs a cluster domain of its own.',
        );
      if (ports.some(({ name = '' }) => !NAME_RULES.dnsLabel.pattern.test(name)))
        remarks.error([...path, 'ports'], `a port of ${hostname} has no valid name`, 'The peer must name it.');
      const named = ports.map(({ name = '', port }) => ({ name, number: port }));
      return remarks.failed
        ? []
        : {
            host: hostname,
            exporter: federation.name,
            gateways,
            ports: named,
            serverNames: [],
            origin: causeAt(federation, path),
          };
    },
  );
}
