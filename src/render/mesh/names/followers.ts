import { getOrCreate, groupBy } from '../../../base/collections.js';
import {
  isObject,
  type Json,
  type JsonObject,
  listAt,
  objectAt,
  stringAt,
  valueAt,
  withValue,
} from '../../../base/json.js';
import { annotationsOf, describeObject, type KubeObject, labelsOf } from '../../../model/kube/identity.js';
import { fitName } from '../../../model/kube/names.js';
import type { PlacedObject } from '../../../model/placed.js';
import { generate, manifest } from '../additions.js';
import { canaryRouting } from '../services/backends.js';
import { IGNORE, type Inventory } from '../services/inventory.js';
import { ISTIO_NAMESPACE, type Topology } from '../services/topology.js';
import type { GlobalHost } from './hosts.js';

/** A user's VirtualService or DestinationRule for a global host. */
export interface Follower {
  /** What each site that it is placed in has, by the site's primary. */
  readonly placedIn: ReadonlyMap<string, PlacedObject>;
  readonly first: PlacedObject;
  readonly copyName: string;
}

function hostOf({ object }: PlacedObject): string | undefined {
  if (object.kind === 'DestinationRule')
    return valueAt(object, ['spec', 'workloadSelector']) ? undefined : stringAt(object, ['spec', 'host']);
  return listAt(object, ['spec', 'hosts']).length === 1 ? stringAt(object, ['spec', 'hosts', 0]) : undefined;
}

function staysHome({ object }: PlacedObject, syncNamespace: string): boolean {
  const exportTo = listAt(object, ['spec', 'exportTo']);
  const isSystem = [ISTIO_NAMESPACE, 'kube-system', syncNamespace].includes(object.metadata.namespace ?? '');
  return isSystem || annotationsOf(object)[IGNORE] === 'true' || (exportTo.length > 0 && !exportTo.includes('*'));
}

/** By host. */
export function followersOf(
  { members, settings }: Topology,
  inventories: ReadonlyMap<string, Inventory>,
): Map<string, Follower[]> {
  const found = new Map<string, Map<string, PlacedObject>>();
  for (const { name, primary } of members.values()) {
    const inventory = inventories.get(name) as Inventory;
    const canaries = new Set(
      inventory
        .all('Rollout.argoproj.io')
        .map((rollout) =>
          inventory.get(
            'networking.istio.io',
            'VirtualService',
            rollout.object.metadata.namespace,
            canaryRouting(rollout).name,
          ),
        ),
    );
    for (const placed of ['VirtualService', 'DestinationRule'].flatMap((kind) =>
      inventory.all(`${kind}.networking.istio.io`),
    )) {
      if (canaries.has(placed) || staysHome(placed, settings.namespace)) continue;
      getOrCreate(found, `${placed.key} ${hostOf(placed) ?? ''}`, () => new Map<string, PlacedObject>()).set(
        primary,
        placed,
      );
    }
  }
  const all = [...found.values()].map((placedIn) => ({ placedIn, first: [...placedIn.values()][0] as PlacedObject }));
  const namesakes = groupBy(all, ({ first: { object } }) => `${object.kind} ${object.metadata.name}`);
  const followers = all.map((one): Follower => {
    const {
      kind,
      metadata: { name, namespace = '' },
    } = one.first.object;
    const keepsName =
      kind === 'DestinationRule' && namesakes.get(`${kind} ${name}`)?.every(({ first }) => first.key === one.first.key);
    return { ...one, copyName: keepsName ? name : fitName(`${namespace}-${name}`, 253) };
  });
  return groupBy(followers, ({ first }) => hostOf(first) ?? '');
}

/** A local Service's name means nothing in another cluster, and a short name something else in another namespace. */
function withGlobalDestinations(value: Json, host: GlobalHost, key = ''): Json {
  if (Array.isArray(value)) return value.map((item) => withGlobalDestinations(item, host, key));
  if (!isObject(value)) return value;
  const target = ['destination', 'mirror'].includes(key) ? stringAt(value, ['host']) : undefined;
  if (target === undefined)
    return Object.fromEntries(
      Object.entries(value).map(([name, inner]) => [name, withGlobalDestinations(inner ?? null, host, name)]),
    );
  const isLocal =
    !target.includes('.') ||
    host.backends.some(({ workload }) => target.endsWith(`.svc.${workload.member.clusterDomain}`));
  return isLocal ? { ...value, host: host.name, port: value.port ? { number: host.port.number } : undefined } : value;
}

function copiedRoutes(object: KubeObject, host: GlobalHost): JsonObject {
  const spec = withGlobalDestinations(objectAt(object, ['spec']), host) as JsonObject;
  const gateways = listAt(spec, ['gateways']).map((name) =>
    typeof name === 'string' && !/^mesh$|[./]/.test(name) ? `${object.metadata.namespace ?? ''}/${name}` : name,
  );
  return gateways.length > 0 ? { ...spec, gateways } : spec;
}

/** Istio keeps only the oldest `trafficPolicy` of a host, so a copied rule gets the same one as the generated rule. */
export function copyOf(
  original: PlacedObject,
  name: string,
  host: GlobalHost,
  namespace: string,
  trafficPolicy: JsonObject,
): PlacedObject {
  const { object, source } = original;
  let spec = object.kind === 'VirtualService' ? copiedRoutes(object, host) : objectAt(object, ['spec']);
  if (spec.trafficPolicy) spec = withValue(spec, ['trafficPolicy'], trafficPolicy);
  const copy = manifest(object.apiVersion, object.kind, namespace, name, spec, { labels: labelsOf(object) });
  return generate(copy, source, `${describeObject(object)} follows ${host.name} to its clients`, original.changes);
}
