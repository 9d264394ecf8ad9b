import { objectAt, stringAt } from '../../../base/json.js';
import { annotationsOf, groupKindOf, type KubeObject, type Labels, labelsOf } from '../../../model/kube/identity.js';

export const CLUSTER_LABEL = 'argocd.argoproj.io/secret-type';

export interface ArgoCluster {
  readonly name: string;
  readonly server: string;
  readonly labels: Labels;
  readonly annotations: Labels;
  /** The repo has a Cluster for it already. */
  readonly isDeclared?: boolean;
}

/** The one that Argo CD runs in, which it knows without a Secret. */
export const IN_CLUSTER: ArgoCluster = {
  name: 'in-cluster',
  server: 'https://kubernetes.default.svc',
  labels: {},
  annotations: {},
};

/** From a Cluster, or from one of Argo CD's Secrets, of whose data only the name and the server are read. */
export function argoClusterOf(object: KubeObject): ArgoCluster | undefined {
  const [labels, annotations] = [labelsOf(object), annotationsOf(object)];
  if (/^Cluster\.(fleetmoor\.dev|cluster\.karmada\.io)$/.test(groupKindOf(object))) {
    const { name } = object.metadata;
    const server =
      stringAt(object, ['spec', 'apiEndpoint']) ??
      (name === IN_CLUSTER.name ? IN_CLUSTER.server : `https://${name}.invalid`);
    return { name, server, labels: { ...labels, [CLUSTER_LABEL]: 'cluster' }, annotations, isDeclared: true };
  }
  if (
    object.kind !== 'Secret' ||
    labels[CLUSTER_LABEL] !== 'cluster' ||
    Object.keys(objectAt(object, ['sops'])).length > 0
  )
    return undefined;
  const [name, server] = ['name', 'server'].map(
    (key) =>
      stringAt(object, ['stringData', key]) ?? Buffer.from(stringAt(object, ['data', key]) ?? '', 'base64').toString(),
  );
  // kubectl's copy of what was applied holds the credential.
  const safe = Object.entries(annotations).filter(([key]) => !key.startsWith('kubectl.kubernetes.io/'));
  return server ? { name: name || server, server, labels, annotations: Object.fromEntries(safe) } : undefined;
}
