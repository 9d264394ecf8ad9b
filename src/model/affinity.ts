import type { Cluster, Declaration } from './fleet.js';
import type { ClusterAffinity } from './schema/common.js';
import { matchesLabels } from './selectors.js';

export type ClusterField = 'provider' | 'region' | 'zone';

/** A cluster has one provider and one region at most, but may span zones. */
export function fieldValues({ spec }: Cluster, field: ClusterField): readonly string[] {
  if (field === 'zone' && spec.zones?.length) return spec.zones;
  const value = spec[field];
  return value ? [value] : [];
}

/** ACK One's policies name clusters by their ids. */
export function isNamedIn(names: readonly string[], cluster: Cluster, policy: Declaration<unknown>): boolean {
  const { id } = cluster.spec;
  return names.includes(cluster.name) || (policy.isAck && id !== undefined && names.includes(id));
}

/** Why an affinity leaves a cluster out; undefined if it takes it. */
export function affinityMismatch(
  affinity: ClusterAffinity | undefined,
  cluster: Cluster,
  policy: Declaration<unknown>,
): string | undefined {
  const { exclude = [], excludeClusters = [], labelSelector, fieldSelector, clusterNames = [] } = affinity ?? {};
  if (isNamedIn(exclude, cluster, policy) || isNamedIn(excludeClusters, cluster, policy)) return 'excluded by name';
  if (clusterNames.length > 0 && !isNamedIn(clusterNames, cluster, policy)) return 'not in clusterNames';
  if (labelSelector && !matchesLabels(labelSelector, cluster.labels)) return 'labels do not match the labelSelector';
  const failed = fieldSelector?.matchExpressions?.find(
    ({ key, operator, values }) =>
      fieldValues(cluster, key).some((value) => values.includes(value)) !== (operator === 'In'),
  );
  return failed && `${failed.key} does not match the fieldSelector`;
}
