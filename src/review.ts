import type { CheckOutcome } from './check/check.js';
import { checkState, dangersOfChange } from './check/sparing.js';
import { byLocation, isError } from './model/diagnostics.js';
import { type Base, baseDiagnostics } from './past.js';
import { type PipelineResult, runPipeline } from './pipeline.js';
import { openFleet } from './source/open.js';

export async function renderRevision(dir: string, revision: string | undefined): Promise<PipelineResult> {
  return runPipeline(await openFleet(dir, revision));
}

export interface CheckResult extends CheckOutcome {
  /** False after any error, be it a diagnostic or a finding. */
  readonly ok: boolean;
}

export async function checkRendering(
  { rendering, diagnostics: ofRender }: PipelineResult,
  base: Base | undefined,
): Promise<CheckResult> {
  const earlier = base?.rendering ?? base?.lastGood?.rendering;
  const outcome = rendering
    ? await checkState(rendering, earlier)
    : { findings: [], diagnostics: [], rules: new Map() };
  const dangers = rendering && earlier ? dangersOfChange(earlier, rendering) : [];
  const findings = [...outcome.findings, ...dangers].sort(byLocation);
  const diagnostics = [...ofRender, ...outcome.diagnostics, ...baseDiagnostics(base)];
  return { rules: outcome.rules, findings, diagnostics, ok: ![...diagnostics, ...findings].some(isError) };
}
