import { saveFile } from '../base/files/save.js';
import { pageData } from '../present/page/data.js';
import { formatPage } from '../present/page/html.js';
import { renderRevision } from '../render/revisions.js';
import { checkRendering } from '../review/review.js';
import { EXIT, type ExitCode, print, printDiagnostics } from './console.js';

export async function reportCommand(dir: string, out: string): Promise<ExitCode> {
  const result = await renderRevision(dir, undefined);
  printDiagnostics(result.diagnostics, dir);
  if (!result.rendering) return EXIT.failed;
  const { diagnostics, findings } = await checkRendering(result, undefined);
  saveFile(out, formatPage(pageData(result.rendering, [...diagnostics, ...findings])));
  print(`Wrote ${out}\n`);
  return EXIT.ok;
}
