import { getOrCreate } from '../../base/collections.js';
import { EVERYONE } from '../../render/mesh/services/calls.js';
import type { Rendering } from '../../render/pipeline.js';
import { callsIn } from '../traffic/calls.js';
import type { Shares, TrafficModel } from '../traffic/model.js';

/** The calls of one service in one cluster to one host. */
export interface Flow {
  /** An identity, or `*` for any client. */
  readonly caller: string;
  readonly cluster: string;
  readonly host: string;
  /** The identity behind the host, or else the host. */
  readonly service: string;
  readonly replicas: number;
  readonly shares: Shares;
}

/** Those that Dependencies name. A host that none names counts as called from each cluster that knows it. */
export function flowsOf({ mesh }: Pick<Rendering, 'mesh'>, model: TrafficModel): Flow[] {
  const known = new Map<string, Shares>();
  const sharesOf = (cluster: string, host: string): Shares =>
    getOrCreate(known, `${cluster} ${host}`, () => model.sharesOf(cluster, host));
  const declared = callsIn(mesh)
    .filter(({ call }) => !call.implied)
    .map(({ call, cluster, host: { name: host } = { name: call.destination }, replicas }) => ({
      caller: call.source,
      cluster,
      host,
      service: call.destination,
      replicas,
      shares: sharesOf(cluster, host),
    }));
  const named = new Set(declared.map(({ host }) => host));
  const hosts = new Map(mesh.hosts.map((host) => [host.name, host]));
  const others = [...mesh.topology.members.keys()].flatMap((cluster) =>
    model
      .hostsIn(cluster)
      .filter((host) => !named.has(host) && !hosts.get(host)?.backends[0].variant)
      .map((host) => ({
        caller: EVERYONE,
        cluster,
        host,
        service: hosts.get(host)?.service.identity ?? host,
        replicas: 1,
        shares: sharesOf(cluster, host),
      })),
  );
  return [...declared, ...others];
}
