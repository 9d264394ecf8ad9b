// Small manifests and declarations. A name may be "namespace/name".
export function object(apiVersion, kind, id, { labels, annotations, ...rest } = {}) {
  const [name, namespace] = id.split('/').reverse();
  return { apiVersion, kind, metadata: { name, namespace, labels, annotations }, ...rest };
}

export const fleet = (spec) => object('fleetmoor.dev/v1alpha1', 'Fleet', 'shop', { spec });
export const synced = (sync, more = {}) => fleet({ sync, git: { url: 'https://git.example.com/fleet.git' }, ...more });

export function cluster(name, { labels, pods, status, ...spec } = {}) {
  const summary = pods === undefined ? undefined : { resourceSummary: { allocatable: { pods } } };
  return object('fleetmoor.dev/v1alpha1', 'Cluster', name, { labels, spec, status: status ?? summary });
}

export const configMap = (id, data = { key: 'value' }) => object('v1', 'ConfigMap', id, { data });
export const namespace = (name, more) => object('v1', 'Namespace', name, more);

export function podTemplate(app, { container, labels, annotations, ...pod } = {}) {
  return {
    metadata: { labels: { app, ...labels }, annotations },
    spec: { containers: [{ name: 'main', image: 'app:1', ...container }], ...pod },
  };
}

export function deployment(id, { replicas, ...pod } = {}) {
  const app = id.split('/').at(-1);
  return object('apps/v1', 'Deployment', id, {
    spec: { replicas, selector: { matchLabels: { app } }, template: podTemplate(app, pod) },
  });
}

export function service(id, ports = [{ name: 'http', port: 8080 }], more = {}) {
  return object('v1', 'Service', id, { spec: { selector: { app: id.split('/').at(-1) }, ports }, ...more });
}

export function autoscaler(id, name) {
  return object('autoscaling/v2', 'HorizontalPodAutoscaler', id, {
    spec: { scaleTargetRef: { apiVersion: 'apps/v1', kind: 'Deployment', name }, maxReplicas: 9 },
  });
}

export const selectorsOf = (objects) =>
  objects.map(({ apiVersion, kind, metadata: { name, namespace } }) => ({ apiVersion, kind, name, namespace }));

export const ACK = 'policy.one.alibabacloud.com/v1alpha1';

/** The objects, and a policy that names each. */
export function placed(objects, placement = {}, { apiVersion = 'policy.karmada.io/v1alpha1', ...spec } = {}) {
  const name = `${objects[0].kind}-${objects[0].metadata.name}`.toLowerCase().replace(/[^a-z0-9]/g, '-');
  return [
    ...objects,
    object(apiVersion, 'ClusterPropagationPolicy', name, {
      spec: { resourceSelectors: selectorsOf(objects), placement, ...spec },
    }),
  ];
}

export const only = (...clusterNames) => ({ clusterAffinity: { clusterNames } });

export function overriding(
  objects,
  overriders,
  { name = 'tweak', clusters, apiVersion = 'policy.karmada.io/v1alpha1' } = {},
) {
  const overrideRules = [{ targetCluster: clusters && { clusterNames: clusters }, overriders }];
  return object(apiVersion, 'ClusterOverridePolicy', name, {
    spec: { resourceSelectors: selectorsOf(objects), overrideRules },
  });
}
