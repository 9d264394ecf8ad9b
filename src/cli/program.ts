import { Command, CommanderError } from 'commander';
import { UserError } from '../base/diagnostics.js';
import { packageVersion } from '../base/files/shipped.js';
import { EXIT, printDiagnostics } from './console.js';

export function newProgram(): Command {
  return new Command('fleetmoor')
    .description('Renders one Git repo into a directory per Kubernetes cluster.')
    .version(packageVersion())
    .showHelpAfterError('Add --help to see the usage.')
    .exitOverride();
}

export async function runProgram(program: Command): Promise<void> {
  // A reader such as `head` may close the pipe early.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE') throw error;
    });
  }

  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? EXIT.ok : EXIT.usage;
    } else if (error instanceof UserError) {
      printDiagnostics([error.toDiagnostic()], '.');
      process.exitCode = EXIT.failed;
    } else {
      throw error;
    }
  }
}
