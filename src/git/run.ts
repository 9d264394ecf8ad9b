import { simpleGit } from 'simple-git';
import { UserError } from '../model/diagnostics.js';

export class GitError extends Error {}

/** Runs Git in one folder, with the user's own configuration and credentials. */
export class Git {
  constructor(
    readonly cwd: string,
    private readonly env: Readonly<Record<string, string>> = {},
  ) {}

  in(cwd: string): Git {
    return new Git(cwd, this.env);
  }

  with(env: Record<string, string>): Git {
    return new Git(this.cwd, { ...this.env, ...env });
  }

  /** Its output, trimmed. Any exit code but 0 throws, and a credential in a URL is struck from the message. */
  async run(...args: string[]): Promise<string> {
    const env = { ...process.env, GIT_TERMINAL_PROMPT: '0', ...this.env };
    const errors = (_: unknown, { exitCode, stdErr }: { exitCode: number; stdErr: Buffer[] }): Buffer | undefined =>
      exitCode === 0 ? undefined : Buffer.concat([...stdErr, Buffer.from(' ')]);
    try {
      const git = simpleGit(this.cwd, {
        errors,
        allowEnvironment: Object.keys(env),
        allowConfig: ['*'],
        completion: { onExit: false },
      });
      return (await git.env(env).raw(args)).trim();
    } catch (error) {
      throw new GitError((error as Error).message.replace(/\/\/[^/\s]*@/g, '//').trim());
    }
  }

  /** Undefined where `run` would throw. */
  async ask(...args: string[]): Promise<string | undefined> {
    return this.run(...args).catch(() => undefined);
  }

  async commitOf(revision: string): Promise<string> {
    const commit = revision.startsWith('-')
      ? undefined
      : await this.ask('rev-parse', '--verify', `${revision}^{commit}`);
    if (commit) return commit;
    if ((await this.ask('rev-parse', '--git-dir')) === undefined) {
      throw new UserError(`Git cannot read a repo at ${this.cwd}`, 'Check that `git status` works there.');
    }
    throw new UserError(
      `the Git revision ${JSON.stringify(revision)} is not known`,
      'Check its spelling. In a shallow clone, fetch it first.',
    );
  }

  async isShallow(): Promise<boolean> {
    return (await this.run('rev-parse', '--is-shallow-repository')) === 'true';
  }

  /** A shallow clone stays shallow, and a whole one whole. */
  async fetchCommit(remote: string, commit: string): Promise<void> {
    if ((await this.ask('cat-file', '-e', `${commit}^{commit}`)) !== undefined) return;
    await this.run(
      'fetch',
      '--quiet',
      '--no-tags',
      ...((await this.isShallow()) ? ['--depth=1'] : []),
      '--',
      remote,
      commit,
    );
  }
}
