import type { Diagnostics } from '../../base/diagnostics.js';
import { isObject, type Json } from '../../base/json.js';
import type { Interpreters } from '../../model/interpreters.js';
import { isBuiltIn } from '../../model/kube/definitions.js';
import { describe, describeObject } from '../../model/kube/identity.js';
import { strategyOf } from '../../model/policy-parts.js';
import type { Decision } from './decision.js';

function hasCount(value: Json | undefined): boolean {
  if (Array.isArray(value)) return value.some(hasCount);
  return (
    isObject(value) &&
    Object.entries(value).some(
      ([key, inner]) =>
        (/^(replicas|replicaCount|instances)$/.test(key) && typeof inner === 'number') || hasCount(inner),
    )
  );
}

/** A Divided policy also carries Services and the like, of which nobody expects a share. */
export function reportUndivided(
  decisions: readonly Decision[],
  interpreters: Interpreters,
  diagnostics: Diagnostics,
): void {
  const dividing = new Set(decisions.flatMap(({ demand, matches }) => (demand ? [matches[0]?.policy] : [])));
  for (const { resource, matches, schedule } of decisions) {
    const [{ object }, policy] = [resource, matches[0]?.policy];
    if (!policy || (schedule?.assignment?.shares.size ?? 0) < 2 || interpreters.of(object)?.replicas) continue;
    if (['Duplicated', 'Gang'].includes(strategyOf(policy.spec.placement ?? {}))) continue;
    const isCustom = !isBuiltIn(object);
    const runsPods = interpreters.podSpecsOf(object).length > 0 || interpreters.of(object)?.parts !== undefined;
    const looksCounted = object.kind !== 'CustomResourceDefinition' && hasCount(object.spec);
    if (!runsPods && !looksCounted && (!isCustom || dividing.has(policy))) continue;
    const otherwise = resource.consumed
      ? 'To divide what it yields, select that by its kind.'
      : 'If it has a count that can be shared out, declare a ResourceInterpreter.';
    diagnostics.warn(
      resource.locate(),
      `${describeObject(object)} cannot be divided, so each cluster that ${describe(policy)} picks gets a whole copy`,
      `Give it a policy that is not Divided, or one with a single cluster.${isCustom ? ` ${otherwise}` : ''}`,
    );
  }
}
