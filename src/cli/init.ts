import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { UserError } from '../base/diagnostics.js';
import { shippedPath } from '../base/files/shipped.js';
import { systemReason } from '../base/files/system-error.js';
import { checkoutAround } from '../base/git/repo-folder.js';
import { listOf } from '../base/wording.js';
import { writeYaml } from '../base/yaml/write.js';
import { dashed, fitName } from '../model/kube/names.js';
import { DEFAULT_OUTPUT } from '../model/layout.js';
import { EXIT, type ExitCode, print } from './console.js';

const WORKFLOW = join('.github', 'workflows', 'fleetmoor.yml');

const scalar = (text: string): string => writeYaml(text).trimEnd();

function nameFor(folder: string): string {
  return fitName(dashed(folder), 40) || 'my-fleet';
}

/** Paths count from the root of the repo, and fleets that share a repo must differ in name. */
function inSubfolder(text: string, folder: string): string {
  return text
    .replace(/^( +name:) my-fleet$/m, (_, key: string) => `${key} ${scalar(nameFor(folder))}`)
    .replace(/^( +path:) rendered$/m, (_, key: string) => `${key} ${scalar(posix.join(folder, DEFAULT_OUTPUT))}`)
    .replace(/^name: Fleetmoor$/m, `name: Fleetmoor ${nameFor(folder)}`)
    .replace(
      /^( +)- uses: YOUR_ORG.*$/gm,
      (step, indent: string) => `${step}\n${indent}  with:\n${indent}    path: ${scalar(folder)}`,
    );
}

export function initCommand(dir: string): ExitCode {
  const starter = shippedPath('starter');
  const files = readdirSync(starter, { recursive: true, encoding: 'utf8' })
    .filter((file) => statSync(join(starter, file)).isFile())
    .sort();
  const taken = files.filter((file) => existsSync(join(dir, file)));
  if (taken.length > 0)
    throw new UserError(`${dir} already has ${listOf(taken)}`, 'Give another folder; init overwrites nothing.');
  const { root = '', below: folder } = checkoutAround(dir) ?? {};
  try {
    for (const file of files) {
      const text = readFileSync(join(starter, file), 'utf8');
      mkdirSync(dirname(join(dir, file)), { recursive: true });
      writeFileSync(join(dir, file), folder ? inSubfolder(text, folder) : text, { flag: 'wx' });
    }
  } catch (error) {
    const reason = systemReason(error);
    if (reason === undefined) throw error;
    throw new UserError(`cannot write to ${dir}: ${reason}`, 'Give another folder.');
  }
  const notes = folder
    ? [
        `This is the folder ${folder} of the Git repo at ${root}, so git.path is ${posix.join(folder, DEFAULT_OUTPUT)}.`,
        `GitHub reads workflows only at a repo's root: move ${join(dir, WORKFLOW)} to ${join(root, dirname(WORKFLOW), `fleetmoor-${nameFor(folder)}.yml`)}.`,
      ]
    : [];
  const blanks = [
    'Before you push, fill in:',
    `  ${join(dir, 'fleet.yaml')}: git.url, the URL of this repo`,
    `  ${join(dir, WORKFLOW)}: YOUR_ORG/fleetmoor@main, the repo that you take Fleetmoor from. Until then the workflow fails.`,
  ];
  const next = `Next: fleetmoor render${dir === '.' ? '' : ` ${dir}`}`;
  print([...files.map((file) => `Wrote ${join(dir, file)}`), ...notes, ...blanks, next, ''].join('\n'));
  return EXIT.ok;
}
