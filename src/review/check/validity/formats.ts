import { isIP } from 'node:net';
import type { Labels } from '../../../model/kube/identity.js';
import { NAME_RULES } from '../../../model/kube/names.js';
import { parseMillis } from '../../../model/kube/quantity.js';
import type { Field, Format } from './field.js';

export const { dnsLabel, dnsName, labelKey, labelValue } = NAME_RULES;

export const annotationKey: Format = {
  ...labelKey,
  pattern: { test: (key) => labelKey.pattern.test(key.toLowerCase()) },
};

export const dataKey: Format = {
  pattern: /^(?!\.$|\.\.)[-\w.]{1,253}$/,
  help: 'Use at most 253 letters, digits, dashes, underscores and dots.',
};

export const portName: Format = {
  pattern: /^(?=.{1,15}$)(?=.*[a-z])[a-z0-9]+(-[a-z0-9]+)*$/,
  help: "A port's name has at most 15 lower-case letters, digits and single dashes. Write a number without quotes.",
};

export const pathSegment: Format = { pattern: /^(?!\.\.?$)[^/%]+$/, help: 'Use a name without "/" and "%".' };

export const relativePath: Format = {
  pattern: /^(?!\/)(?!(.*\/)?\.\.(\/|$))/,
  help: 'Give a relative path, with no "..".',
};

export const absolutePath: Format = { pattern: /^\//, help: 'Start it with "/".' };

export const address: Format = {
  pattern: { test: (text) => isIP(text.replace(/(?<=^|\.)0+(?=\d)/g, '')) > 0 },
  help: 'Give an IP address.',
};

export const addressRange: Format = {
  pattern: {
    test(text) {
      const [, host = '', bits] = /^\s*(.*)\/(\d+)\s*$/.exec(text) ?? [];
      return address.pattern.test(host) && Number(bits) <= (host.includes(':') ? 128 : 32);
    },
  },
  help: 'Write it like 10.0.0.0/16.',
};

export const hostName: Format = {
  pattern: { test: (text) => dnsName.pattern.test(text.replace(/^\*\./, '')) },
  help: 'Give a DNS name in lower case, which may start with "*.".',
};

export const PROTOCOLS = 'TCP UDP SCTP';

export function checkPort(port: Field): void {
  port.between(1, 65_535).matches(portName);
}

/** A count, or a percentage. */
export function checkShare(share: Field, mayExceedAll = false): void {
  share
    .between(0)
    .notEmpty()
    .matches({ pattern: /^\d+%$/, help: 'Write a number without quotes, or a percentage.' });
  share.refuseIf(!mayExceedAll && parseInt(share.text) > 100, 'is over 100%');
}

export function checkQuantity(amount: Field): bigint | undefined {
  const millis = parseMillis(amount.value);
  amount.refuseIf(
    typeof amount.value === 'string' && millis === undefined,
    'is not a quantity',
    'Write it like 500m or 256Mi.',
  );
  amount.refuseIf(millis !== undefined && millis < 0n, 'is negative');
  return millis;
}

export function checkLabels(labels: Field): void {
  for (const [, value] of labels.keysMatch(labelKey).entries) value.matches(labelValue);
}

export function checkExpression(expression: Field, operators = 'In NotIn Exists DoesNotExist'): void {
  const [operator, values] = [expression.at('operator').required().oneOf(operators), expression.at('values')];
  expression.at('key').required().matches(labelKey);
  if (/^(Exists|DoesNotExist)$/.test(operator.text)) values.forbidden(`with the operator ${operator.text}`);
  else if (operator.isSet) values.required();
  for (const value of /In$/.test(operator.text) ? values.items : []) value.matches(labelValue);
}

export function checkSelector(selector: Field): void {
  checkLabels(selector.at('matchLabels'));
  for (const expression of selector.all('matchExpressions.*')) checkExpression(expression);
}

export function labelsIn(labels: Field): Labels {
  return Object.fromEntries(labels.entries.map(([key, { text }]) => [key, text]));
}

const MOST_ANNOTATION_BYTES = 256 * 1024;

export function checkLabelsAndAnnotations(metadata: Field): void {
  checkLabels(metadata.at('labels'));
  const annotations = metadata.at('annotations').keysMatch(annotationKey);
  const size = annotations.entries.reduce((bytes, [key, { text }]) => bytes + Buffer.byteLength(key + text), 0);
  annotations.refuseIf(size > MOST_ANNOTATION_BYTES, 'is over 256 KiB', 'Shorten or remove the longest.');
}
