import { valueAt } from '../../../base/json.js';
import type { PropagationPolicy } from '../../../model/fleet.js';
import { ignoresSpreadCounts, partsOf, placementAffinities, strategyOf } from '../../../model/policy-parts.js';
import type { Remarks } from '../../../model/remarks.js';
import type { Placement } from '../../../model/schema/propagation.js';
import { checkSelectors } from './selector-rules.js';

/** Karmada writes a field's default into every policy, so an export has it. */
const WITHOUT_EFFECT: readonly { path: string[]; because: string; byDefault?: unknown }[] = [
  { path: ['association'], byDefault: false, because: 'Karmada itself no longer reads it' },
  { path: ['preemption'], byDefault: 'Never', because: 'every render picks the best policy afresh' },
  {
    path: ['conflictResolution'],
    byDefault: 'Abort',
    because: 'the sync tool takes over an object that is already in a cluster',
  },
  { path: ['activationPreference'], because: 'a change takes effect when it is rendered' },
  { path: ['schedulePriority'], because: 'there is no scheduling queue' },
  { path: ['schedulerName'], byDefault: 'default-scheduler', because: 'there is one scheduler' },
  {
    path: ['placement', 'workloadAffinity'],
    because: 'it depends on the order of scheduling; give the workloads one policy instead',
  },
  ...['application', 'cluster'].map((part) => ({
    path: ['failover', part, 'statePreservation'],
    because: "no workload's status is carried into the repo",
  })),
];

function checkAffinities(placement: Placement, remarks: Remarks): void {
  const terms = partsOf(placement.clusterAffinities, ['placement', 'clusterAffinities']);
  if (placement.clusterAffinity && terms.length > 0) {
    remarks.error(
      ['placement', 'clusterAffinities'],
      'clusterAffinity and clusterAffinities cannot both be set',
      'Make the first a term of the second.',
    );
  }
  const names = new Set<string>();
  for (const { value: term, path } of terms) {
    if (names.has(term.affinityName))
      remarks.error([...path, 'affinityName'], `the affinityName ${term.affinityName} is used twice`, 'Rename one.');
    names.add(term.affinityName);
    if (!term.overflowAffinities?.length) continue;
    const overflow = [...path, 'overflowAffinities'];
    if (!['DynamicWeight', 'Aggregated'].includes(strategyOf(placement))) {
      remarks.error(
        overflow,
        'overflowAffinities needs a strategy that knows about room',
        'Divide replicas by dynamicWeight or Aggregated.',
      );
    }
    if (
      !term.labelSelector &&
      !term.fieldSelector &&
      !term.clusterNames?.length &&
      !(term.exclude ?? term.excludeClusters)?.length
    ) {
      remarks.error(
        overflow,
        'overflowAffinities is on a term that takes every cluster itself',
        "Say which clusters are the term's own.",
      );
    }
  }
}

function checkSpread(placement: Placement, remarks: Remarks): void {
  const constraints = partsOf(placement.spreadConstraints, ['placement', 'spreadConstraints']);
  const seen = new Set<string>();
  for (const { value, path } of constraints) {
    const { spreadByField, spreadByLabel, minGroups = 1, maxGroups = 0 } = value;
    if (spreadByField && spreadByLabel)
      remarks.error(path, 'spreadByField and spreadByLabel cannot both be set', 'Write a constraint for each.');
    if (maxGroups > 0 && maxGroups < minGroups)
      remarks.error([...path, 'maxGroups'], 'maxGroups is below minGroups', 'Raise it, or remove it.');
    const by = spreadByLabel ? `the label ${spreadByLabel}` : (spreadByField ?? 'cluster');
    if (seen.has(by)) remarks.error(path, `spreadConstraints has ${by} twice`, 'Merge the two.');
    seen.add(by);
    if (ignoresSpreadCounts(placement) && (minGroups > 1 || maxGroups > 0)) {
      remarks.warn(
        path,
        'the counts in spreadConstraints are ignored under static weights',
        'Use Duplicated, dynamicWeight or Aggregated, or remove them.',
      );
    }
  }
  const byField = constraints.find(({ value }) => value.spreadByField && value.spreadByField !== 'cluster');
  if (byField && !seen.has('cluster')) {
    remarks.error(
      byField.path,
      'spreadConstraints by region, zone or provider need one by cluster too',
      'Add "- spreadByField: cluster".',
    );
  }
}

function checkTolerations(placement: Placement, remarks: Remarks): void {
  for (const { value, path } of partsOf(placement.clusterTolerations, ['placement', 'clusterTolerations'])) {
    if (
      value.tolerationSeconds !== undefined &&
      value.key &&
      !/^cluster\.karmada\.io\/(unreachable|not-ready)$/.test(value.key)
    ) {
      remarks.warn(
        [...path, 'tolerationSeconds'],
        'tolerationSeconds has no effect: only an observed outage is timed, so this taint is tolerated for good',
        'Remove the field or the toleration.',
      );
    }
  }
}

function checkWeights(placement: Placement, remarks: Remarks): void {
  const preference = placement.replicaScheduling?.weightPreference;
  const strategy = strategyOf(placement);
  const path = ['placement', 'replicaScheduling', 'weightPreference'];
  if (preference?.staticWeightList?.length && strategy !== 'StaticWeight') {
    remarks.warn(
      [...path, 'staticWeightList'],
      `staticWeightList is ignored under ${strategy}`,
      'Remove it, or use Divided and Weighted alone.',
    );
  }
  if (preference?.dynamicWeight && strategy === 'Duplicated') {
    remarks.warn([...path, 'dynamicWeight'], 'dynamicWeight is ignored under Duplicated', 'Remove it, or use Divided.');
  }
}

function checkFailover({ spec, isAck }: PropagationPolicy, remarks: Remarks): void {
  const application = spec.failover?.application;
  if (!application) return;
  const path = ['failover', 'application'];
  if (!spec.propagateDeps && !isAck)
    remarks.error(path, 'failover.application needs propagateDeps', 'Set propagateDeps: true.');
  if (
    application.gracePeriodSeconds !== undefined &&
    !['Gracefully', 'Graciously'].includes(application.purgeMode ?? 'Gracefully')
  ) {
    remarks.error(
      [...path, 'gracePeriodSeconds'],
      'gracePeriodSeconds needs the purgeMode Gracefully',
      'Remove one of the two.',
    );
  }
}

/** What Karmada's webhook refuses beyond the schema, and the fields that mean nothing without a control plane. */
export function checkPropagation(policy: PropagationPolicy, remarks: Remarks): void {
  const { spec } = policy;
  const { placement = {}, resourceSelectors = [], suspension } = spec;
  checkSelectors(policy, placementAffinities(spec), remarks);
  for (const check of [checkAffinities, checkSpread, checkTolerations, checkWeights]) check(placement, remarks);
  checkFailover(policy, remarks);
  if (resourceSelectors.length === 0) {
    remarks[policy.isAck ? 'warn' : 'error'](
      ['resourceSelectors'],
      'resourceSelectors is missing or empty',
      'Say what the policy places.',
    );
  }
  if (spec.preemption === 'Always' && resourceSelectors.some(({ name }) => !name)) {
    remarks.error(['preemption'], 'preemption: Always needs a name in every selector', 'Remove preemption.');
  }
  if (suspension?.dispatching && suspension.dispatchingOnClusters?.clusterNames?.length) {
    remarks.error(
      ['suspension'],
      'suspension cannot have both dispatching and dispatchingOnClusters',
      'Remove one of the two.',
    );
  }
  const { affinity, antiAffinity } = placement.workloadAffinity ?? {};
  if (affinity && affinity.groupByLabelKey === antiAffinity?.groupByLabelKey) {
    remarks.error(
      ['placement', 'workloadAffinity'],
      'workloadAffinity has affinity and antiAffinity on one key',
      'Remove one of the two.',
    );
  }
  for (const { path, because, byDefault } of WITHOUT_EFFECT) {
    const value = valueAt(spec, path);
    if (value === undefined || value === byDefault) continue;
    remarks.warn(path, `${path.join('.')} has no effect: ${because}`, 'Remove the field to silence this.');
  }
}
