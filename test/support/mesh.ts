import { cluster, deployment, object, only, placed, service } from './objects.js';

export function member(name, region = name, mesh = {}) {
  return cluster(name, { region, mesh: { gateway: { address: `${name}.gw.example.com` }, ...mesh } });
}

export function workload(name, { labels, ...pod } = {}) {
  return deployment(`shop/${name}`, {
    labels: { identity: name, 'sidecar.istio.io/inject': 'true', ...labels },
    serviceAccountName: name,
    ...pod,
  });
}

/** A workload with its Service, in these clusters. */
export const app = (name, clusters, { ports, ...pod } = {}) =>
  placed([workload(name, pod), service(`shop/${name}`, ports)], only(...clusters));

export const admiral = (kind, name, identity, spec, labels) =>
  object('admiral.io/v1alpha1', kind, `shop/${name}`, { labels: { identity, ...labels }, spec });

export function calls(source, ...destinations) {
  return object('admiral.io/v1alpha1', 'Dependency', `admiral/${source.replace('*', 'all')}`, {
    spec: { source, destinations },
  });
}

export function weights(identity, byRegion, entry = {}) {
  const target = Object.entries(byRegion).map(([region, weight]) => ({ region, weight }));
  return admiral('GlobalTrafficPolicy', identity, identity, {
    policy: [{ dnsPrefix: 'default', lbType: 1, target, ...entry }],
  });
}

export const istio = (kind, id, spec, more) => object('networking.istio.io/v1', kind, id, { spec, ...more });

export const entryIn = (result, name, host = 'default.orders.global') =>
  result.get(name, 'ServiceEntry', `${host}-se`)?.spec;
export const policyIn = (result, name, host = 'default.orders.global') =>
  result.get(name, 'DestinationRule', `${host}-default-dr`)?.spec.trafficPolicy;
