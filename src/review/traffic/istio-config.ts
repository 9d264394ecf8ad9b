import { getOrCreate } from '../../base/collections.js';
import { child, type Json, type JsonObject, listAt, objectAt, stringAt, textsAt, valueAt } from '../../base/json.js';
import type { KubeObject, Labels } from '../../model/kube/identity.js';
import { matchesHost } from '../../model/kube/network.js';
import type { PlacedObject } from '../../model/placed.js';
import { matchesLabels } from '../../model/selectors.js';
import { isForSidecars } from '../../render/mesh/names/retries.js';
import { ISTIO_NAMESPACE } from '../../render/mesh/services/topology.js';

const homeOf = ({ metadata }: KubeObject): string => metadata.namespace ?? '';

/** Without a namespace, the viewer is any client. */
function isVisible(object: KubeObject, viewer: string | undefined): boolean {
  const exportTo = textsAt(object, ['spec', 'exportTo']);
  return exportTo.length === 0 || exportTo.some((to) => to === '*' || (to === '.' ? homeOf(object) : to) === viewer);
}

/** Objects of one kind by the hosts that they name. */
class ByHost {
  readonly exact = new Map<string, KubeObject[]>();
  private readonly wide: [string, KubeObject][] = [];

  add(host: string, object: KubeObject): void {
    if (host.startsWith('*')) this.wide.push([host, object]);
    else getOrCreate(this.exact, host, () => []).push(object);
  }

  /** Those that name it outright, or else by a wildcard. */
  get(host: string, viewer: string | undefined): KubeObject[] {
    const named = this.exact.get(host)?.filter((object) => isVisible(object, viewer)) ?? [];
    if (named.length > 0) return named;
    return this.wide.flatMap(([pattern, object]) =>
      matchesHost(pattern, host) && isVisible(object, viewer) ? [object] : [],
    );
  }
}

export interface Rule {
  readonly policy: JsonObject;
  /** Of its subset. */
  readonly labels: Labels;
}

/** What one control plane reads, and how Istio picks among it. */
export class IstioConfig {
  private readonly entries = new ByHost();
  private readonly rules = new ByHost();
  private readonly routes = new ByHost();
  private readonly others = new Map<string, KubeObject[]>();
  /** The namespaces whose pods may see something else than any client does. */
  private readonly particular = new Set<string>();
  readonly filters: KubeObject[] = [];

  constructor(
    objects: readonly PlacedObject[],
    private readonly domain: string,
  ) {
    for (const { object, generated } of objects) {
      if (!object.apiVersion.includes('.istio.io/')) continue;
      const home = homeOf(object);
      const hosts = textsAt(object, ['spec', 'hosts']);
      if (object.kind === 'ServiceEntry') for (const host of hosts) this.entries.add(host, object);
      else if (object.kind === 'EnvoyFilter') this.filters.push(object);
      else if (object.kind === 'VirtualService')
        for (const host of isForSidecars(object) ? hosts : []) this.routes.add(this.fullName(host, home), object);
      else if (object.kind === 'DestinationRule')
        this.rules.add(this.fullName(stringAt(object, ['spec', 'host']) ?? '', home), object);
      else getOrCreate(this.others, `${object.kind} ${home}`, () => []).push(object);
      for (const name of [...(generated ? [] : [home]), ...textsAt(object, ['spec', 'exportTo'])])
        this.particular.add(name);
    }
  }

  /** A name without a dot is a Service's in that namespace. */
  fullName(host: string, namespace: string): string {
    return host.includes('.') || host === '*' ? host : `${host}.${namespace}.svc.${this.domain}`;
  }

  /** Undefined where pods in that namespace see what any client does, so that they can share the work. */
  viewerFor(namespace: string | undefined): string | undefined {
    return namespace !== undefined && this.particular.has(namespace) ? namespace : undefined;
  }

  /** Those that any client can call, and that have endpoints. */
  get hosts(): string[] {
    return [...this.entries.exact.keys()]
      .filter((host) => listAt(this.entryFor(host), ['spec', 'endpoints']).length > 0)
      .sort();
  }

  entryFor(host: string, viewer?: string): KubeObject | undefined {
    const all = this.entries.get(host, viewer);
    return all.find((object) => homeOf(object) === viewer) ?? all[0];
  }

  routesFor(host: string, viewer: string | undefined): KubeObject | undefined {
    const all = this.routes.get(host, viewer);
    return all.find((object) => homeOf(object) === viewer) ?? all[0];
  }

  /** From the first namespace that has any: the client's, the service's, then Istio's. Undefined for an unknown subset. */
  ruleFor(host: string, subset: string | undefined, viewer: string | undefined, home: string): Rule | undefined {
    const all = this.rules.get(host, viewer).filter((object) => !valueAt(object, ['spec', 'workloadSelector']));
    const found =
      [viewer, home, ISTIO_NAMESPACE]
        .map((name) => all.filter((object) => homeOf(object) === name))
        .find(({ length }) => length > 0) ?? [];
    const policy = objectAt(
      found.find((object) => valueAt(object, ['spec', 'trafficPolicy'])),
      ['spec', 'trafficPolicy'],
    );
    if (subset === undefined) return { policy, labels: {} };
    const named = found
      .flatMap((object) => listAt(object, ['spec', 'subsets']))
      .find((one) => child(one, 'name') === subset);
    return named === undefined
      ? undefined
      : { policy: { ...policy, ...objectAt(named, ['trafficPolicy']) }, labels: objectAt(named, ['labels']) as Labels };
  }

  private in(kind: string, namespace: string): readonly KubeObject[] {
    return this.others.get(`${kind} ${namespace}`) ?? [];
  }

  authorizationsOf(namespace: string, labels: Labels): KubeObject[] {
    return [...new Set([namespace, ISTIO_NAMESPACE])]
      .flatMap((name) => this.in('AuthorizationPolicy', name))
      .filter((policy) => !['targetRef', 'targetRefs'].some((key) => valueAt(policy, ['spec', key])))
      .filter((policy) =>
        matchesLabels({ matchLabels: objectAt(policy, ['spec', 'selector', 'matchLabels']) as Labels }, labels),
      );
  }

  /** False if a Sidecar keeps a host of some namespace from these pods. */
  isImported(host: string, home: string, namespace: string, labels: Labels): boolean {
    const selectorOf = (sidecar: KubeObject): Json | undefined =>
      valueAt(sidecar, ['spec', 'workloadSelector', 'labels']);
    const own = this.in('Sidecar', namespace);
    const sidecar =
      own.find((one) => selectorOf(one) && matchesLabels({ matchLabels: selectorOf(one) as Labels }, labels)) ??
      [...own, ...this.in('Sidecar', ISTIO_NAMESPACE)].find((one) => !selectorOf(one));
    const imported = listAt(sidecar, ['spec', 'egress']).flatMap((listener) => textsAt(listener, ['hosts']));
    return (
      imported.length === 0 ||
      imported.some((entry) => {
        const [from, pattern = ''] = entry.split('/');
        return ['*', home, home === namespace && '.'].includes(from ?? '') && matchesHost(pattern, host);
      })
    );
  }

  /** An east-west gateway passes the host through on this port. */
  passesThrough(host: string, port: number): boolean {
    return this.in('Gateway', ISTIO_NAMESPACE)
      .flatMap((gateway) => listAt(gateway, ['spec', 'servers']))
      .filter(
        (server) =>
          stringAt(server, ['tls', 'mode']) === 'AUTO_PASSTHROUGH' && valueAt(server, ['port', 'number']) === port,
      )
      .some((server) => textsAt(server, ['hosts']).some((pattern) => matchesHost(pattern.replace(/^.*\//, ''), host)));
  }
}
