import { describeLocation } from '../base/diagnostics.js';
import { listOf } from '../base/wording.js';
import { shortValue } from '../compare/describe.js';
import { describe } from '../model/kube/identity.js';
import type { Account, Explanation } from '../review/explain/explain.js';
import { printable } from './diagnostics.js';

export function accountLines({ source, release, policies, replicas, fields }: Account): string[] {
  return [
    `source    ${describeLocation(source)}`,
    ...(release
      ? [
          `release   ${release.name} (${describeLocation(release.location)})${release.origin ? `, from ${release.origin}` : ''}`,
        ]
      : []),
    ...policies.map(({ name, outcome, location }) => `policy    ${name} ${outcome} (${describeLocation(location)})`),
    ...(replicas ? [`replicas  ${replicas}`] : []),
    // A field that several rules set has its last value alone.
    ...fields.map(({ field, value, setBy, location }, index) => {
      const isLast = fields.findLastIndex((other) => other.field === field) === index;
      return `field     ${field}${isLast && value !== undefined ? ` = ${shortValue(value)}` : ''}, by ${setBy} (${describeLocation(location)})`;
    }),
  ];
}

export function formatExplanation(explanation: Explanation): string {
  const accounts = explanation.accounts.map((account) =>
    [
      `${account.present ? 'In' : 'Not in'} ${listOf(account.clusters, 8)}: ${account.reason}`,
      ...accountLines(account).map((line) => `  ${line}`),
    ].join('\n'),
  );
  return printable(`${[describe(explanation), ...accounts].join('\n\n')}\n`);
}
