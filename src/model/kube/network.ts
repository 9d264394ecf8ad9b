import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { NAME_RULES } from './names.js';

export type Cidr = ReturnType<typeof ipaddr.parseCIDR>;

export function isAddress(text: string): boolean {
  return isIP(text) !== 0;
}

/** A final dot is allowed. The last label may not be a number, or a mistyped address would pass. */
export function isHostName(text: string): boolean {
  const name = text.toLowerCase().replace(/\.$/, '');
  return (
    NAME_RULES.dnsName.pattern.test(name) &&
    name.split('.').every((label) => label.length <= 63) &&
    !/(^|\.)\d+$/.test(name)
  );
}

export function parseCidr(text: string | undefined): Cidr | undefined {
  return text !== undefined && isAddress(text.replace(/\/\d+$/, '')) && ipaddr.isValidCIDR(text)
    ? ipaddr.parseCIDR(text)
    : undefined;
}

export function overlap([a, aBits]: Cidr, [b, bBits]: Cidr): boolean {
  return a.kind() === b.kind() && a.match(b, Math.min(aBits, bBits));
}

/** As in Istio, a pattern may start with `*`. */
export function matchesHost(pattern: string, host: string): boolean {
  const [wanted, given] = [pattern.toLowerCase(), host.toLowerCase()];
  return wanted.startsWith('*') ? given.endsWith(wanted.slice(1)) : given === wanted;
}
