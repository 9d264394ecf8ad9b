import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { isatty } from 'node:tty';
import pLimit from 'p-limit';
import { errorCode } from '../../base/files/system-error.js';
import { type JsonObject, listAt, objectAt, stringAt } from '../../base/json.js';
import { ApiError } from './errors.js';
import { type Entry, textOf } from './kubeconfig.js';

export interface Credential {
  readonly token?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly expires: number;
}

/** There is one terminal to ask the user on. */
const oneAtATime = pLimit(1);

function parseCredential(output: string): Credential | undefined {
  try {
    const status = objectAt(JSON.parse(output), ['status']);
    const [token, cert, key, until] = ['token', 'clientCertificateData', 'clientKeyData', 'expirationTimestamp'].map(
      (name) => textOf(status, name),
    );
    return (token ?? (cert && key)) ? { token, cert, key, expires: until ? Date.parse(until) : Infinity } : undefined;
  } catch {
    return undefined;
  }
}

async function run({ fields, resolve }: Entry, cluster: JsonObject, seconds: number): Promise<Credential> {
  const exec = objectAt(fields, ['exec']);
  const command = textOf(exec, 'command') ?? '';
  const interactive = exec.interactiveMode !== 'Never' && isatty(0) && isatty(2);
  const info = {
    apiVersion: exec.apiVersion,
    kind: 'ExecCredential',
    spec: { interactive, cluster: exec.provideClusterInfo ? cluster : undefined },
  };
  const own = listAt(exec, ['env']).map((one) => [textOf(one, 'name') ?? '', textOf(one, 'value') ?? ''] as const);
  const env = { ...process.env, ...Object.fromEntries(own), KUBERNETES_EXEC_INFO: JSON.stringify(info) };
  const start = async (): Promise<Credential | undefined> => {
    const helper = spawn(/[\\/]/.test(command) ? resolve(command) : command, listAt(exec, ['args']).map(String), {
      env,
      // What it says may hold a token, so that goes to a person's terminal and never to a log.
      stdio: interactive ? ['inherit', 'pipe', 'inherit'] : ['ignore', 'pipe', 'ignore'],
      // A person may take their time to log in.
      signal: interactive ? undefined : AbortSignal.timeout(seconds * 1000),
    });
    const [output, [code]] = await Promise.all([text(helper.stdout), once(helper, 'exit') as Promise<[number | null]>]);
    return code === 0 ? parseCredential(output) : undefined;
  };
  let reason = 'try its helper with kubectl';
  try {
    const credential = await (interactive ? oneAtATime(start) : start());
    if (credential) return credential;
  } catch (error) {
    if (errorCode(error) === 'ENOENT')
      reason = `its helper ${command} is not installed. ${stringAt(exec, ['installHint']) ?? ''}`.trim();
  }
  throw new ApiError('credential', `the kubeconfig gives no credential; ${reason}`);
}

/** Runs a user's credential helper as client-go does: once, and again only when its answer has expired. */
export function credentialHelper(user: Entry, cluster: JsonObject, seconds: number): () => Promise<Credential> {
  let held: Promise<Credential> | undefined;
  return async () => {
    const asked = held;
    const isStale = !asked || (await asked).expires <= Date.now();
    // Another request may have asked meanwhile.
    if (isStale && held === asked) held = run(user, cluster, seconds);
    return held as Promise<Credential>;
  };
}
