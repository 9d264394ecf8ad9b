import { groupBy, memoizeWeakly } from '../../base/collections.js';
import { valueAt } from '../../base/json.js';
import type { Mesh } from '../../render/mesh/mesh.js';
import type { GlobalHost } from '../../render/mesh/names/hosts.js';
import { type Call, EVERYONE } from '../../render/mesh/services/calls.js';
import type { Caller } from './model.js';

/** A Dependency's call as one cluster makes it. */
export interface ClusterCall {
  readonly call: Call;
  readonly cluster: string;
  /** Absent if the destination has no host at all. */
  readonly host?: GlobalHost;
  /** Absent for a source of `*`. */
  readonly pods?: Caller;
  /** The caller's replicas there, which stand for its share of the load. */
  readonly replicas: number;
}

/** A caller is taken to use its own env of a destination if there is one, and else all. Previews and canaries do not count. */
export const callsIn = memoizeWeakly(({ calls, catalog, hosts, topology }: Mesh): readonly ClusterCall[] => {
  const hostsOf = groupBy(
    hosts.filter(({ backends }) => backends[0].variant === ''),
    ({ service }) => service.identity,
  );
  const found = new Map<string, ClusterCall>();
  for (const [source, outgoing] of calls.from) {
    const workloads =
      catalog.byIdentity
        .get(source)
        ?.flatMap((service) => service.workloads.filter(({ hasReplicas }) => hasReplicas)) ?? [];
    const callers =
      source === EVERYONE
        ? [...topology.members.keys()].map((cluster) => ({ cluster, env: '', replicas: 1, pods: undefined }))
        : workloads.map(({ member, env, placed, namespace, account, podLabels }) => ({
            pods: { namespace, account, labels: podLabels },
            cluster: member.name,
            env,
            replicas: Number(valueAt(placed.object, ['spec', 'replicas']) ?? 1),
          }));
    for (const { call, cluster, env, replicas, pods } of outgoing.flatMap((one) =>
      callers.map((caller) => ({ ...caller, call: one })),
    )) {
      const all = hostsOf.get(call.destination) ?? [];
      const own = source === call.destination ? [] : all.filter(({ service }) => service.env === env);
      const called = own.length > 0 ? own : all;
      for (const host of called.length > 0 || call.implied ? called : [undefined]) {
        const key = `${source} ${cluster} ${pods?.namespace ?? ''} ${pods?.account ?? ''} ${host?.name ?? call.destination}`;
        if (!found.has(key) || !call.implied) found.set(key, { call, cluster, host, replicas, pods });
      }
    }
  }
  return [...found.values()];
});
