import { type Command, Option } from 'commander';
import { filled, numberIn } from './arguments.js';
import type { GuardFlags } from './guard.js';

export function addGuardCommand(program: Command): void {
  program
    .command('guard')
    .description('serve the validating webhook that refuses drift')
    .requiredOption('--cluster <name>', 'the cluster to guard', filled)
    .addOption(new Option('--git <url>', 'poll the output in this Git repo').conflicts('dir').argParser(filled))
    .option('--branch <name>', 'with --git', filled, 'main')
    .option('--path <folder>', 'with --git: the output folder in the repo', filled, 'rendered')
    .option('--credentials <folder>', 'with --git: a mounted Secret with a token or an SSH key', filled)
    .option('--dir <folder>', 'read the output from this folder', filled)
    .option('--interval <seconds>', 'between polls (default: 10 for Git, 1 for a folder)', numberIn(0.05, 86_400))
    .option('--host <address>', 'to listen on (default: all)', filled)
    .option('--port <port>', 'to listen on', numberIn(0, 65_535), 8443)
    .option('--tls-cert <file>', 'use this certificate in place of issuing one', filled)
    .option('--tls-key <file>', 'its key', filled)
    .option('--drain <seconds>', 'keep serving this long after SIGTERM', numberIn(0, 600), 0)
    .action(async (flags: GuardFlags, command: Command) => {
      if (!flags.git && !flags.dir) command.error('error: give --git or --dir');
      if (!flags.tlsCert !== !flags.tlsKey) command.error('error: give --tls-cert and --tls-key together');
      await (await import('./guard.js')).runGuard(flags);
    });
}
