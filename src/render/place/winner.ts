import { byName } from '../../base/collections.js';
import type { PropagationPolicy, Resource } from '../../model/fleet.js';
import { groupKindOf, type KubeObject, labelsOf } from '../../model/kube/identity.js';
import { ANY, bestPerPolicy, type SelectorMatch } from '../../model/selectors.js';

export type PolicyMatch = SelectorMatch<PropagationPolicy>;

const SKIP_AUTO_PROPAGATION = 'namespace.karmada.io/skip-auto-propagation';

export function isSystemNamespace(namespace: string | undefined): boolean {
  return namespace !== undefined && /^(kube-|karmada-es-|karmada-(system|cluster)$)/.test(namespace);
}

/** Events and Leases are a cluster's own working state. */
export function isNeverPlaced(object: KubeObject): boolean {
  return (
    ['Event', 'Event.events.k8s.io'].includes(groupKindOf(object)) || object.apiVersion === 'coordination.k8s.io/v1'
  );
}

export function hasOptedOut(object: KubeObject): boolean {
  return groupKindOf(object) === 'Namespace' && labelsOf(object)[SKIP_AUTO_PROPAGATION]?.toLowerCase() === 'true';
}

/** A Namespace needs no policy. */
export function goesEverywhere(object: KubeObject): boolean {
  const { name } = object.metadata;
  return groupKindOf(object) === 'Namespace' && name !== 'default' && !isSystemNamespace(name) && !hasOptedOut(object);
}

/** It goes to each cluster that it exists for, unless a policy takes it. */
export function needsNoPolicy({ pinned, yielded, consumed }: Resource): boolean {
  return pinned === true || yielded !== undefined || consumed === 'input';
}

/**
 * The policies that may place an object, the winner first. A system namespace must be named outright, and so must the
 * kind of what a release yields.
 */
export function rankPolicies(
  { object, pinned, yielded, consumed }: Resource,
  matches: readonly PolicyMatch[],
): PolicyMatch[] {
  if (pinned || consumed === 'input' || isNeverPlaced(object)) return [];
  const guarded = isSystemNamespace(object.metadata.namespace);
  const allowed = matches.filter(
    ({ policy, selector }) =>
      (!guarded || policy.namespace || selector.namespace) && !(yielded && selector.kind === ANY),
  );
  return bestPerPolicy(allowed).sort(
    (a, b) =>
      Number(b.policy.namespace !== undefined) - Number(a.policy.namespace !== undefined) ||
      (b.policy.spec.priority ?? 0) - (a.policy.spec.priority ?? 0) ||
      b.rank - a.rank ||
      byName(a.policy, b.policy),
  );
}
