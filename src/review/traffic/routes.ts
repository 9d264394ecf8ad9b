import { sum } from '../../base/collections.js';
import { child, type Json, listAt, objectAt, stringAt, textsAt, valueAt } from '../../base/json.js';
import { describeObject, type KubeObject, type Labels } from '../../model/kube/identity.js';
import { matchesLabels } from '../../model/selectors.js';
import type { IstioConfig } from './istio-config.js';
import type { Pods } from './pods.js';

export interface Destination {
  readonly host: string;
  readonly subset?: string;
  /** A fraction of the route's requests. */
  readonly part: number;
}

/** One way that a request may take. Without destinations it is answered by the proxy, or not followed. */
export interface Route {
  readonly destinations: readonly Destination[];
  readonly unfollowed?: string;
}

export type Source = Pick<Pods, 'namespace' | 'labels'>;

/** Undefined where it depends on the request. */
function matchesRequest(match: Json, source: Source | undefined): boolean | undefined {
  const { name, sourceLabels, sourceNamespace, gateways, ...ofRequest } = objectAt(match, []);
  if (gateways && !textsAt(match, ['gateways']).includes('mesh')) return false;
  if (!source && (sourceLabels ?? sourceNamespace)) return undefined;
  const isFromSource =
    !source ||
    ((sourceNamespace ?? source.namespace) === source.namespace &&
      matchesLabels({ matchLabels: objectAt(sourceLabels, []) as Labels }, source.labels));
  const takesAll = Object.keys(ofRequest).every(
    (key) => key === 'uri' && stringAt(ofRequest, ['uri', 'prefix']) === '/',
  );
  return isFromSource && (takesAll || undefined);
}

function routeOf(route: Json, virtualService: KubeObject, config: IstioConfig): Route {
  const listed = listAt(route, ['route']);
  const weightOf = (one: Json): number => (listed.length === 1 ? 1 : Number(child(one, 'weight') ?? 0));
  const total = sum(listed.map(weightOf));
  const destinations = listed.filter(weightOf).map((one) => ({
    host: config.fullName(stringAt(one, ['destination', 'host']) ?? '', virtualService.metadata.namespace ?? ''),
    subset: stringAt(one, ['destination', 'subset']),
    part: weightOf(one) / total,
  }));
  const beyond = [['delegate'], ['redirect'], ['fault', 'abort']].find((path) => valueAt(route, path));
  return { destinations, unfollowed: beyond && `the ${beyond.join(' ')} in ${describeObject(virtualService)}` };
}

/** Each way that a caller's requests may take, the one for any other request last. */
export function routesOf(
  host: string,
  virtualService: KubeObject | undefined,
  source: Source | undefined,
  config: IstioConfig,
): Route[] {
  const written = ['http', 'tls', 'tcp']
    .map((kind) => listAt(virtualService, ['spec', kind]))
    .find(({ length }) => length > 0);
  const routes: Route[] = [];
  for (const route of written ?? []) {
    const matches = listAt(route, ['match']).map((match) => matchesRequest(match, source));
    if (matches.length > 0 && matches.every((one) => one === false)) continue;
    routes.push(routeOf(route, virtualService as KubeObject, config));
    if (matches.length === 0 || matches.includes(true)) break;
  }
  return routes.length > 0 ? routes : [{ destinations: [{ host, part: 1 }] }];
}
