import { memoize } from '../../../base/collections.js';
import { readShipped } from '../../../base/files/shipped.js';
import { parseValues } from '../../../base/yaml/read.js';
import type { PropagationPolicy } from '../../../model/fleet.js';
import type { ClusterAffinity } from '../../../model/schema/common.js';
import type { AffinityTerm, Placement } from '../../../model/schema/propagation.js';

const presetNamed = memoize(
  (name: string) => parseValues(readShipped(`policies/placement/${name}.yaml`))?.[0] as Placement,
);

/** A preset's terms pick by matchExpressions alone, so adding those to an affinity ANDs the two. */
function narrowed(term: AffinityTerm, within: ClusterAffinity): AffinityTerm {
  const matchExpressions = [within, term].flatMap(({ labelSelector }) => labelSelector?.matchExpressions ?? []);
  return { ...within, affinityName: term.affinityName, labelSelector: { ...within.labelSelector, matchExpressions } };
}

/** Fills in a policy's placement from its preset. A field that the policy sets replaces the preset's. */
export function withPreset(policy: PropagationPolicy): PropagationPolicy {
  const own = policy.spec.placement;
  if (!own?.preset) return policy;
  const preset = presetNamed(own.preset);
  const placement: Placement = { ...preset, ...own };
  const { clusterAffinity } = own;
  if (clusterAffinity && preset.clusterAffinities && !own.clusterAffinities) {
    placement.clusterAffinity = undefined;
    placement.clusterAffinities = preset.clusterAffinities.map((term) => narrowed(term, clusterAffinity));
  }
  return { ...policy, spec: { ...policy.spec, placement } };
}
