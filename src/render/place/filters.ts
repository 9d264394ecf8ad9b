import { fieldValues } from '../../model/affinity.js';
import type { Cluster } from '../../model/fleet.js';
import type { ObjectType } from '../../model/kube/definitions.js';
import { labelValue } from '../../model/kube/identity.js';
import type { Taint } from '../../model/schema/cluster.js';
import type { Placement, SpreadConstraint, Toleration } from '../../model/schema/propagation.js';

/** With the taint that Karmada's controller adds for a cluster that reports itself not ready. */
function taintsOf({ spec, status }: Cluster): Taint[] {
  const ready = status?.conditions?.find(({ type }) => type === 'Ready')?.status ?? 'True';
  const key = `cluster.karmada.io/${ready === 'False' ? 'not-ready' : 'unreachable'}`;
  return [...(spec.taints ?? []), ...(ready === 'True' ? [] : [{ key, effect: 'NoSchedule' } as const])];
}

export function tolerates({ key, operator, value = '', effect }: Toleration, taint: Taint): boolean {
  return (
    (!effect || effect === taint.effect) &&
    (!key || key === taint.key) &&
    (operator === 'Exists' || value === (taint.value ?? ''))
  );
}

/** A cluster that reports no APIs is taken to serve all. */
export function servesKind({ status }: Cluster, { apiVersion, kind }: ObjectType): boolean {
  const served = status?.apiEnablements;
  return (
    !served?.length ||
    served.some(
      ({ groupVersion, resources }) => groupVersion === apiVersion && resources?.some((one) => one.kind === kind),
    )
  );
}

export function spreadName({ spreadByField = 'cluster', spreadByLabel }: SpreadConstraint): string {
  return spreadByLabel ? `label ${spreadByLabel}` : spreadByField;
}

/** The groups of a spread constraint that a cluster is in. */
export function groupsOf(
  cluster: Cluster,
  { spreadByField = 'cluster', spreadByLabel }: SpreadConstraint,
): readonly string[] {
  if (!spreadByLabel) return spreadByField === 'cluster' ? [cluster.name] : fieldValues(cluster, spreadByField);
  const value = labelValue(cluster.labels, spreadByLabel);
  return value === undefined ? [] : [value];
}

/** Why a cluster that an affinity takes cannot be used after all; undefined if it can. */
export function obstacleIn(cluster: Cluster, placement: Placement, type: ObjectType | undefined): string | undefined {
  if (cluster.isLeaving) return 'it has a deletionTimestamp';
  const taint = taintsOf(cluster).find(
    (one) =>
      one.effect !== 'PreferNoSchedule' &&
      !placement.clusterTolerations?.some((toleration) => tolerates(toleration, one)),
  );
  if (taint) return `the taint ${taint.key}${taint.value ? `=${taint.value}` : ''}:${taint.effect} is not tolerated`;
  if (type && !servesKind(cluster, type)) return `status.apiEnablements lacks ${type.apiVersion} ${type.kind}`;
  const unmet = placement.spreadConstraints?.find((constraint) => groupsOf(cluster, constraint).length === 0);
  return unmet && `no ${spreadName(unmet)} to spread by`;
}
