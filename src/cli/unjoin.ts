import { unjoinCluster } from '../clusters/membership/unjoin.js';
import { formatUnjoined } from '../present/membership.js';
import { EXIT, type ExitCode, print, printDiagnostics } from './console.js';

export async function unjoinCommand(name: string, dir: string, dryRun: boolean): Promise<ExitCode> {
  const { unjoined, diagnostics } = await unjoinCluster(dir, name, dryRun);
  if (unjoined) print(formatUnjoined(unjoined, dryRun));
  // What is left to mend is no failure of this command.
  printDiagnostics(
    unjoined
      ? diagnostics.map((one) => ({
          ...one,
          severity: 'warning',
          message: `without ${name}, the fleet does not render: ${one.message}`,
        }))
      : diagnostics,
    dir,
  );
  return unjoined ? EXIT.ok : EXIT.failed;
}
