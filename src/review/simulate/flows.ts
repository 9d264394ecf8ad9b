import { localHostsOf } from '../../render/mesh/external/external-objects.js';
import { serviceAddress } from '../../render/mesh/names/endpoints.js';
import { EVERYONE } from '../../render/mesh/services/calls.js';
import type { Member } from '../../render/mesh/services/topology.js';
import { callsIn } from '../traffic/calls.js';
import type { Caller, Outcome, TrafficModel } from '../traffic/model.js';
import type { Deployed } from '../traffic/targets.js';

/** The calls of one service in one cluster to one host. */
export interface Flow extends Outcome {
  /** An identity, or `*` for any client. */
  readonly caller: string;
  readonly pods?: Caller;
  readonly cluster: string;
  readonly host: string;
  /** The identity behind the host, or else the host. */
  readonly service: string;
  readonly replicas: number;
}

/**
 * The Services' own names that may lead out of a cluster. A call that stays inside goes down with its caller. Where a Service
 * stands beside its pods and has a global host, other clusters are taken to call that.
 */
function serviceNamesIn(
  member: Member,
  { fleet, mesh }: Deployed,
  { upstreams }: TrafficModel,
  global: ReadonlySet<string>,
): string[] {
  const external = new Set(fleet.mesh.externalServices.flatMap((one) => localHostsOf(one, member.clusterDomain)));
  const config = upstreams.configOf(member);
  return [...upstreams.podsIn(member).services.keys()].flatMap((service) => {
    const host = `${service}.svc.${member.clusterDomain}`;
    if (external.has(host) || config.routesFor(host, undefined)) return host;
    if (mesh.topology.members.size === 1 || global.has(`${member.name} ${host}`)) return [];
    return upstreams.providersOf(service, member).some((provider) => provider !== member) ? host : [];
  });
}

/** Those that Dependencies name. A host that none names counts as called from each cluster that knows it. */
export function flowsOf(deployed: Deployed, model: TrafficModel): Flow[] {
  const { mesh } = deployed;
  const declared = callsIn(mesh)
    .filter(({ call }) => !call.implied)
    .map(({ call, cluster, host: { name: host } = { name: call.destination }, replicas, pods }) => ({
      caller: call.source,
      pods,
      cluster,
      host,
      service: call.destination,
      replicas,
      ...model.follow(cluster, host, pods),
    }));
  const named = new Set(declared.map(({ host }) => host));
  const hosts = new Map(mesh.hosts.map((host) => [host.name, host]));
  const global = new Set(
    mesh.hosts.flatMap(({ backends }) => backends.map((one) => `${one.workload.member.name} ${serviceAddress(one)}`)),
  );
  const others = [...mesh.topology.members.values()].flatMap((member) =>
    [...model.hostsIn(member.name), ...serviceNamesIn(member, deployed, model, global)]
      .filter((host) => !named.has(host) && !hosts.get(host)?.backends[0].variant)
      .map((host) => ({
        caller: EVERYONE,
        cluster: member.name,
        host,
        service: hosts.get(host)?.service.identity ?? host,
        replicas: 1,
        ...model.follow(member.name, host, undefined),
      })),
  );
  return [...declared, ...others];
}
