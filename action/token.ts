import type { Git } from '../src/base/git/run.js';

/**
 * Where the checkout has kept no credential, gives Git the token for this server alone. It goes into the environment
 * that every call inherits, as even reading a file may fetch in a partial clone.
 */
export async function shareToken(git: Git, server: string, token: string): Promise<void> {
  if (!token) return;
  const origin = (await git.ask('config', '--get', 'remote.origin.url')) ?? '';
  const url = origin.startsWith(`${server}/`) ? origin : `${server}/`;
  // A server refuses a request with two.
  if (/^authorization:/im.test((await git.ask('config', '--get-urlmatch', 'http.extraheader', url)) ?? '')) return;
  const index = Number(process.env.GIT_CONFIG_COUNT ?? 0);
  Object.assign(process.env, {
    GIT_CONFIG_COUNT: String(index + 1),
    [`GIT_CONFIG_KEY_${index}`]: `http.${server}/.extraheader`,
    [`GIT_CONFIG_VALUE_${index}`]: `Authorization: Basic ${Buffer.from(`x-access-token:${token}`).toString('base64')}`,
  });
}
