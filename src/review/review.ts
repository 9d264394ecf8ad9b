import { byLocation, isError } from '../base/diagnostics.js';
import type { PipelineResult } from '../render/pipeline.js';
import { type Base, baseDiagnostics } from './base.js';
import type { CheckOutcome } from './check/check.js';
import { checkState, dangersOfChange } from './check/sparing.js';

export interface CheckResult extends CheckOutcome {
  /** False after any error, be it a diagnostic or a finding. */
  readonly ok: boolean;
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
  const findings = [...outcome.findings, ...dangers].sort(byLocation);
  const diagnostics = [...ofRender, ...outcome.diagnostics, ...baseDiagnostics(base)];
  return { rules: outcome.rules, findings, diagnostics, ok: ![...diagnostics, ...findings].some(isError) };
}
