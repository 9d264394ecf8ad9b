import { Git } from '../git/run.js';
import { describePublication, publishRendering } from '../publish.js';
import { renderRevision } from '../review.js';
import { EXIT, type ExitCode, print, printDiagnostics, printJson } from './console.js';

export interface PublishFlags {
  readonly ref: string;
  readonly remote: string;
  readonly sourceBranch?: string;
  readonly format: 'text' | 'json';
}

export async function publishCommand(
  dir: string,
  { ref, remote, sourceBranch, format }: PublishFlags,
): Promise<ExitCode> {
  const git = new Git(dir);
  const source = await git.commitOf(ref);
  // From the commit and not the work tree, so that the output is what its message says.
  const { rendering, diagnostics } = await renderRevision(dir, source);
  printDiagnostics(diagnostics, dir);
  if (!rendering) return EXIT.failed;
  const result = await publishRendering(git, rendering, { source, remote, sourceBranch });
  if (format === 'json') printJson({ ...result, source });
  else print(`${describePublication(result)}\n`);
  return EXIT.ok;
}
