import { isError } from '../base/diagnostics.js';
import { formatExplanation } from '../present/explain.js';
import { selectClusters } from '../render/render.js';
import { renderRevision } from '../render/revisions.js';
import { Explainer } from '../review/explain/explain.js';
import { EXIT, type ExitCode, print, printDiagnostics, printJson } from './console.js';

export interface ExplainFlags {
  readonly namespace?: string;
  readonly cluster?: string[];
  readonly format: 'text' | 'json';
}

export async function explainCommand(
  target: string,
  dir: string,
  { namespace, cluster = [], format }: ExplainFlags,
): Promise<ExitCode> {
  // An object that cannot be placed is the one most in need of explaining.
  const { rendering, attempt = rendering, diagnostics } = await renderRevision(dir, undefined);
  printDiagnostics(diagnostics.filter(isError), dir);
  if (!attempt) return EXIT.failed;
  const explainer = new Explainer(attempt);
  const objects = explainer
    .find(target, namespace)
    .map((key) => explainer.explain(key, selectClusters(attempt, cluster)));
  if (format === 'json') printJson({ objects });
  else print(objects.map(formatExplanation).join('\n'));
  return rendering ? EXIT.ok : EXIT.failed;
}
