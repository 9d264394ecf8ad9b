import { object, podTemplate } from '../../support/objects.js';

export const KEEP = { preserveResourcesOnDeletion: true };
export const SUSPENDED = { suspension: { dispatching: true } };

/** A kind in the group example.com that takes any spec. */
export function definition(kind, spec = { type: 'object', 'x-kubernetes-preserve-unknown-fields': true }) {
  const plural = `${kind.toLowerCase()}s`;
  const schema = { openAPIV3Schema: { type: 'object', properties: { spec } } };
  return object('apiextensions.k8s.io/v1', 'CustomResourceDefinition', `${plural}.example.com`, {
    spec: {
      group: 'example.com',
      scope: 'Namespaced',
      names: { kind, plural },
      versions: [{ name: 'v1', served: true, storage: true, schema }],
    },
  });
}

export const custom = (kind, id, spec = { size: 1 }) => object('example.com/v1', kind, id, { spec });

export const job = (id, { image = 'app:1', annotations, ...spec } = {}) =>
  object('batch/v1', 'Job', id, {
    annotations,
    spec: { template: podTemplate('job', { restartPolicy: 'Never', container: { image } }), ...spec },
  });

/** The sync tools' objects as the first release wrote them, for the Pull cluster edge and the Push cluster east. */
export function firstReleaseObjects(isArgo, fleet, url) {
  const path = (cluster) => `rendered/clusters/${cluster}`;
  if (!isArgo) {
    return ['edge', 'east'].flatMap((cluster) => [
      object('source.toolkit.fluxcd.io/v1', 'GitRepository', `flux-system/${fleet}-${cluster}`, {
        spec: { interval: '1m', url, ref: { branch: 'output' } },
      }),
      object('kustomize.toolkit.fluxcd.io/v1', 'Kustomization', `flux-system/${fleet}-${cluster}`, {
        spec: {
          interval: '10m',
          retryInterval: '1m',
          sourceRef: { kind: 'GitRepository', name: `${fleet}-${cluster}` },
          path: `./${path(cluster)}`,
          prune: true,
          deletionPolicy: 'Orphan',
          kubeConfig: cluster === 'east' ? { secretRef: { name: 'east-kubeconfig' } } : undefined,
        },
      }),
    ]);
  }
  const spec = (folder, destination) => ({
    project: 'default',
    source: { repoURL: url, targetRevision: 'output', path: folder },
    destination,
    syncPolicy: {
      automated: { prune: true, selfHeal: true },
      syncOptions: ['ServerSideApply=true', 'RespectIgnoreDifferences=true'],
    },
  });
  return [
    object('argoproj.io/v1alpha1', 'Application', `argocd/${fleet}-edge`, {
      spec: spec(path('edge'), { server: 'https://kubernetes.default.svc' }),
    }),
    object('argoproj.io/v1alpha1', 'ApplicationSet', `argocd/${fleet}`, {
      spec: {
        goTemplate: true,
        goTemplateOptions: ['missingkey=error'],
        generators: [{ list: { elements: [{ cluster: 'east', name: `${fleet}-east`, path: path('east') }] } }],
        syncPolicy: { preserveResourcesOnDeletion: true },
        template: { metadata: { name: '{{ .name }}' }, spec: spec('{{ .path }}', { name: '{{ .cluster }}' }) },
      },
    }),
  ];
}
