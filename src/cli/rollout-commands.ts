import type { Command } from 'commander';
import type { Order } from '../deliver/rollout/rollout.js';
import { filled, fleetFolder, format, outputRemote, sourceBranch } from './arguments.js';
import { reaching } from './live-commands.js';
import type { RolloutFlags } from './rollout.js';

const NO_REASON = 'no reason was given';

export function addRolloutCommands(program: Command): void {
  const parent = reaching(program.command('rollout'))
    .description('show where each cluster stands in a staged rollout, or move it')
    .addArgument(fleetFolder())
    .addOption(outputRemote())
    .addOption(sourceBranch())
    .addOption(format())
    .configureHelp({ showGlobalOptions: true });
  const run = async (dir: string, order: Order): Promise<void> => {
    process.exitCode = await (await import('./rollout.js')).rolloutCommand(dir, order, parent.opts<RolloutFlags>());
  };
  const verb = (usage: string, description: string): Command =>
    parent.command(usage).description(description).addArgument(fleetFolder());

  parent.action((dir: string) => run(dir, { verb: 'show' }));
  verb('advance', 'look at the clusters, and take the next step if the gate allows it').action((dir: string) =>
    run(dir, { verb: 'advance' }),
  );
  verb('approve <wave>', 'let a wave in')
    .requiredOption('--commit <revision>', 'the commit that is being rolled out', filled)
    .action((wave: string, dir: string, { commit }: { commit: string }) => run(dir, { verb: 'approve', wave, commit }));
  verb('halt', 'take no step until resume')
    .option('--reason <text>', 'for the record', filled)
    .action((dir: string, { reason = NO_REASON }: { reason?: string }) => run(dir, { verb: 'halt', reason }));
  verb('resume', 'lift a halt or an abort').action((dir: string) => run(dir, { verb: 'resume' }));
  verb('abort', 'go back to where the rollout began')
    .option('--reason <text>', 'for the record', filled)
    .action((dir: string, { reason = NO_REASON }: { reason?: string }) => run(dir, { verb: 'abort', reason }));
  verb('hotfix <commit>', "give every cluster one merged commit's changes, and nothing else").action(
    (commit: string, dir: string) => run(dir, { verb: 'hotfix', commit }),
  );
  verb('skip', 'take the next step by hand, past its gate and its approval')
    .requiredOption('--reason <text>', 'for the record', filled)
    .option('--all', 'give every cluster the newest commit at once')
    .action((dir: string, { reason, all }: { reason: string; all?: boolean }) =>
      run(dir, { verb: all ? 'skip-all' : 'skip', reason }),
    );
}
