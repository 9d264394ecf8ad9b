import { groupBy } from '../model/collections.js';
import type { Diagnostics } from '../model/diagnostics.js';
import { Findings } from '../model/findings.js';
import type { Fleet, PropagationPolicy, Resource } from '../model/fleet.js';
import { reportIdleSelectors } from '../model/idle-selectors.js';
import { partsOf, strategyOf } from '../model/policy-parts.js';
import type { ResourceSelector } from '../model/schema/common.js';
import { SelectorIndex } from '../model/selectors.js';
import { didYouMean } from '../model/wording.js';
import { type Demand, demandOf, gangDemandOf } from './demand.js';
import { type Failover, failOver } from './failover.js';
import { type Schedule, Scheduler } from './scheduler.js';
import { reportUnschedulable } from './unplaced.js';
import { isNeverPlaced, type PolicyMatch, rankPolicies } from './winner.js';

/** What the policies say of one resource, before dependencies follow. */
export interface Decision {
  readonly resource: Resource;
  /** The policies that select it, the winner first. */
  readonly matches: readonly PolicyMatch[];
  readonly demand?: Demand;
  /** Absent if no policy selects it, or after an error. */
  readonly schedule?: Schedule;
  readonly failover?: Failover;
}

function checkDependentOverrides(policy: PropagationPolicy, fleet: Fleet, findings: Findings): void {
  for (const { value: name, path } of partsOf(policy.spec.dependentOverrides, ['dependentOverrides'])) {
    const names = fleet.overridePolicies
      .filter(({ namespace }) => namespace === policy.namespace)
      .map((one) => one.name);
    if (names.includes(name)) continue;
    const wanted = policy.namespace ? `OverridePolicy ${policy.namespace}/${name}` : `ClusterOverridePolicy ${name}`;
    findings.error(
      path,
      `dependentOverrides needs a valid ${wanted}`,
      didYouMean(name, names) ?? 'Add it, or remove the name.',
    );
  }
}

function checkSuspension({ spec: { suspension } }: PropagationPolicy, fleet: Fleet, findings: Findings): void {
  if (
    !fleet.settings?.spec.sync &&
    (suspension?.dispatching || suspension?.dispatchingOnClusters?.clusterNames?.length)
  ) {
    findings.error(
      ['suspension'],
      'suspension works through the sync tool, and the Fleet names none',
      "Set the Fleet's spec.sync, or remove suspension.",
    );
  }
}

export function decide(fleet: Fleet, diagnostics: Diagnostics): Decision[] {
  const index = new SelectorIndex(fleet.propagationPolicies);
  const scheduler = new Scheduler(fleet.clusters);
  const used = new Set<ResourceSelector>();

  const decisions = fleet.resources.map((resource): Decision => {
    const { object } = resource;
    const selected = index.matches(object);
    for (const { selector } of selected) used.add(selector);
    const matches = isNeverPlaced(object) ? [] : rankPolicies(object, selected);
    const policy = matches[0]?.policy;
    if (!policy) return { resource, matches };
    const scheduled = diagnostics.attempt(() => {
      const demand =
        demandOf(resource) ?? (strategyOf(policy.spec.placement ?? {}) === 'Gang' ? gangDemandOf(resource) : undefined);
      return { demand, schedule: scheduler.schedule(policy, object, demand) };
    });
    if (scheduled && !scheduled.schedule.assignment)
      reportUnschedulable(resource, policy, scheduled.schedule, diagnostics.inClusters(resource.clusters ?? []));
    return { resource, matches, ...scheduled };
  });

  const byKind = groupBy(fleet.resources, ({ object }) => object.kind);
  for (const policy of fleet.propagationPolicies) {
    const findings = new Findings(policy, diagnostics);
    checkDependentOverrides(policy, fleet, findings);
    checkSuspension(policy, fleet, findings);
    reportIdleSelectors(policy, used, byKind, diagnostics);
  }
  return failOver(fleet, decisions, scheduler, diagnostics);
}
