import { getOrCreate } from '../../base/collections.js';
import { byLocation, type Diagnostic, Diagnostics } from '../../base/diagnostics.js';
import { didYouMean } from '../../base/wording.js';
import type { Fleet } from '../../model/fleet.js';
import { describe } from '../../model/kube/identity.js';
import { partsOf } from '../../model/policy-parts.js';
import { Remarks } from '../../model/remarks.js';
import type { Waiver } from '../../model/schema/checks.js';
import type { Rendering } from '../../render/pipeline.js';
import { resourceChecker } from '../capacity.js';
import type { Finding, FindingSink, Observation } from '../finding.js';
import { checkEndpoints } from './calls.js';
import { checkCompanions } from './companions.js';
import { checkDangers } from './dangers.js';
import { allRules, checkDataRules, type RuleInfo } from './data-rules.js';
import { referenceChecker } from './references.js';
import type { Holdings } from './removals.js';
import { checkResilience } from './resilience.js';
import { checkSchemas } from './schemas.js';
import { checkExceptions, checkSyncHazards } from './sync-rules.js';
import { checkWorkloads } from './workload-rules.js';

export interface CheckOutcome {
  readonly findings: readonly Finding[];
  /** Mistakes in the rules and their settings. */
  readonly diagnostics: readonly Diagnostic[];
  readonly rules: ReadonlyMap<string, RuleInfo>;
}

function checkRuleNames({ settings }: Fleet, rules: ReadonlyMap<string, RuleInfo>, diagnostics: Diagnostics): void {
  const { severity = {}, waivers } = settings?.spec.checks ?? {};
  const named = [
    ...Object.keys(severity).map((value) => ({ value, path: ['checks', 'severity', value] })),
    ...partsOf(waivers, ['checks', 'waivers']).map(({ value, path }) => ({
      value: value.rule,
      path: [...path, 'rule'],
    })),
  ];
  for (const { value, path } of named.filter((one) => !rules.has(one.value))) {
    if (settings)
      new Remarks(settings, diagnostics).error(
        path,
        `there is no rule named ${value}`,
        didYouMean(value, rules.keys()) ?? 'The manual lists the rules.',
      );
  }
}

function waives(
  { rule, kind, namespace, name, cluster }: Waiver,
  { subject, ...observed }: Observation,
  inCluster: string,
): boolean {
  const home = subject.namespace && (namespace ?? 'default');
  return (
    rule === observed.rule &&
    kind === subject.kind &&
    name === subject.name &&
    home === subject.namespace &&
    (cluster ?? inCluster) === inCluster
  );
}

/** Gathers observations into findings: one for each object and message, with its clusters. */
function collector(
  { settings }: Fleet,
  rules: ReadonlyMap<string, RuleInfo>,
): { report: FindingSink; findings: () => Finding[] } {
  const { severity: chosen = {}, waivers = [] } = settings?.spec.checks ?? {};
  const found = new Map<string, { observed: Observation; severity: Finding['severity']; clusters: Set<string> }>();
  return {
    report(cluster, observed) {
      const severity = chosen[observed.rule] ?? rules.get(observed.rule)?.severity ?? 'error';
      if (severity === 'off' || waivers.some((waiver) => waives(waiver, observed, cluster))) return;
      getOrCreate(found, `${observed.rule} ${describe(observed.subject)} ${observed.message}`, () => ({
        observed,
        severity,
        clusters: new Set<string>(),
      })).clusters.add(cluster);
    },
    findings: () =>
      [...found.values()]
        .map(({ observed: { rule, subject, message, remedy, locate }, severity, clusters }): Finding => {
          const object = { kind: subject.kind, namespace: subject.namespace, name: subject.name };
          return {
            rule,
            severity,
            message: `${describe(object)}: ${message}`,
            remedy,
            location: locate(),
            object,
            clusters: [...clusters].sort(),
          };
        })
        .sort(byLocation),
  };
}

/** What some built-in rules report, with the Fleet's severities and waivers. */
export function findingsOf(fleet: Fleet, observe: (report: FindingSink) => void): Finding[] {
  const { report, findings } = collector(fleet, allRules([], new Diagnostics()).infos);
  observe(report);
  return findings();
}

/** Only the rules about what a change destroys. */
export function dangersOf(base: Holdings, head: Rendering): Finding[] {
  return findingsOf(head.fleet, (report) => checkDangers(base, head, report));
}

/** The rules that need no base. */
export async function runChecks(rendering: Rendering, now: number): Promise<CheckOutcome> {
  const { fleet, objects, mesh } = rendering;
  const diagnostics = new Diagnostics();
  const { infos: rules, data } = allRules(fleet.checkRules, diagnostics);
  checkRuleNames(fleet, rules, diagnostics);
  const { report, findings } = collector(fleet, rules);

  const distinct = [...rendering.texts.keys()];
  const [bySchema, byData] = [
    await checkSchemas(distinct),
    await checkDataRules(data, distinct, fleet.checkRules, diagnostics),
  ];
  const [checkReferences, checkResources] = [referenceChecker(fleet, report), resourceChecker(fleet, report)];
  for (const cluster of fleet.clusters) {
    const { name } = cluster;
    const here = objects.get(name) ?? [];
    for (const placed of bySchema.size + byData.size > 0 ? here : []) {
      const ofData = byData.get(placed) ?? [];
      // Of a removed version there is no schema, which is no fault in a cluster that still serves it.
      const ofSchema = ofData.some(({ rule }) => rule === 'removed-api') ? [] : (bySchema.get(placed) ?? []);
      for (const observed of [...ofSchema, ...ofData.filter(({ appliesIn }) => appliesIn(cluster))])
        report(name, observed);
    }
    const remotes = mesh.topology.sites.get(name)?.members.filter((member) => member.name !== name) ?? [];
    checkReferences(
      name,
      here,
      remotes.flatMap((remote) => objects.get(remote.name) ?? []),
    );
    checkResources(cluster, here);
  }
  checkWorkloads(fleet, objects, report);
  checkCompanions(fleet, objects, report);
  checkSyncHazards(fleet, objects, report);
  checkExceptions(fleet, now, report);
  checkEndpoints(rendering, report);
  checkResilience(rendering, report, diagnostics);
  return { findings: findings(), diagnostics: diagnostics.list(), rules };
}
