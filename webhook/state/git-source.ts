import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { simpleGit } from 'simple-git';
import { clusterFolder, OUTPUT_MARKER } from '../../src/model/layout.js';
import { messageOf } from '../repeat.js';
import { gitAccess } from './credentials.js';
import type { Source } from './source.js';

export interface GitOptions {
  readonly url: string;
  readonly branch: string;
  readonly path: string;
  readonly credentials?: string;
}

/** Git is stopped once it has been silent for this long. */
const SILENCE_MS = 60_000;
/** Each shallow fetch leaves a pack behind, so the clone is made afresh now and then. */
const FETCHES_PER_CLONE = 200;
const PASSED_ON = /^(PATH|(HTTPS?|ALL|NO)_PROXY|SSL_CERT_(FILE|DIR)|GIT_SSL_CAINFO)$/i;

/** A shallow, sparse clone that holds only the newest files of one cluster. */
export function gitSource(
  { url, branch, path, credentials }: GitOptions,
  cluster: string,
  signal: AbortSignal,
): Source {
  const scratch = mkdtempSync(join(tmpdir(), 'fleetmoor-guard-'));
  const clone = join(scratch, 'clone');
  const ref = `refs/heads/${branch}`;
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => PASSED_ON.test(name)));
  let fetches = 0;

  async function git(cwd: string, args: (remote: string) => string[]): Promise<string> {
    const access = gitAccess(url, credentials, scratch);
    const env = { ...inherited, HOME: scratch, GIT_TERMINAL_PROMPT: '0', GIT_CONFIG_NOSYSTEM: '1', ...access.env };
    const options = {
      abort: signal,
      timeout: { block: SILENCE_MS },
      allowEnvironment: Object.keys(env),
      allowConfig: ['http.extraHeader', 'core.symlinks'],
    };
    try {
      return await simpleGit(cwd, options).env(env).raw(args(access.url));
    } catch (error) {
      const said = access.secrets.reduce((text, secret) => text.replaceAll(secret, '***'), messageOf(error));
      // eslint-disable-next-line preserve-caught-error -- the cause holds the environment, and so the credential
      throw new Error(
        `git: ${said
          .replace(/\/\/[^/\s]*@/g, '//')
          .trim()
          .split('\n')
          .slice(0, 3)
          .join(' ')}`,
      );
    }
  }

  async function startClone(): Promise<void> {
    await rm(clone, { recursive: true, force: true });
    mkdirSync(clone);
    const wanted = [`${clusterFolder(cluster)}/`, OUTPUT_MARKER].map((part) =>
      posix.join('/', path, part).replace(/[*?[\\]/g, '\\$&'),
    );
    await git(clone, () => ['init', '--quiet']);
    await git(clone, () => ['config', 'core.symlinks', 'false']);
    await git(clone, (remote) => ['remote', 'add', '--', 'origin', remote]);
    await git(clone, () => ['sparse-checkout', 'set', '--no-cone', ...wanted]);
  }

  return {
    async version() {
      const rows = (await git(scratch, (remote) => ['ls-remote', '--', remote, ref]))
        .split('\n')
        .map((row) => row.split('\t'));
      const commit = rows.find(([, name]) => name === ref)?.[0];
      if (!commit) throw new Error(`the repo has no branch ${branch}`);
      return commit;
    },
    async fetch() {
      // A fetch that fails may leave the clone in any state, so the next starts over.
      const done = fetches;
      fetches = 0;
      if (done === 0) await startClone();
      await git(clone, () => [
        'fetch',
        '--progress',
        '--depth=1',
        '--filter=blob:none',
        '--no-tags',
        '--no-auto-gc',
        'origin',
        ref,
      ]);
      await git(clone, () => ['checkout', '--quiet', '--force', '--detach', 'FETCH_HEAD']);
      const commit = (await git(clone, () => ['rev-parse', 'HEAD'])).trim();
      fetches = (done + 1) % FETCHES_PER_CLONE;
      return { out: join(clone, path), version: commit, commit };
    },
    isIntact: () => Promise.resolve(true),
    close: () => rmSync(scratch, { recursive: true, force: true }),
  };
}
