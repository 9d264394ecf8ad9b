import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export interface GitAccess {
  /** Without any credential. */
  readonly url: string;
  readonly env: Readonly<Record<string, string>>;
  /** To be struck from any message. */
  readonly secrets: readonly string[];
}

function shellWord(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/**
 * Reads a mounted Secret with Flux's keys, afresh each time so that a rotation needs no restart. Credentials reach Git
 * through its environment, never its arguments or its config file.
 */
export function gitAccess(givenUrl: string, folder: string | undefined, scratch: string): GitAccess {
  const file = (name: string): string | undefined =>
    folder !== undefined && existsSync(join(folder, name)) ? join(folder, name) : undefined;
  const read = (name: string): string | undefined => {
    const path = file(name);
    return path && readFileSync(path, 'utf8').trim();
  };
  const [, scheme = '', inUrl, rest] = /^(https?:\/\/)([^/]*)@(.*)$/.exec(givenUrl) ?? [];
  const password = read('password') ?? read('token');
  const pair =
    password === undefined
      ? inUrl && decodeURIComponent(inUrl.includes(':') ? inUrl : `${inUrl}:`)
      : `${read('username') ?? 'x-access-token'}:${password}`;
  const [bearer, basic] = [read('bearerToken'), pair && Buffer.from(pair).toString('base64')];

  const env: Record<string, string> = {};
  if (bearer ?? basic) {
    Object.assign(env, {
      GIT_CONFIG_COUNT: '1',
      GIT_CONFIG_KEY_0: 'http.extraHeader',
      GIT_CONFIG_VALUE_0: `Authorization: ${bearer ? `Bearer ${bearer}` : `Basic ${basic ?? ''}`}`,
    });
  }
  const authority = file('ca.crt');
  if (authority) env.GIT_SSL_CAINFO = authority;
  const key = read('identity') ?? read('ssh-privatekey');
  if (key) {
    // ssh refuses a key that its group can read, as a mounted one is, or that lacks its last line end.
    const copy = join(scratch, 'identity');
    writeFileSync(copy, `${key.replaceAll('\r', '')}\n`, { mode: 0o600 });
    const options = [
      'BatchMode=yes',
      'IdentitiesOnly=yes',
      'StrictHostKeyChecking=yes',
      `UserKnownHostsFile="${file('known_hosts') ?? '/dev/null'}"`,
    ];
    env.GIT_SSH_COMMAND = `ssh -F /dev/null -i ${shellWord(copy)} ${options.map((option) => `-o ${shellWord(option)}`).join(' ')}`;
  }
  return {
    url: rest === undefined ? givenUrl : scheme + rest,
    env,
    secrets: [password, inUrl, bearer, basic].filter((one): one is string => Boolean(one)),
  };
}
