import ipaddr from 'ipaddr.js';

// Go's rules for HTTPS_PROXY and NO_PROXY, which are kubectl's.

function covers(entry: string, host: string, port: string): boolean {
  const address = ipaddr.isValid(host) ? ipaddr.parse(host) : undefined;
  if (entry === '*') return true;
  if (ipaddr.isValidCIDR(entry)) {
    const range = ipaddr.parseCIDR(entry);
    return address?.kind() === range[0].kind() && address.match(range);
  }
  const [, bracketed, plain, wantedPort = port] = /^(?:\[(.*)\]|([^:]*)):(\d+)$/.exec(entry) ?? [];
  const name = bracketed ?? plain ?? entry;
  if (name === '' || wantedPort !== port) return false;
  if (address) return ipaddr.isValid(name) && ipaddr.parse(name).toString() === address.toString();
  const suffix = name.replace(/^\*\./, '.');
  return suffix.startsWith('.') ? host.endsWith(suffix) : host === suffix || host.endsWith(`.${suffix}`);
}

/** The proxy that the environment names for a server, if any. Loopback never goes through one. */
export function proxyFromEnvironment(server: URL, env: NodeJS.ProcessEnv): string | undefined {
  const variable = (name: string): string => env[name] || env[name.toLowerCase()] || '';
  const isTls = server.protocol === 'https:';
  const proxy = variable(isTls ? 'HTTPS_PROXY' : 'HTTP_PROXY');
  const [host, port] = [server.hostname.replace(/^\[|\]$/g, ''), server.port || (isTls ? '443' : '80')];
  const isLoopback = host === 'localhost' || (ipaddr.isValid(host) && ipaddr.process(host).range() === 'loopback');
  const isExempt = variable('NO_PROXY')
    .toLowerCase()
    .split(',')
    .some((entry) => covers(entry.trim(), host, port));
  if (!proxy || isLoopback || isExempt) return undefined;
  return proxy.includes('://') ? proxy : `http://${proxy}`;
}
