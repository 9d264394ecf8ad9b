import { type Command, Option } from 'commander';
import type { JoinOptions } from '../clusters/membership/join.js';
import { clusterName, filled, fleetFolder, format, numberIn, outputRemote, repeated } from './arguments.js';
import type { DriftFlags } from './drift.js';
import type { StatusFlags } from './status.js';

export function reaching(command: Command): Command {
  // A proxy that hangs, or a helper's own child, cannot be stopped from here, and would keep the process alive.
  const leave = (): void => void process.stdout.write('', () => setTimeout(() => process.exit(), 1000).unref());
  return command
    .option('--kubeconfig <file>', '(default: KUBECONFIG, or ~/.kube/config)', filled)
    .option('--timeout <seconds>', 'for each request', numberIn(0.1, 600), 15)
    .hook('postAction', leave);
}

/** The commands that are about live clusters. They write only to the repo. */
export function addLiveCommands(program: Command): void {
  reaching(program.command('join'))
    .description('declare a live cluster')
    .argument('<name>', 'its name in the fleet', clusterName)
    .addArgument(fleetFolder())
    .option('--context <name>', '(default: the one of that name, or else the current one)', filled)
    .addOption(
      new Option('--mode <mode>', 'push (the default): a hub syncs it; pull: it syncs itself').choices([
        'push',
        'pull',
      ]),
    )
    .action(async (name: string, dir: string, flags: JoinOptions) => {
      process.exitCode = await (await import('./join.js')).joinCommand(name, dir, flags);
    });

  program
    .command('unjoin')
    .description("remove a cluster's declaration")
    .argument('<name>', 'the cluster', filled)
    .addArgument(fleetFolder())
    .option('--dry-run', 'only say what would be orphaned')
    .action(async (name: string, dir: string, { dryRun = false }: { dryRun?: boolean }) => {
      process.exitCode = await (await import('./unjoin.js')).unjoinCommand(name, dir, dryRun);
    });

  reaching(program.command('status'))
    .description("show the live clusters' health and capacity")
    .addArgument(fleetFolder())
    .option('--cluster <name>', 'only this cluster; may be repeated', repeated)
    .addOption(new Option('--write', 'record what a render should know, failover included').conflicts('cluster'))
    .option('--accept-root <peer>', "with --write: trust this peer's new root certificate", repeated)
    .addOption(outputRemote())
    .addOption(format())
    .action(async (dir: string, flags: StatusFlags) => {
      process.exitCode = await (await import('./status.js')).statusCommand(dir, flags);
    });

  reaching(program.command('drift'))
    .description('compare the live objects with the rendered ones')
    .addArgument(fleetFolder())
    .option('--cluster <name>', 'only this cluster; may be repeated', repeated)
    .option('--exit-code', 'exit 1 if anything has drifted')
    .addOption(outputRemote())
    .addOption(format())
    .action(async (dir: string, flags: DriftFlags) => {
      process.exitCode = await (await import('./drift.js')).driftCommand(dir, flags);
    });
}
