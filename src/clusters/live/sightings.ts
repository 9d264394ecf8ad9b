import { unique } from '../../base/collections.js';
import { stringAt } from '../../base/json.js';
import type { Cluster } from '../../model/fleet.js';
import { GUARD_NAME, GUARD_NAMESPACE } from '../../model/guard.js';
import { Definitions } from '../../model/kube/definitions.js';
import { keyOf, type KubeObject } from '../../model/kube/identity.js';
import { typeName } from '../../model/observed.js';
import type { Rendering } from '../../render/pipeline.js';
import { freeCapacity, ownPodTest } from '../observe/capacity.js';
import { hasCondition } from '../observe/health.js';
import type { Sighting } from '../observe/sighting.js';
import type { Contexts } from './contexts.js';
import { type ApiError, orNote } from './errors.js';
import { inEachCluster, MANAGED, Resources } from './resources.js';

const RUNNING = { fieldSelector: 'status.phase!=Succeeded,status.phase!=Failed' };
const GUARD = { apiVersion: 'apps/v1', kind: 'Deployment', metadata: { name: GUARD_NAME, namespace: GUARD_NAMESPACE } };

const distinctTypes = (objects: readonly KubeObject[]): KubeObject[] => [
  ...new Map(objects.map((object) => [typeName(object), object])).values(),
];

/** Once a server has answered, a later failure is of one call and no outage. */
async function sight(resources: Resources, cluster: Cluster, { types, isOwn }: Wanted): Promise<Sighting> {
  const version = stringAt(await resources.client.get('/version'), ['gitVersion']);
  // A server that has lost its storage still gives its version.
  await resources.id();
  await resources.confirm(cluster);
  const problems: string[] = [];
  // A remote's Istio objects go to its primary.
  const needed = types.needed.filter(
    ({ apiVersion }) => !(cluster.spec.mesh?.controlPlane && apiVersion.includes('.istio.io/')),
  );
  const part = <T>(reading: Promise<T>): Promise<T | undefined> => orNote(reading, (message) => problems.push(message));
  const [nodes, pods, workloads, served, guard] = await Promise.all([
    part(resources.list({ apiVersion: 'v1', kind: 'Node' })),
    part(resources.list({ apiVersion: 'v1', kind: 'Pod' }, RUNNING)),
    part(Promise.all(types.workloads.map((type) => resources.list(type, MANAGED)))),
    part(Promise.all(needed.map((type) => resources.servesKind(type)))),
    part(resources.find(GUARD)),
  ]);
  const ready = nodes?.filter((node) => hasCondition(node, 'Ready'));
  return {
    version,
    nodes: nodes && ready && { ready: ready.length, total: nodes.length },
    free:
      ready &&
      pods &&
      freeCapacity(
        ready,
        pods.filter((pod) => !isOwn(pod)),
      ),
    lacks:
      served &&
      needed
        .filter((_, index) => !served[index])
        .map(typeName)
        .sort(),
    workloads: workloads && new Map(workloads.flat().map((object) => [keyOf(object), object])),
    guard,
    problems: unique(problems).sort(),
  };
}

interface Wanted {
  readonly types: { readonly workloads: readonly KubeObject[]; readonly needed: readonly KubeObject[] };
  readonly isOwn: (pod: KubeObject) => boolean;
}

export function sightClusters(
  contexts: Contexts,
  { fleet, texts }: Rendering,
  clusters: readonly Cluster[],
): Promise<Map<string, Sighting | ApiError>> {
  const objects = fleet.resources.flatMap(({ object, consumed }) => (consumed ? [] : [object]));
  // A kind that the repo defines is served once its definition is synced, so it must not wait to be seen.
  const definitions = new Definitions(objects);
  const types = distinctTypes(objects);
  const wanted = {
    types: {
      workloads: types.filter((type) => fleet.interpreters.isWatched(type)),
      needed: types.filter((type) => !definitions.of(type)),
    },
    isOwn: ownPodTest([...objects, ...[...texts.keys()].map(({ object }) => object)], fleet.interpreters),
  };
  return inEachCluster(clusters, async (cluster) => sight(new Resources(contexts.clientFor(cluster)), cluster, wanted));
}
