import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import { Unreadable } from '../../../base/diagnostics.js';

export type ToolName = 'helm' | 'kustomize';

/** One way to run a tool. */
export interface Program {
  readonly path: string;
  /** What comes before a folder, or a chart's release. */
  readonly command: readonly string[];
  readonly versionArguments: readonly string[];
}

const PROGRAMS: Readonly<Record<ToolName, readonly Program[]>> = {
  helm: [{ path: 'helm', command: ['template'], versionArguments: ['version', '--short'] }],
  kustomize: [
    { path: 'kustomize', command: ['build'], versionArguments: ['version'] },
    { path: 'kubectl', command: ['kustomize'], versionArguments: ['version', '--client'] },
  ],
};

const HOW_TO_INSTALL = {
  helm: 'Install Helm 3 or 4 and put it on the PATH: see https://helm.sh/docs/intro/install.',
  kustomize: 'Install kustomize or kubectl and put it on the PATH: see https://kubernetes.io/docs/tasks/tools.',
};

function isRunnable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** A relative entry of the PATH would let the repo bring a program of its own. */
export function findProgram(tool: ToolName): Program {
  const folders = (process.env.PATH ?? '').split(delimiter).filter((folder) => isAbsolute(folder));
  for (const program of PROGRAMS[tool]) {
    const file = process.platform === 'win32' ? `${program.path}.exe` : program.path;
    const path = folders.map((folder) => join(folder, file)).find(isRunnable);
    if (path) return { ...program, path };
  }
  throw new Unreadable(`${tool} is not installed`, HOW_TO_INSTALL[tool]);
}

/** kubectl gives its own version first. */
export function versionIn(output: string): string {
  return /v\d+\.\d+(\.\d+)?/.exec(output.split(/Kustomize Version:/).at(-1) ?? '')?.[0] ?? 'unknown';
}
