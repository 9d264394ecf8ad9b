import { posix, sep } from 'node:path';
import { type Diagnostic, isError } from '../base/diagnostics.js';
import { count, listOf } from '../base/wording.js';
import type { Finding } from '../review/finding.js';
import type { CheckResult } from '../review/review.js';
import { formatDiagnostic } from './diagnostics.js';

/** A finding's message with its reach and its rule. */
export function headline(one: Diagnostic | Finding): string {
  if (!('rule' in one)) return one.message;
  return `${one.message}${['Cluster', 'Fleet'].includes(one.object.kind) ? '' : ` (in ${listOf(one.clusters)})`} [${one.rule}]`;
}

export function tally({ diagnostics, findings }: Pick<CheckResult, 'diagnostics' | 'findings'>): string {
  const all = [...diagnostics, ...findings];
  const errors = all.filter(isError).length;
  return all.length === 0 ? 'No findings' : `${count(errors, 'error')}, ${count(all.length - errors, 'warning')}`;
}

export function formatFindings(result: CheckResult, dir: string): string {
  return `${result.findings.map((one) => formatDiagnostic({ ...one, message: headline(one) }, dir)).join('')}${tally(result)}.\n`;
}

/** Paths start with the fleet's folder as it was given, so run it from the root of the repo. */
export function toSarif({ diagnostics, findings, rules }: CheckResult, dir: string, version: string): object {
  const described = [
    ['render', { summary: 'The fleet does not render, or may not render as meant.' }] as const,
    ...rules,
  ];
  const results = [...diagnostics, ...findings].map((one: Diagnostic | Finding) => {
    const { file = '', line = 1, column = 1 } = one.location ?? {};
    const uri = posix.join(dir.replaceAll(sep, '/'), file).split('/').map(encodeURIComponent).join('/');
    return {
      ruleId: 'rule' in one ? one.rule : 'render',
      level: one.severity,
      // To SARIF, brackets are links and braces are placeholders.
      message: { text: `${headline(one)}. ${one.remedy}`.replace(/[[\]]/g, '\\$&').replace(/[{}]/g, '$&$&') },
      locations: [
        { physicalLocation: { artifactLocation: { uri }, region: { startLine: line, startColumn: column } } },
      ],
    };
  });
  const driver = {
    name: 'Fleetmoor',
    version,
    rules: described.map(([id, { summary }]) => ({ id, shortDescription: { text: summary } })),
  };
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver }, results }],
  };
}
