import type { Diagnostics } from '../../../base/diagnostics.js';
import { child, type Json, listAt, objectAt, stringAt, valueAt } from '../../../base/json.js';
import { describeObject } from '../../../model/kube/identity.js';
import type { PlacedObject } from '../../../model/placed.js';
import type { Inventory } from './inventory.js';
import type { Workload } from './workloads.js';

/** A service's own host, or the one that a Rollout adds. */
export type Variant = '' | 'preview' | 'canary';

/** A Service that leads to a workload. */
export interface Backend {
  readonly workload: Workload;
  readonly service: PlacedObject;
  readonly variant: Variant;
  readonly port: number;
  /** In lower case. */
  readonly protocol: string;
  readonly weight?: number;
}

export const HTTP_PROTOCOLS = ['grpc-web', 'grpc', 'http2', 'http'];
const PROTOCOL_IN_NAME = /^(grpc-web|grpc|http2|https(?=-|$)|http|(tcp|tls|mongo|mysql|redis)(?=-|$))/;

function protocolOf(port: Json): string {
  const inApp = stringAt(port, ['appProtocol'])?.toLowerCase().replace('kubernetes.io/h2c', 'http2');
  return (
    PROTOCOL_IN_NAME.exec(stringAt(port, ['name']) ?? '')?.[1] ?? PROTOCOL_IN_NAME.exec(inApp ?? '')?.[1] ?? 'http'
  );
}

function backendAt(workload: Workload, service: PlacedObject): Backend[] {
  const ports = listAt(service.object, ['spec', 'ports']).filter(
    (port) => (child(port, 'protocol') ?? 'TCP') === 'TCP',
  );
  const inbound: unknown = workload.podAnnotations['traffic.sidecar.istio.io/includeInboundPorts'];
  const wanted =
    typeof inbound === 'string' && inbound !== '' ? inbound.split(',').map(Number).find(Number.isInteger) : undefined;
  const target = (port: Json): unknown =>
    typeof child(port, 'targetPort') === 'number' ? child(port, 'targetPort') : child(port, 'port');
  // With "*", Istio captures every port, which is as good as no annotation.
  const port = wanted === undefined ? ports[0] : ports.find((one) => target(one) === wanted);
  const number = child(port, 'port');
  return port && typeof number === 'number'
    ? [{ workload, service, variant: '', port: number, protocol: protocolOf(port) }]
    : [];
}

const nameOf = ({ service }: Backend): string => service.object.metadata.name;

/** The VirtualService in which a canary Rollout keeps its weights, and the route within it. */
export function canaryRouting(rollout: PlacedObject): { name?: string; route?: string } {
  const istio = objectAt(rollout.object, ['spec', 'strategy', 'canary', 'trafficRouting', 'istio']);
  const reference = istio.virtualService ?? valueAt(istio, ['virtualServices', 0]);
  return { name: stringAt(reference, ['name']), route: stringAt(reference, ['routes', 0]) };
}

function weightedCanary(stable: Backend, canary: Backend, inventory: Inventory): Backend[] {
  const { placed, namespace } = stable.workload;
  const { name, route } = canaryRouting(placed);
  const routes = listAt(inventory.get('networking.istio.io', 'VirtualService', namespace, name)?.object, [
    'spec',
    'http',
  ]);
  const destinations = listAt(
    route === undefined && routes.length === 1 ? routes[0] : routes.find((one) => child(one, 'name') === route),
    ['route'],
  );
  const weightOf = (backend: Backend): unknown =>
    child(
      destinations.find((one) => stringAt(one, ['destination', 'host']) === nameOf(backend)),
      'weight',
    );
  const weighted = [
    { ...stable, weight: Number(weightOf(stable) ?? 1) },
    { ...canary, weight: Number(weightOf(canary) ?? 0) },
  ].filter(({ weight }) => weight > 0);
  const main = weighted.length === 2 ? weighted : [{ ...(weighted[0] ?? stable), weight: undefined }];
  return [...main, { ...canary, variant: 'canary' }];
}

function rolloutBackends(
  workload: Workload,
  matching: readonly Backend[],
  inventory: Inventory,
): Backend[] | undefined {
  const strategy = objectAt(workload.placed.object, ['spec', 'strategy']);
  const named = (...path: string[]): Backend | undefined =>
    matching.find((one) => nameOf(one) === stringAt(strategy, path));
  const holding = (word: string): Backend | undefined => matching.find((one) => nameOf(one).includes(word));
  if (strategy.blueGreen) {
    const active = stringAt(strategy, ['blueGreen', 'activeService'])
      ? named('blueGreen', 'activeService')
      : holding('active-service');
    const preview = named('blueGreen', 'previewService');
    return active ? [active, ...(preview ? [{ ...preview, variant: 'preview' as const }] : [])] : [];
  }
  const [stable, canary] = [named('canary', 'stableService'), named('canary', 'canaryService')];
  if (stable && canary && valueAt(strategy, ['canary', 'trafficRouting', 'istio']))
    return weightedCanary(stable, canary, inventory);
  const root = holding('root-service') ?? holding('stable-service') ?? stable;
  return root && [root];
}

export function backendsOf(workload: Workload, inventory: Inventory, diagnostics: Diagnostics): Backend[] {
  const matching = inventory
    .servicesWithin(workload.namespace, workload.selector)
    .flatMap((service) => backendAt(workload, service));
  const ofRollout = workload.type === 'rollout' ? rolloutBackends(workload, matching, inventory) : undefined;
  if (ofRollout) return ofRollout;
  const [first, second] = matching;
  if (first && second) {
    const message = `the Services ${nameOf(first)} and ${nameOf(second)} both lead to ${describeObject(workload.placed.object)}; its global host uses the first`;
    diagnostics.warn(
      second.service.source.locate(),
      message,
      'Annotate the one to pass over with admiral.io/ignore: "true".',
    );
  }
  return matching.slice(0, 1);
}
