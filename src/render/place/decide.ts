import { groupBy, memoize } from '../../base/collections.js';
import type { Diagnostics } from '../../base/diagnostics.js';
import { didYouMean } from '../../base/wording.js';
import type { Cluster, Fleet, PropagationPolicy } from '../../model/fleet.js';
import { reportIdleSelectors } from '../../model/idle-selectors.js';
import { autoscaledAmong } from '../../model/kube/autoscalers.js';
import { partsOf, strategyOf } from '../../model/policy-parts.js';
import { Remarks } from '../../model/remarks.js';
import type { ResourceSelector } from '../../model/schema/common.js';
import { SelectorIndex } from '../../model/selectors.js';
import type { Decision } from './decision.js';
import { demandOf, gangDemandOf } from './demand.js';
import { failOver } from './failover.js';
import { type Barred, Scheduler } from './scheduler.js';
import { reportUnschedulable } from './unplaced.js';
import { rankPolicies } from './winner.js';

function checkDependentOverrides(policy: PropagationPolicy, fleet: Fleet, remarks: Remarks): void {
  for (const { value: name, path } of partsOf(policy.spec.dependentOverrides, ['dependentOverrides'])) {
    const names = fleet.overridePolicies
      .filter(({ namespace }) => namespace === policy.namespace)
      .map((one) => one.name);
    if (names.includes(name)) continue;
    const wanted = policy.namespace ? `OverridePolicy ${policy.namespace}/${name}` : `ClusterOverridePolicy ${name}`;
    remarks.error(
      path,
      `dependentOverrides needs a valid ${wanted}`,
      didYouMean(name, names) ?? 'Add it, or remove the name.',
    );
  }
}

function checkSuspension({ spec: { suspension } }: PropagationPolicy, fleet: Fleet, remarks: Remarks): void {
  if (
    !fleet.settings?.spec.sync &&
    (suspension?.dispatching || suspension?.dispatchingOnClusters?.clusterNames?.length)
  ) {
    remarks.error(
      ['suspension'],
      'suspension works through the sync tool, and the Fleet names none',
      "Set the Fleet's spec.sync, or remove suspension.",
    );
  }
}

/** By key. A policy shares out a release's object among that release's clusters, as only they have values for it. */
function releaseBounds({ resources, clusters }: Fleet): (key: string) => Barred {
  const byKey = groupBy(
    resources.filter(({ yielded }) => yielded),
    ({ key }) => key,
  );
  const barred = { reason: 'its release does not go there' };
  return memoize((key) => {
    const isOutside = ({ name }: Cluster): boolean => !byKey.get(key)?.some((variant) => variant.clusters?.has(name));
    return new Map(clusters.filter(isOutside).map(({ name }) => [name, barred]));
  });
}

export function decidePlacement(fleet: Fleet, diagnostics: Diagnostics): Decision[] {
  const index = new SelectorIndex(fleet.propagationPolicies);
  const scheduler = new Scheduler(fleet.clusters);
  const used = new Set<ResourceSelector>();
  const outsideOf = releaseBounds(fleet);
  const { interpreters } = fleet;
  const autoscaled = autoscaledAmong(fleet.resources.map(({ object }) => object));

  const decisions = fleet.resources.map((resource): Decision => {
    const { object } = resource;
    const selected = index.matches(object, resource.yielded?.stem);
    for (const { selector } of selected) used.add(selector);
    const matches = rankPolicies(resource, selected);
    const policy = matches[0]?.policy;
    if (!policy) return { resource, matches };
    const outside = resource.yielded && outsideOf(resource.key);
    const scheduled = diagnostics.attempt(() => {
      const demand =
        demandOf(resource, interpreters, autoscaled.has(resource.key)) ??
        (strategyOf(policy.spec.placement ?? {}) === 'Gang' ? gangDemandOf(resource, interpreters) : undefined);
      return { demand, schedule: scheduler.schedule(policy, resource.consumed ? undefined : object, demand, outside) };
    });
    if (scheduled && !scheduled.schedule.assignment)
      reportUnschedulable(resource, policy, scheduled.schedule, diagnostics.inClusters(resource.clusters ?? []));
    return { resource, matches, outside, ...scheduled };
  });

  const byKind = groupBy(fleet.resources, ({ object }) => object.kind);
  for (const policy of fleet.propagationPolicies) {
    const remarks = new Remarks(policy, diagnostics);
    checkDependentOverrides(policy, fleet, remarks);
    checkSuspension(policy, fleet, remarks);
    reportIdleSelectors(policy, used, byKind, diagnostics);
  }
  return failOver(fleet, decisions, scheduler, diagnostics);
}
