import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import pLimit from 'p-limit';
import { getOrCreate, memoize, memoizeWeakly } from '../../../base/collections.js';
import { Unreadable, UserError } from '../../../base/diagnostics.js';
import { systemReason } from '../../../base/files/system-error.js';
import { MAX_TEMPLATE_SECONDS, MAX_TEXT_BYTES, MAX_TEXT_LABEL, MAX_TOOL_MEMORY_BYTES } from '../../../base/limits.js';
import type { Files } from '../../trees/memory-tree.js';
import { sha256 } from './cache.js';
import { findProgram, type Program, type ToolName, versionIn } from './programs.js';

/** The limit is on processor time, so that a busy machine refuses nothing. This one is for a tool that hangs. */
const MOST_WAIT_MS = 6 * MAX_TEMPLATE_SECONDS * 1000;
const LIMITED = `ulimit -t ${MAX_TEMPLATE_SECONDS}; ulimit -d ${MAX_TOOL_MEMORY_BYTES / 1024} 2>/dev/null; exec "$0" "$@"`;

/** With all that it says of its version, which is part of a cache key. */
type Tool = Program & { readonly about: string };

/** The tool ran, and said no. */
export class ToolFailure extends Error {}

export const digestOf = memoizeWeakly((files: Files): string =>
  sha256(...[...files].flatMap(([path, bytes]) => [`${path}\0${bytes.length}\0`, bytes])),
);

export function writeFiles(folder: string, files: Files): void {
  for (const [path, bytes] of files) {
    // On Windows these would lead elsewhere.
    if (/\\|(^|\/)\.\.(\/|$)/.test(path)) throw new UserError(`the name ${path} is not portable`, 'Rename the file.');
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes);
  }
}

/**
 * Runs Helm and kustomize on input that nobody has reviewed yet. They get a copy of some files, an empty home, and nothing
 * of the user's environment: no kubeconfig, credential or plugin.
 */
export class Sandbox {
  /** The version of each tool that was needed. */
  readonly versions = new Map<ToolName, string>();
  private readonly limit = pLimit(availableParallelism());
  private readonly copies = new Map<string, string>();
  private root?: string;

  private readonly probe = memoize(async (name: ToolName): Promise<Tool> => {
    const program = findProgram(name);
    const about = await this.spawn(program.path, program.versionArguments, this.copyOf(new Map()), '').catch(() => {
      throw new Unreadable(
        `${program.path} does not run with an empty home and environment`,
        "Put the program itself first on the PATH, and not a version manager's shim.",
      );
    });
    return { ...program, about };
  });

  async tool(name: ToolName): Promise<Tool> {
    const tool = await this.probe(name);
    this.versions.set(name, versionIn(tool.about));
    return tool;
  }

  /** Asks for its version while other work goes on. What is wrong with it is said when it is needed. */
  expect(name: ToolName): void {
    this.probe(name).catch(() => undefined);
  }

  /** Its output. It starts in the folder that has the files. */
  async run(name: ToolName, files: Files, args: readonly string[], input = ''): Promise<string> {
    const { path, command } = await this.tool(name);
    return this.limit(() => this.spawn(path, [...command, ...args], this.copyOf(files), input));
  }

  close(): void {
    if (this.root) rmSync(this.root, { recursive: true, force: true });
  }

  private copyOf(files: Files): string {
    return getOrCreate(this.copies, digestOf(files), () => {
      try {
        this.root ??= realpathSync(mkdtempSync(join(tmpdir(), 'fleetmoor-')));
        const folder = mkdtempSync(join(this.root, 'copy-'));
        writeFiles(folder, files);
        return folder;
      } catch (error) {
        const reason = systemReason(error);
        if (reason === undefined) throw error;
        throw new Unreadable(
          `cannot write a temporary copy: ${reason}`,
          'Make room in the temporary folder, or set TMPDIR.',
        );
      }
    });
  }

  private spawn(path: string, args: readonly string[], cwd: string, input: string): Promise<string> {
    const home = join(this.root ?? '', 'home');
    const { PATH, SystemRoot } = process.env;
    const env = {
      PATH,
      SystemRoot,
      ...Object.fromEntries(
        ['HOME', 'USERPROFILE', 'APPDATA', 'KUBECONFIG', 'HELM_PLUGINS'].map((name) => [name, home]),
      ),
      GIT_ALLOW_PROTOCOL: 'none',
      TZ: 'UTC',
    };
    const [file, all] = process.platform === 'win32' ? [path, args] : ['/bin/sh', ['-c', LIMITED, path, ...args]];
    const options = { cwd, env, maxBuffer: MAX_TEXT_BYTES, timeout: MOST_WAIT_MS, killSignal: 'SIGKILL' } as const;
    const over = (limit: string): Error =>
      new Unreadable(`it is over the limit of ${limit}`, 'Split it, or mend its loop.');
    return new Promise((resolve, reject) => {
      const child = execFile(file, all, options, (error, stdout, stderr) => {
        if (!error) resolve(stdout);
        else if (error.code === 'ERR_CHILD_PROCESS_STDIO_MAXBUFFER') reject(over(`${MAX_TEXT_LABEL} of output`));
        else if (error.signal) reject(over(`${MAX_TEMPLATE_SECONDS} s`));
        else if (/^(fatal error|runtime): .*(out of memory|cannot allocate)/m.test(stderr))
          reject(over('2 GiB of memory'));
        else reject(new ToolFailure(unlogged(stderr).replaceAll(`${cwd}/`, '').replaceAll(cwd, '.')));
      });
      child.stdin?.on('error', () => undefined).end(input);
    });
  }
}

/** Some builds of kubectl, such as Google's, print their error as a log entry: in quotes, or as an indented block. */
function unlogged(stderr: string): string {
  const [, quoted, block] = /^E\d{4} .*"command failed" err=(?:"(.*)"$|<\n([^]*)\n >$)/m.exec(stderr) ?? [];
  const words = quoted?.replace(/\\(.)/g, (_, letter: string) => (/[nt]/.test(letter) ? ' ' : letter)) ?? block;
  return words === undefined ? stderr : `error: ${words}`;
}

/** A tool's words for a message. What it quotes of an object is cut off, as that may be a Secret. */
export function wordsOf({ message }: Error): string {
  const start = Math.max(0, message.search(/^error: /im));
  return message
    .slice(start)
    .replace(/^error: |\s*Use --debug flag.*/gi, '')
    .replace(/ with config: `[^]*`/, '')
    .replace(/(literal sources|env source files: \[[^\]]*\])[^]*/, '$1 are not all key=value')
    .replace(/(map\[|\{["{]|\[patch: |patch=|\bapiVersion: |\bfrom \[|\bin file \[)[^]*/, '…')
    .replace(/\s+/g, ' ')
    .trim()
    .slice(0, 600);
}
