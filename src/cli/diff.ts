import { formatDiff } from '../present/diff-text.js';
import { formatReview } from '../present/review-markdown.js';
import { renderRevision } from '../render/revisions.js';
import { baseDiagnostics, renderMergeBase } from '../review/base.js';
import { diffFleets, isEmpty } from '../review/diff/diff.js';
import { EXIT, type ExitCode, print, printDiagnostics, printJson, wantsColour } from './console.js';

export interface DiffFlags {
  readonly base: string;
  readonly head?: string;
  readonly exitCode?: boolean;
  readonly format: 'text' | 'json' | 'markdown';
}

export async function diffCommand(dir: string, flags: DiffFlags): Promise<ExitCode> {
  const head = await renderRevision(dir, flags.head);
  const base = await renderMergeBase(dir, flags.base, flags.head, head);
  const diagnostics = [...head.diagnostics, ...baseDiagnostics(base)];
  const diff = head.rendering && base.state !== 'broken' ? diffFleets(base.rendering, head.rendering) : undefined;
  printDiagnostics(diagnostics, dir);
  if (flags.format === 'json')
    printJson({ ok: diff !== undefined, base: { commit: base.commit, state: base.state }, ...diff, diagnostics });
  else if (flags.format === 'markdown') print(formatReview(diff, diff?.dangers ?? diagnostics));
  else if (diff) print(formatDiff(diff, wantsColour()));
  return diff && (!flags.exitCode || isEmpty(diff)) ? EXIT.ok : EXIT.failed;
}
