import { compareText, getOrCreate, groupBy } from '../../../base/collections.js';
import { describeLocation, type Diagnostics } from '../../../base/diagnostics.js';
import type { Fleet } from '../../../model/fleet.js';
import { describeObject } from '../../../model/kube/identity.js';
import { type Backend, backendsOf } from './backends.js';
import type { Inventory } from './inventory.js';
import type { Topology } from './topology.js';
import { type Workload, workloadsIn } from './workloads.js';

/** One identity in one env, whatever its namespace in each cluster. */
export interface MeshService {
  readonly identity: string;
  readonly env: string;
  readonly host: string;
  readonly workloads: readonly [Workload, ...Workload[]];
  /** Those with replicas behind them. */
  readonly backends: readonly Backend[];
}

export interface Catalog {
  readonly services: readonly MeshService[];
  readonly byIdentity: ReadonlyMap<string, readonly MeshService[]>;
}

function hostOf({ env, identity, podAnnotations }: Workload, suffix: string): string {
  const host = `${env}.${identity}.${suffix}`;
  return podAnnotations['admiral.io/cname-case-sensitive'] === 'true' ? host : host.toLowerCase();
}

/** Versions of one application mostly share a Service. Where they do not, a cluster can offer only one of each kind. */
function withoutRivals(backends: readonly Backend[], diagnostics: Diagnostics): Backend[] {
  const first = new Map<string, Backend>();
  return backends.filter((backend) => {
    const { workload, variant, service } = backend;
    const rival = getOrCreate(first, `${workload.member.name} ${workload.type} ${variant}`, () => backend);
    if (rival.workload === workload) return true;
    if (rival.service.key !== service.key) {
      const other = `${describeObject(rival.workload.placed.object)} (${describeLocation(rival.workload.placed.source.locate())})`;
      const message = `${describeObject(workload.placed.object)} gets no traffic for ${workload.identity}: ${other} has the same identity and env, and another Service`;
      diagnostics.warn(
        workload.placed.source.locate(),
        message,
        'Let one Service select both, or give one another env.',
      );
    }
    return false;
  });
}

export function catalogOf(
  { interpreters, mesh }: Fleet,
  { members, settings }: Topology,
  inventories: ReadonlyMap<string, Inventory>,
  diagnostics: Diagnostics,
): Catalog {
  const inventoryOf = (cluster: string): Inventory => inventories.get(cluster) as Inventory;
  const sources = new Set(mesh.dependencies.map(({ spec }) => spec.source));
  const workloads = [...members.values()]
    .flatMap((member) => workloadsIn(member, inventoryOf(member.name), settings.identityLabel, interpreters))
    .filter(({ type, identity }) => type !== 'caller' || sources.has(identity));
  // A service's Job often has its labels, and no sidecar on purpose.
  const injected = new Set(workloads.filter(({ hasSidecar }) => hasSidecar).map(({ identity }) => identity));
  for (const { placed, identity, member } of workloads.filter(
    (one) => !one.hasSidecar && !(one.type === 'caller' && injected.has(one.identity)),
  )) {
    const message = `${describeObject(placed.object)} has the identity ${identity} but no sidecar, so it gets no host`;
    const remedy =
      'Turn injection on for the pod or its Namespace in the repo, or annotate the workload with admiral.io/ignore: "true".';
    diagnostics.inClusters([member.name]).warn(placed.source.locate(), message, remedy);
  }
  const grouped = groupBy(
    workloads.filter(({ hasSidecar }) => hasSidecar),
    ({ identity, env }) => `${identity} ${env}`,
  );
  const services = [...grouped]
    .sort(([a], [b]) => compareText(a, b))
    .map(([, inService]): MeshService => {
      const [first] = inService;
      const backends = inService
        .filter(({ hasReplicas, type, placed }) => hasReplicas && type !== 'caller' && !placed.standby)
        .flatMap((one) => backendsOf(one, inventoryOf(one.member.name), diagnostics));
      return {
        identity: first.identity,
        env: first.env,
        host: hostOf(first, settings.suffix),
        workloads: inService,
        backends: withoutRivals(backends, diagnostics),
      };
    });
  return { services, byIdentity: groupBy(services, ({ identity }) => identity) };
}
