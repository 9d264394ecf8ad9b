import { cleanPath } from '../sources.js';
import type { Remote } from '../vendored/lock.js';
import { checkAddress } from '../vendored/vendored.js';

/** What an entry of a kustomization means if it is no path: a folder of a Git repo, or a file. */
export function remoteOf(entry: string, mayBeFolder: boolean): Remote | undefined {
  const address = entry.replace(/^git::/i, '').replace(/^github\.com[/:]/i, 'https://github.com/');
  if (!/^[a-z][\w+.-]*:\/\//i.test(address) && !(mayBeFolder && /^[\w.-]+@[\w.-]+:/.test(address))) return undefined;
  const [bare = '', query] = checkAddress(address).split('?');
  const [, host = '', rest = ''] = /^(\w+:\/\/[^/]+\/|[^/:]+:)(.*)$/.exec(bare) ?? [];
  const parameters = new URLSearchParams(query);
  const ref = parameters.get('ref') ?? parameters.get('version') ?? undefined;
  const marked =
    /^(.*?_git\/[^/]+)\/*(.*)$/.exec(rest) ?? /^(.+?)\/\/(.*)$/.exec(rest) ?? /^(.+?\.git)(?:\/(.*))?$/.exec(rest);
  if (!mayBeFolder || (/^https?:/i.test(host) && !marked && !ref && /\.(ya?ml|json)$/i.test(rest)))
    return { url: address };
  const [, repo = rest, path = ''] = marked ?? /^([^/]+\/[^/]+)\/?(.*)$/.exec(rest) ?? [];
  return { url: host + repo, ref, path: cleanPath(path) };
}
