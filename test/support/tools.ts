import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { devNull } from 'node:os';
import { resolve } from 'node:path';

export const COMMAND = resolve('dist/cli/main.js');

/** The built command, as a user runs it. */
export function fleetmoor(args, options = {}) {
  return spawnSync(process.execPath, [COMMAND, ...args], { encoding: 'utf8', maxBuffer: 1 << 28, ...options });
}

export const GIT_ENV = {
  PATH: process.env.PATH,
  GIT_CONFIG_GLOBAL: devNull,
  GIT_CONFIG_SYSTEM: devNull,
  GIT_AUTHOR_NAME: 'test',
  GIT_AUTHOR_EMAIL: 'test@example.com',
  GIT_COMMITTER_NAME: 'test',
  GIT_COMMITTER_EMAIL: 'test@example.com',
};

export function git(cwd, ...args) {
  return execFileSync('git', args, { cwd, env: GIT_ENV, encoding: 'utf8', stdio: 'pipe' }).trim();
}

export function commitAll(dir, message = 'change') {
  git(dir, 'init', '--quiet', '--initial-branch=main');
  git(dir, 'add', '--all');
  git(dir, 'commit', '--quiet', '--allow-empty', '--message', message);
  return git(dir, 'rev-parse', 'HEAD');
}

/** Tests that need kubectl are skipped without it, except under .ci/run. */
export const lacksKubectl = !process.env.REQUIRE_TOOLS && spawnSync('kubectl', ['help']).error !== undefined;

/** For commands that need no server. */
export function kubectl(args, input) {
  return execFileSync('kubectl', args, {
    input,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    env: { ...process.env, KUBECONFIG: devNull },
  });
}

/** The objects that kubectl itself makes of some YAML. */
export function readByKubectl(text) {
  const lines = kubectl(
    ['annotate', '--local', '-f', '-', '--overwrite', 'read=yes', '-o', 'jsonpath={@}{"\\n"}'],
    text,
  );
  return lines
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

const lacks = (tool, ...args) => !process.env.REQUIRE_TOOLS && spawnSync(tool, args).error !== undefined;
export const lacksHelm = lacks('helm', 'version');
export const lacksHelm3 = lacks('helm3', 'version');
export const lacksKustomize = lacks('kustomize', 'version') && lacksKubectl;

/** The folders of `examples` that can be rendered here. */
export const EXAMPLES = readdirSync('examples', { withFileTypes: true })
  .filter((entry) => entry.isDirectory() && !{ addon: lacksHelm, overlays: lacksKustomize }[entry.name])
  .map(({ name }) => `examples/${name}`);
