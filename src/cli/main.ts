#!/usr/bin/env node
import {
  filled,
  fleetFolder,
  format,
  kindAndName,
  outages,
  outputRemote,
  repeated,
  shard,
  sourceBranch,
} from './arguments.js';
import type { CheckFlags } from './check.js';
import type { DiffFlags } from './diff.js';
import type { ExplainFlags } from './explain.js';
import { addGuardCommand } from './guard-command.js';
import type { ImportFlags } from './import.js';
import { addLiveCommands } from './live-commands.js';
import { newProgram, runProgram } from './program.js';
import type { PublishFlags } from './publish.js';
import type { RenderFlags } from './render.js';
import { addRolloutCommands } from './rollout-commands.js';
import type { SimulateFlags } from './simulate.js';
import type { VendorFlags } from './vendor.js';

// Each command is imported when it runs, so that none pays for another's libraries.

const program = newProgram();

program
  .command('init')
  .description('write a small working fleet and its workflow')
  .addArgument(fleetFolder())
  .action(async (dir: string) => {
    process.exitCode = (await import('./init.js')).initCommand(dir);
  });

program
  .command('import')
  .description('add the declarations for a repo that Argo CD, Flux or kustomize overlays drive today')
  .addArgument(fleetFolder())
  .option('--clusters <file>', "Argo CD's cluster Secrets, for their names and labels", filled)
  .addOption(format())
  .action(async (dir: string, flags: ImportFlags) => {
    process.exitCode = await (await import('./import.js')).importCommand(dir, flags);
  });

program
  .command('vendor')
  .description('fetch, check and lock remote charts and bases')
  .addArgument(fleetFolder())
  .option('--update', 'resolve every range anew, and lock the installed tools')
  .addOption(format())
  .action(async (dir: string, flags: VendorFlags) => {
    process.exitCode = await (await import('./vendor.js')).vendorCommand(dir, flags);
  });

program
  .command('render')
  .description('write a directory per cluster')
  .addArgument(fleetFolder())
  .option('--out <folder>', "where to write (default: rendered, in the fleet's folder)", filled)
  .option('--cluster <name>', 'write only this cluster; may be repeated', repeated)
  .option('--shard <i/n>', 'write only this part of the clusters, such as 1/4', shard)
  .option('--ref <revision>', 'read a Git revision in place of the work tree', filled)
  .option('--check', 'write nothing, and fail if the output is stale')
  .addOption(format())
  .action(async (dir: string, flags: RenderFlags) => {
    process.exitCode = await (await import('./render.js')).renderCommand(dir, flags);
  });

program
  .command('check')
  .description('validate the fleet and run the rules')
  .addArgument(fleetFolder())
  .option('--base <revision>', 'also check what the change from this revision would destroy', filled)
  .addOption(format('sarif'))
  .action(async (dir: string, flags: CheckFlags) => {
    process.exitCode = await (await import('./check.js')).checkCommand(dir, flags);
  });

program
  .command('diff')
  .description('show what changes in every cluster')
  .addArgument(fleetFolder())
  .requiredOption('--base <revision>', 'compare with the merge base of this revision', filled)
  .option('--head <revision>', '(default: the work tree)', filled)
  .option('--exit-code', 'exit 1 if anything changes')
  .addOption(format('markdown'))
  .action(async (dir: string, flags: DiffFlags) => {
    process.exitCode = await (await import('./diff.js')).diffCommand(dir, flags);
  });

program
  .command('explain')
  .description('say why an object is or is not in each cluster, and who set its fields')
  .argument('<kind/name>', 'the object', kindAndName)
  .addArgument(fleetFolder())
  .option('-n, --namespace <name>', '(default: any)', filled)
  .option('--cluster <name>', 'only this cluster; may be repeated', repeated)
  .addOption(format())
  .action(async (target: string, dir: string, flags: ExplainFlags) => {
    process.exitCode = await (await import('./explain.js')).explainCommand(target, dir, flags);
  });

program
  .command('simulate')
  .description('show what an outage does to traffic and replicas')
  .addArgument(fleetFolder())
  .requiredOption('--down <scope=name>', 'a cluster, region, zone or provider; may be repeated', outages)
  .addOption(format('markdown'))
  .action(async (dir: string, flags: SimulateFlags) => {
    process.exitCode = await (await import('./simulate.js')).simulateCommand(dir, flags);
  });

program
  .command('report')
  .description('write the fleet as one HTML page')
  .addArgument(fleetFolder())
  .requiredOption('--out <file>', 'where to write', filled)
  .action(async (dir: string, { out }: { out: string }) => {
    process.exitCode = await (await import('./report.js')).reportCommand(dir, out);
  });

program
  .command('publish')
  .description("render a merged commit and, if the danger rules pass, push the output to the Fleet's branch and path")
  .addArgument(fleetFolder())
  .option('--ref <revision>', 'the commit to render', filled, 'HEAD')
  .addOption(outputRemote())
  .addOption(sourceBranch())
  .option('--all-rules', "also run the rest of check's rules, as the Action does")
  .addOption(format())
  .action(async (dir: string, flags: PublishFlags) => {
    process.exitCode = await (await import('./publish.js')).publishCommand(dir, flags);
  });

addGuardCommand(program);
addRolloutCommands(program);
addLiveCommands(program);

// Its library is loaded only by the shell's own calls.
if (/^complet(e|ion)$/.test(process.argv[2] ?? ''))
  await (await import('./completion.js')).addCompletion(program, process.argv.slice(3));
else program.command('completion <shell>').description('print the completion script for bash, zsh or fish');

await runProgram(program);
