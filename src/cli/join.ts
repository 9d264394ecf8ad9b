import { joinCluster, type JoinOptions } from '../clusters/membership/join.js';
import { formatJoined } from '../present/membership.js';
import { EXIT, type ExitCode, print, printDiagnostics } from './console.js';

export async function joinCommand(name: string, dir: string, options: JoinOptions): Promise<ExitCode> {
  const { joined, diagnostics } = await joinCluster(dir, name, options);
  printDiagnostics(diagnostics, dir);
  if (joined) print(formatJoined(joined));
  return joined ? EXIT.ok : EXIT.failed;
}
