import { createHash } from 'node:crypto';

const label = '[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?';
const word = '[a-z0-9]([-a-z0-9]*[a-z0-9])?';
const labelName = '[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?';

/** Kubernetes' rules for names, each with the words that explain it. */
export const NAME_RULES = {
  dnsLabel: {
    pattern: new RegExp(`^${label}$`),
    help: 'Use at most 63 lower-case letters, digits and dashes, with no dash at either end.',
  },
  dnsName: {
    pattern: new RegExp(`^(?=.{1,253}$)${word}(\\.${word})*$`),
    help: 'Use at most 253 lower-case letters, digits, dashes and dots, with a letter or digit at each end.',
  },
  labelKey: {
    pattern: new RegExp(`^((?=[^/]{1,253}/)${word}(\\.${word})*/)?${labelName}$`),
    help: 'Use at most 63 letters, digits, dashes, underscores and dots, after an optional "domain/" prefix.',
  },
  labelValue: {
    pattern: new RegExp(`^(${labelName})?$`),
    help: 'Use at most 63 letters, digits, dashes, underscores and dots, with a letter or digit at each end.',
  },
} as const;

export function shortHash(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 10);
}

/** Cuts a generated name to fit, and keeps it unique with a hash of the whole. */
export function fitName(name: string, most: number): string {
  if (name.length <= most) return name;
  const hash = shortHash(name);
  return `${name.slice(0, most - hash.length - 1).replace(/[-.]+$/, '')}-${hash}`;
}

/** With only what a DNS label may hold, but of any length, or empty. */
export function dashed(text: string): string {
  return text
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')
    .replace(/^-|-$/g, '');
}
