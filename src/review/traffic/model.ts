import { getOrCreate, memoize, sum } from '../../base/collections.js';
import { child, type JsonObject, listAt, objectAt, stringAt, valueAt } from '../../base/json.js';
import { fieldValues } from '../../model/affinity.js';
import { groupKindOf, type KubeObject } from '../../model/kube/identity.js';
import type { Member } from '../../render/mesh/services/topology.js';
import type { Rendering } from '../../render/pipeline.js';
import { balance, type Target } from './balancer.js';

/** Percentages by providing cluster, or by address for a provider outside the fleet. What they lack of 100 is lost. */
export type Shares = ReadonlyMap<string, number>;

interface Routing {
  entry?: KubeObject;
  policy?: JsonObject;
}

const NOTHING_DOWN: ReadonlySet<string> = new Set();

export function rounded(percent: number): number {
  return Math.round(percent * 10) / 10;
}

export function lostShare(shares: Shares): number {
  return rounded(Math.max(0, 100 - sum(shares.values())));
}

/** Where each cluster's calls go, read from the rendered ServiceEntries and DestinationRules, overrides included. */
export class TrafficModel {
  private readonly gateways = new Map<string, string>();
  private readonly routingsIn = memoize((primary: string) => this.readRoutings(primary));

  constructor(private readonly rendering: Pick<Rendering, 'objects' | 'mesh'>) {
    for (const { name, gateway } of rendering.mesh.topology.members.values()) {
      if (gateway)
        for (const key of [`${gateway.address} ${gateway.port}`, gateway.address])
          getOrCreate(this.gateways, key, () => name);
    }
  }

  hostsIn(cluster: string): string[] {
    const member = this.rendering.mesh.topology.members.get(cluster);
    return member
      ? [...this.routingsIn(member.primary)].flatMap(([host, { entry }]) => (entry ? [host] : [])).sort()
      : [];
  }

  sharesOf(cluster: string, host: string, down = NOTHING_DOWN): Shares {
    const client = this.rendering.mesh.topology.members.get(cluster);
    const { entry, policy = {} } = (client && this.routingsIn(client.primary).get(host)) ?? {};
    const shares = new Map<string, number>();
    if (!client || !entry) return shares;
    const locality = [client.region ?? '', ...fieldValues(client.cluster, 'zone').slice(0, 1)].join('/');
    for (const [{ provider, isUp }, part] of balance(this.targetsOf(entry, client, down), policy, locality)) {
      if (isUp && part > 0) shares.set(provider, (shares.get(provider) ?? 0) + part * 100);
    }
    return shares;
  }

  private targetsOf(entry: KubeObject, client: Member, down: ReadonlySet<string>): Target[] {
    const portName = stringAt(entry, ['spec', 'ports', 0, 'name']) ?? '';
    return listAt(entry, ['spec', 'endpoints']).map((endpoint) => {
      const address = stringAt(endpoint, ['address'])?.replace(/\.$/, '') ?? '';
      const gateway =
        this.gateways.get(`${address} ${Number(valueAt(endpoint, ['ports', portName]))}`) ?? this.gateways.get(address);
      // A Service's name leads to the caller's own cluster.
      const provider = address.endsWith(`.svc.${client.clusterDomain}`) ? client.name : (gateway ?? address);
      const locality =
        provider === client.name && gateway === undefined && this.sharesControlPlane(client)
          ? client.region
          : stringAt(endpoint, ['locality']);
      return {
        provider,
        locality: locality ?? '',
        weight: Number(child(endpoint, 'weight') ?? 1),
        isUp: !down.has(provider),
      };
    });
  }

  private sharesControlPlane({ primary }: Member): boolean {
    return (this.rendering.mesh.topology.sites.get(primary)?.members.length ?? 1) > 1;
  }

  private readRoutings(primary: string): Map<string, Routing> {
    const routings = new Map<string, Routing>();
    for (const { object, generated } of this.rendering.objects.get(primary) ?? []) {
      if (!object.apiVersion.startsWith('networking.istio.io/')) continue;
      const exportTo = listAt(object, ['spec', 'exportTo']);
      if (exportTo.length > 0 && !exportTo.includes('*')) continue;
      if (
        groupKindOf(object) === 'ServiceEntry.networking.istio.io' &&
        listAt(object, ['spec', 'endpoints']).length > 0
      ) {
        for (const host of listAt(object, ['spec', 'hosts']) as string[])
          getOrCreate(routings, host, (): Routing => ({})).entry ??= object;
      } else if (object.kind === 'DestinationRule' && valueAt(object, ['spec', 'trafficPolicy'])) {
        // Istio prefers a rule in the entry's own namespace, which is where the generated ones are.
        const routing = getOrCreate(routings, stringAt(object, ['spec', 'host']) ?? '', (): Routing => ({}));
        if (!routing.policy || (generated && object.metadata.name.endsWith('-dr')))
          routing.policy = objectAt(object, ['spec', 'trafficPolicy']);
      }
    }
    return routings;
  }
}
