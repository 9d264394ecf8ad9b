import type { Path } from '../../../base/json.js';
import { type Part, partsOf } from '../../../model/policy-parts.js';
import type { Remarks } from '../../../model/remarks.js';
import type { ClusterAffinity, LabelSelector } from '../../../model/schema/common.js';
import type { SelectingPolicy } from '../../../model/selectors.js';

function checkLabelSelector(selector: LabelSelector | undefined, owner: Path, remarks: Remarks): void {
  for (const { value, path } of partsOf(selector?.matchExpressions, [...owner, 'labelSelector', 'matchExpressions'])) {
    const takesValues = value.operator === 'In' || value.operator === 'NotIn';
    if (takesValues === Boolean(value.values?.length)) continue;
    if (takesValues) remarks.error(path, `the operator ${value.operator} needs values`, 'List at least one.');
    else remarks.error(path, `the operator ${value.operator} takes no values`, 'Remove them, or use In or NotIn.');
  }
}

/** The rules that propagation and override policies share. */
export function checkSelectors(
  policy: SelectingPolicy,
  affinities: readonly Part<ClusterAffinity>[],
  remarks: Remarks,
): void {
  for (const { value, path } of affinities) checkLabelSelector(value.labelSelector, path, remarks);
  for (const { value, path } of partsOf(policy.spec.resourceSelectors, ['resourceSelectors'])) {
    checkLabelSelector(value.labelSelector, path, remarks);
    if (/\*.|[^/]\*/.test(value.apiVersion) || /\*.|.\*/.test(value.kind))
      remarks.warn(path, 'a wildcard must stand alone, so this matches nothing', 'Write "*", or apps/* for a group.');
    if (value.name && value.labelSelector) {
      remarks.warn([...path, 'labelSelector'], 'labelSelector is ignored beside a name', 'Remove one of the two.');
    }
    if (policy.namespace && value.namespace && value.namespace !== policy.namespace) {
      const message = `a selector names the namespace ${value.namespace}, which this policy cannot see`;
      const remedy = `Move the policy there, or make it a Cluster${policy.kind}.`;
      remarks[policy.isAck ? 'warn' : 'error']([...path, 'namespace'], message, remedy);
    }
  }
}
