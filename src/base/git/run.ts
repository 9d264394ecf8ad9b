import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { Unreadable, UserError } from '../diagnostics.js';
import { withoutCredentials } from '../text.js';

/** Git's way to say "no". Any other code but 0 means that it could not tell. */
const NO = 1;

export class GitError extends Unreadable {
  /** Git's own words, less any credential in a URL. */
  readonly said: string;

  constructor(
    args: readonly string[],
    said: string,
    readonly exitCode?: number,
  ) {
    const words = withoutCredentials(said).trim();
    const command = args.find((arg, index) => !arg.startsWith('-') && args[index - 1] !== '-c') ?? '';
    super(
      `git ${command} failed: ${words}`,
      'Check that `git status` and `git fetch` work here. A partial or shallow clone needs its remote, and the credential for it.',
    );
    this.said = words;
  }
}

/** Runs Git in one folder. Every call gets the user's own environment, and so the same configuration and credentials. */
export class Git {
  constructor(
    readonly cwd: string,
    private readonly extra: Readonly<Record<string, string>> = {},
  ) {}

  with(env: Record<string, string>): Git {
    return new Git(this.cwd, { ...this.extra, ...env });
  }

  private get env(): NodeJS.ProcessEnv {
    return { ...process.env, GIT_TERMINAL_PROMPT: '0', ...this.extra };
  }

  /** Its output, less the final line end. Any exit code but 0 throws. */
  async run(...args: string[]): Promise<string> {
    // Most renders make no such call, and so do not load the library.
    const { simpleGit } = await import('simple-git');
    const { env } = this;
    let code: number | undefined;
    const errors = (_: unknown, { exitCode, stdErr }: { exitCode: number; stdErr: Buffer[] }): Buffer | undefined =>
      (code = exitCode) === 0 ? undefined : Buffer.concat([...stdErr, Buffer.from(' ')]);
    try {
      const git = simpleGit(this.cwd, {
        errors,
        allowEnvironment: Object.keys(env),
        allowConfig: ['*'],
        completion: { onExit: false },
      });
      return (await git.env(env).raw(args)).replace(/\n$/, '');
    } catch (error) {
      const said = (error as Error).message;
      throw said.includes('spawn git ENOENT') ? this.notStarted() : new GitError(args, said, code);
    }
  }

  /** Undefined if Git answers "no". If it cannot answer, this throws like `run`. */
  async ask(...args: string[]): Promise<string | undefined> {
    try {
      return await this.run(...args);
    } catch (error) {
      if (error instanceof GitError && error.exitCode === NO && !/^(fatal|error):/m.test(error.said)) return undefined;
      throw error;
    }
  }

  /** For objects, which are not text, and for synchronous code, which cannot await simple-git. */
  bytes(args: readonly string[], input?: string | Uint8Array): Buffer {
    const options = { cwd: this.cwd, env: this.env, input, maxBuffer: Infinity };
    const { status, stdout, stderr, error, pid } = spawnSync('git', args, options);
    if (!pid) throw this.notStarted();
    if (status !== 0) throw new GitError(args, stderr.toString() || (error?.message ?? ''), status ?? undefined);
    return stdout;
  }

  private notStarted(): UserError {
    return existsSync(this.cwd)
      ? new Unreadable('Git cannot be started', 'Install it, and put it on the PATH.')
      : new UserError(`there is no folder ${this.cwd}`, "Give the fleet's folder.");
  }

  /** Undefined if the clone has no such commit. */
  async findCommit(revision: string): Promise<string | undefined> {
    return revision.startsWith('-') ? undefined : this.ask('rev-parse', '--quiet', '--verify', `${revision}^{commit}`);
  }

  async commitOf(revision: string): Promise<string> {
    const commit = await this.findCommit(revision);
    if (commit) return commit;
    throw new UserError(
      `the Git revision ${JSON.stringify(revision)} is not known`,
      'Check its spelling. In a shallow clone, fetch it first.',
    );
  }
}
