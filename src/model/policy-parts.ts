import type { Path } from '../base/json.js';
import type { ClusterAffinity } from './schema/common.js';
import type { Overriders, OverrideSpec } from './schema/override.js';
import type { Placement, PropagationSpec } from './schema/propagation.js';

/** A part of a declaration, with its path below `spec`. */
export interface Part<T> {
  readonly value: T;
  readonly path: Path;
}

export function partsOf<T>(list: readonly T[] | undefined, path: Path): Part<T>[] {
  return (list ?? []).map((value, index) => ({ value, path: [...path, index] }));
}

/** The deprecated top-level fields act as one rule. */
export function overrideRules(spec: OverrideSpec): Part<{ targetCluster?: ClusterAffinity; overriders: Overriders }>[] {
  const { overrideRules: rules, targetCluster, overriders } = spec;
  if (rules?.length || !overriders) return partsOf(rules, ['overrideRules']);
  return [{ value: { targetCluster, overriders }, path: [] }];
}

export function overrideAffinities(spec: OverrideSpec): Part<ClusterAffinity>[] {
  return overrideRules(spec).map(({ value, path }) => ({
    value: value.targetCluster ?? {},
    path: [...path, 'targetCluster'],
  }));
}

export function placementAffinities({ placement = {} }: PropagationSpec): Part<ClusterAffinity>[] {
  const terms = partsOf(placement.clusterAffinities, ['placement', 'clusterAffinities']);
  const weights = placement.replicaScheduling?.weightPreference?.staticWeightList;
  return [
    { value: placement.clusterAffinity ?? {}, path: ['placement', 'clusterAffinity'] },
    ...terms,
    ...terms.flatMap(({ value, path }) => partsOf(value.overflowAffinities, [...path, 'overflowAffinities'])),
    ...partsOf(weights, ['placement', 'replicaScheduling', 'weightPreference', 'staticWeightList']).map(
      ({ value, path }) => ({
        value: value.targetCluster,
        path: [...path, 'targetCluster'],
      }),
    ),
  ];
}

export type Strategy = 'Duplicated' | 'StaticWeight' | 'DynamicWeight' | 'Aggregated' | 'Gang';

export function strategyOf({ replicaScheduling: scheduling }: Placement): Strategy {
  if (scheduling?.customSchedulingType === 'Gang') return 'Gang';
  if (!scheduling || scheduling.replicaSchedulingType === 'Duplicated') return 'Duplicated';
  if (scheduling.replicaDivisionPreference === 'Aggregated') return 'Aggregated';
  return scheduling.weightPreference?.dynamicWeight ? 'DynamicWeight' : 'StaticWeight';
}

/** Karmada's rule, which an empty `weightPreference` escapes. */
export function ignoresSpreadCounts(placement: Placement): boolean {
  const preference = placement.replicaScheduling?.weightPreference;
  return strategyOf(placement) === 'StaticWeight' && (!preference || Boolean(preference.staticWeightList?.length));
}
