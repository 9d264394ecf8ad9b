import { isError } from '../../base/diagnostics.js';
import type { Fleet } from '../../model/fleet.js';
import { recordsNewHealth, withHealthOf, withObserved } from '../../model/observed.js';
import { type Rendering, runStages } from '../../render/pipeline.js';
import { type Finding, keysOf } from '../finding.js';
import { type CheckOutcome, dangersOf, runChecks } from './check.js';

// No rule may hold up a failover, and no other change may hide behind one. So the fleet is judged again without it.

function errorLookup(findings: readonly Finding[]): (finding: Finding) => boolean[] {
  const known = new Set(findings.filter(isError).flatMap(keysOf));
  return (finding) => keysOf(finding).map((key) => known.has(key));
}

function spare(findings: readonly Finding[], isSpared: (finding: Finding) => boolean, remedy: string): Finding[] {
  return findings.map((one) => (isError(one) && isSpared(one) ? { ...one, severity: 'warning', remedy } : one));
}

/** Makes warnings of the errors that the same rules do not find once the failover is taken away. */
export function sparingFailover(findings: readonly Finding[], without: readonly Finding[]): Finding[] {
  const standsIn = errorLookup(without);
  const remedy = 'This comes of a failover or a recovery that `status --write` recorded, which no rule holds up.';
  return spare(findings, (finding) => !standsIn(finding).includes(true), remedy);
}

/** What a change from one rendering to another would destroy. */
export function dangersOfChange(base: Rendering, head: Rendering): Finding[] {
  const dangers = dangersOf(base, head);
  if (!dangers.some(isError) || !recordsNewHealth(head.fleet, base.fleet)) return dangers;
  return sparingFailover(dangers, dangersOf(base, runStages(withObserved(head.fleet, base.fleet.observed)).attempt));
}

/** The rules that need no base. With one, a change that records a failover answers for none of the base's errors. */
export async function checkState(head: Rendering, base: Rendering | undefined, now: number): Promise<CheckOutcome> {
  const checkCalm = (fleet: Fleet): Promise<CheckOutcome> =>
    runChecks(runStages(withHealthOf(fleet, undefined)).attempt, now);
  const outcome = await runChecks(head, now);
  const isFailover = base !== undefined && recordsNewHealth(head.fleet, base.fleet);
  let { findings } = outcome;
  if (findings.some(isError) && (isFailover || head.decisions.some(({ failover }) => failover))) {
    const without = await checkCalm(isFailover ? withObserved(head.fleet, base.fleet.observed) : head.fleet);
    findings = sparingFailover(findings, without.findings);
  }
  if (!isFailover || ![...findings, ...outcome.diagnostics].some(isError)) return { ...outcome, findings };

  const before = await checkCalm(base.fleet);
  const wasIn = errorLookup(before.findings);
  const said = new Set(before.diagnostics.map(({ message }) => message));
  const remedy =
    'The base has this error too. Mend it in another change: it does not hold up the failover in this one.';
  return {
    rules: outcome.rules,
    findings: spare(findings, (finding) => !wasIn(finding).includes(false), remedy),
    diagnostics: outcome.diagnostics.map((one) => (said.has(one.message) ? { ...one, severity: 'warning' } : one)),
  };
}
