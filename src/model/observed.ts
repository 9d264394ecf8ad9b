import { child, isSameJson } from '../base/json.js';
import type { Fleet } from './fleet.js';
import { groupKindOf, type KubeObject } from './kube/identity.js';
import type { PeerMetadata } from './schema/mesh.js';
import type { ObservedCluster, ObservedSpec } from './schema/observed.js';

export const OBSERVED_FORMAT = 1;
export const OBSERVED_FILE = 'observed.yaml';

export function observedIn(spec: ObservedSpec | undefined, cluster: string): ObservedCluster {
  return (child(spec?.clusters, cluster) ?? {}) as ObservedCluster;
}

/** How the observed state names a kind. */
export function typeName({ apiVersion, kind }: Pick<KubeObject, 'apiVersion' | 'kind'>): string {
  return `${apiVersion} ${kind}`;
}

/** How it names a workload. */
export function workloadName(object: KubeObject): string {
  return `${groupKindOf(object)}/${object.metadata.namespace ?? ''}/${object.metadata.name}`;
}

/** Observed capacity and peers' metadata replace what is declared, but for a root certificate that is pinned by hand. */
export function withObserved(given: Fleet, observed: Fleet['observed']): Fleet {
  const fleet = given.declared ?? given;
  if (!observed) return fleet;
  const clusters = fleet.clusters.map((cluster) => {
    const { free } = observedIn(observed.spec, cluster.name);
    return free ? { ...cluster, status: { ...cluster.status, resourceSummary: { allocatable: free } } } : cluster;
  });
  const federations = fleet.mesh.federations.map((peer) => {
    const declared = peer.status?.metadataCache;
    const fetched = child(observed.spec.peers, peer.name) as PeerMetadata | undefined;
    const metadataCache = {
      public: declared?.public?.rootCA ? declared.public : fetched?.public,
      private: fetched?.private ?? declared?.private,
    };
    return fetched ? { ...peer, status: { metadataCache } } : peer;
  });
  return { ...fleet, declared: fleet, observed, clusters, mesh: { ...fleet.mesh, federations } };
}

/** The fleet as if each cluster's outage and troubles were these, and none were observed. */
export function supposing(
  fleet: Fleet,
  health: (cluster: string) => Pick<ObservedCluster, 'outage' | 'workloads'>,
): Fleet {
  const clusters = fleet.clusters.map(({ name }): [string, ObservedCluster] => [
    name,
    { lacks: observedIn(fleet.observed?.spec, name).lacks, ...health(name) },
  ]);
  return { ...fleet, observed: { spec: { format: OBSERVED_FORMAT, clusters: Object.fromEntries(clusters) } } };
}

function healthIn(spec: ObservedSpec | undefined, cluster: string): ObservedCluster {
  const { free, ...health } = observedIn(spec, cluster);
  return health;
}

const clustersIn = (...specs: (ObservedSpec | undefined)[]): string[] =>
  specs.flatMap((spec) => Object.keys(spec?.clusters ?? {}));

/** True if a fleet records other outages or troubles than an earlier one. A record that has gone missing says nothing. */
export function recordsNewHealth({ observed }: Fleet, earlier: Fleet): boolean {
  const [now, was] = [observed?.spec, earlier.observed?.spec];
  return (
    now !== undefined && clustersIn(now, was).some((name) => !isSameJson(healthIn(now, name), healthIn(was, name)))
  );
}

/** A fleet with another's outages and troubles. Its capacity and its peers stay its own. */
export function withHealthOf(fleet: Fleet, other: Fleet | undefined): Fleet {
  const [own, theirs] = [fleet.observed?.spec, other?.observed?.spec];
  const clusters = clustersIn(own, theirs).map((name): [string, ObservedCluster] => {
    const { free } = observedIn(own, name);
    return [name, { ...(free && { free }), ...healthIn(theirs, name) }];
  });
  return withObserved(fleet, { spec: { ...own, format: OBSERVED_FORMAT, clusters: Object.fromEntries(clusters) } });
}
