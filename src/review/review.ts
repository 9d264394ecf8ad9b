import { byLocation, isError } from '../base/diagnostics.js';
import type { PipelineResult } from '../render/pipeline.js';
import { type Base, baseDiagnostics } from './base.js';
import type { CheckOutcome } from './check/check.js';
import { checkState, dangersOfChange } from './check/sparing.js';
import { courseOfChange } from './rollout/course.js';
import { checkMixedState } from './rollout/mixed-state.js';
import { planOf, type RolloutPlan } from './rollout/plan.js';

export interface CheckResult extends CheckOutcome {
  /** False after any error, be it a diagnostic or a finding. */
  readonly ok: boolean;
  /** With a base, for a fleet that is staged. */
  readonly rollout?: RolloutPlan;
}

export async function checkRendering(
  { rendering, diagnostics: ofRender }: PipelineResult,
  base: Base | undefined,
  now = Date.now(),
): Promise<CheckResult> {
  const earlier = base?.rendering ?? base?.lastGood?.rendering;
  const outcome = rendering
    ? await checkState(rendering, earlier, now)
    : { findings: [], diagnostics: [], rules: new Map() };
  const dangers = rendering && earlier ? dangersOfChange(earlier, rendering) : [];
  const course = courseOfChange(earlier, rendering);
  const findings = [...outcome.findings, ...dangers, ...(course ? await checkMixedState(course, now) : [])].sort(
    byLocation,
  );
  const diagnostics = [...ofRender, ...outcome.diagnostics, ...baseDiagnostics(base)];
  const ok = ![...diagnostics, ...findings].some(isError);
  return { rules: outcome.rules, findings, diagnostics, ok, rollout: course && planOf(course) };
}
