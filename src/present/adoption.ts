import type { Imported } from '../adopt/import/import.js';
import type { Vendoring } from '../adopt/vendor/vendor.js';
import { describeLocation, isError } from '../base/diagnostics.js';
import { count, listOf } from '../base/wording.js';
import { describeRemote, LOCK_FILE, VENDOR_FOLDER } from '../render/expand/vendored/lock.js';
import { NOT_VENDORED } from '../render/expand/vendored/vendored.js';
import { printable } from './diagnostics.js';
import { shellWord } from './membership.js';

const section = (title: string, lines: readonly string[]): string[] =>
  lines.length > 0 ? [title, ...lines.map((line) => `  ${line}`)] : [];

export function formatVendoring({ ok, isLocked, sources, removed }: Vendoring): string {
  if (!isLocked) return ok ? 'The Fleet expands nothing, so there is nothing to vendor.\n' : 'Nothing was written.\n';
  const lines = [
    ...sources
      .filter(({ isNew }) => isNew)
      .map((one) => `Fetched ${describeRemote(one)}${one.version ? `: ${one.version}` : ''}`),
    ...removed.map((file) => `Removed ${VENDOR_FOLDER}/${file}`),
    `${LOCK_FILE} has ${count(sources.length, 'source')}. Commit it${sources.length > 0 ? ` with ${VENDOR_FOLDER}` : ''}.`,
    ...(ok ? [] : ['The fleet still has errors.']),
  ];
  return printable(`${lines.join('\n')}\n`);
}

function nextSteps({ ok, from, diagnostics, takeover, omissions, written }: Imported): string[] {
  if (diagnostics.some(({ message }) => message.includes(NOT_VENDORED)))
    return ['Next: run `fleetmoor vendor`, and then `fleetmoor import` again to check the result.'];
  if (!ok)
    return [
      diagnostics.some(isError) || written.length > 0 || omissions.length === 0
        ? 'Next: mend what is wrong, and run `fleetmoor import` again to check the result.'
        : 'Nothing was written.',
    ];
  const after = (cluster?: string): string[] =>
    cluster === undefined
      ? ['kubectl apply -f rendered/argocd/push']
      : [
          `kubectl apply -f rendered/flux/pull/${cluster}.yaml`,
          "# Once that is Ready, add /flux-system to the path in this cluster's gotk-sync.yaml, apply and commit it, and resume flux-system.",
        ];
  return [
    'Next: commit these files. `fleetmoor diff --base HEAD` then shows what any change does to every cluster.',
    ...takeover.flatMap(({ cluster, commands }) =>
      section(
        `To take over ${cluster ?? 'from Argo CD'} and delete no workload, publish the output and run ${from === 'flux' ? 'there' : 'on the hub'}:`,
        [...commands.map((args) => `kubectl ${args.map(shellWord).join(' ')}`), ...after(cluster)],
      ),
    ),
  ];
}

export function formatImported(imported: Imported): string {
  const { written, omissions, comparisons } = imported;
  const same = comparisons.filter(({ objects, differences }) => objects !== undefined && differences.length === 0);
  const lines = [
    ...written.map((file) => `Wrote ${file}`),
    ...section(
      'Not converted:',
      omissions.map(({ what, why, location }) => `${what} (${describeLocation(location)}): ${why}`),
    ),
    ...section(
      'Not as the old set-up builds it:',
      comparisons.flatMap(({ label, clusters, differences }) =>
        differences.map((one) => `${label} in ${listOf(clusters)}: ${one}`),
      ),
    ),
    ...section(
      'Not checked:',
      comparisons.flatMap(({ label, unchecked }) => (unchecked ? `${label}: ${unchecked}` : [])),
    ),
    ...(comparisons.length > 0
      ? [
          `${same.length} of ${count(comparisons.length, 'build')} give what the old set-up does: ${count(
            same.reduce((all, { objects = 0 }) => all + objects, 0),
            'object',
          )}.`,
        ]
      : []),
    ...nextSteps(imported),
  ];
  return printable(`${lines.join('\n')}\n`);
}
