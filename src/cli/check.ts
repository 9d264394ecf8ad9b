import { packageVersion } from '../base/files/shipped.js';
import { formatFindings, toSarif } from '../present/findings.js';
import { renderRevision } from '../render/revisions.js';
import { renderMergeBase } from '../review/base.js';
import { checkRendering } from '../review/review.js';
import { EXIT, type ExitCode, print, printDiagnostics, printJson } from './console.js';

export interface CheckFlags {
  readonly base?: string;
  readonly format: 'text' | 'json' | 'sarif';
}

export async function checkCommand(dir: string, { base, format }: CheckFlags): Promise<ExitCode> {
  const head = await renderRevision(dir, undefined);
  const result = await checkRendering(
    head,
    base === undefined ? undefined : await renderMergeBase(dir, base, undefined, head),
  );
  const { ok, diagnostics, findings, rollout } = result;
  printDiagnostics(diagnostics, dir);
  if (format === 'text') print(formatFindings(result, dir));
  else printJson(format === 'json' ? { ok, diagnostics, findings, rollout } : toSarif(result, dir, packageVersion()));
  return ok ? EXIT.ok : EXIT.failed;
}
