import { unique } from '../base/collections.js';
import type { Diagnostics } from '../base/diagnostics.js';
import { closestWord, didYouMean } from '../base/wording.js';
import type { Resource } from './fleet.js';
import { partsOf } from './policy-parts.js';
import { Remarks } from './remarks.js';
import type { ResourceSelector } from './schema/common.js';
import { ANY, hasWildcard, type SelectingPolicy } from './selectors.js';

/** What a selector that matches nothing was likely meant to say, if the repo shows it. */
function likelySlip(
  selector: ResourceSelector,
  policy: SelectingPolicy,
  byKind: ReadonlyMap<string, readonly Resource[]>,
): string | undefined {
  const ofKind = byKind.get(selector.kind)?.map(({ object }) => object);
  if (!ofKind) {
    // A kind that the repo has none of yet is ordinary, and many real kinds are the start of another.
    const meant = closestWord(selector.kind, byKind.keys());
    return meant && Math.abs(meant.length - selector.kind.length) <= 2
      ? `Did you mean the kind "${meant}"?`
      : undefined;
  }
  const versions = unique(ofKind.map(({ apiVersion }) => apiVersion));
  if (!versions.includes(selector.apiVersion))
    return `The repo's ${selector.kind} has the apiVersion ${versions.join(' or ')}.`;
  const named = ofKind.filter(({ metadata }) => !selector.name || metadata.name === selector.name);
  if (policy.namespace && named.length > 0 && named.every(({ metadata }) => !metadata.namespace)) {
    return `${selector.kind} is cluster-scoped, so it needs a Cluster${policy.kind}.`;
  }
  if (!selector.name) return undefined;
  const elsewhere = named[0]?.metadata.namespace;
  return elsewhere
    ? `There is one in the namespace ${elsewhere}.`
    : didYouMean(
        selector.name,
        ofKind.map(({ metadata }) => metadata.name),
      );
}

/** Warns of a policy that selects nothing, and of a selector whose name or kind matches nothing. */
export function reportIdleSelectors(
  policy: SelectingPolicy,
  used: ReadonlySet<ResourceSelector>,
  resourcesByKind: ReadonlyMap<string, readonly Resource[]>,
  diagnostics: Diagnostics,
): void {
  const selectors = partsOf(policy.spec.resourceSelectors, ['resourceSelectors']);
  const idle = selectors.filter(({ value }) => !used.has(value));
  for (const { value, path } of idle) {
    const slip = hasWildcard(value) ? undefined : likelySlip(value, policy, resourcesByKind);
    if (!slip && !value.name && idle.length < selectors.length) continue;
    const where = policy.namespace ? ` in the namespace ${policy.namespace}` : '';
    const message = `this selector matches no ${value.kind === ANY ? 'object' : value.kind}${value.name ? ` named ${value.name}` : ''}${where}`;
    new Remarks(policy, diagnostics).warn(path, message, slip ?? 'Correct it, or remove it.');
  }
}
