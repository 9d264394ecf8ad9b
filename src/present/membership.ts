import { count, listOf } from '../base/wording.js';
import type { Joined } from '../clusters/membership/join.js';
import type { Unjoined } from '../clusters/membership/unjoin.js';
import { GUARD_REMOVAL } from '../model/guard.js';
import { groupKindOf } from '../model/kube/identity.js';
import { printable } from './diagnostics.js';

export const shellWord = (text: string): string =>
  /^[\w@:./=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

function syncSteps({ name, context, spec, sync }: Joined): string[] {
  if (!sync) return ["set the Fleet's spec.git and spec.sync, to get the objects for Argo CD or Flux"];
  if (spec.syncMode === 'Pull')
    return [
      `install ${sync === 'flux' ? 'Flux' : 'Argo CD'} in ${name}`,
      `kubectl --context ${shellWord(context)} apply -f rendered/${sync}/pull/${name}.yaml`,
    ];
  const register =
    sync === 'flux'
      ? `kubectl -n flux-system create secret generic ${name}-kubeconfig --from-file=value=KUBECONFIG_FILE`
      : `argocd cluster add ${shellWord(context)} --name ${name}`;
  return [
    `on the hub: ${register}`,
    `on the hub, if it does not sync this fleet yet: kubectl apply -f rendered/${sync}/push`,
  ];
}

export function formatJoined(joined: Joined): string {
  const steps = ['fleetmoor render, then commit and push', ...syncSteps(joined)].map(
    (step, index) => `  ${index + 1}. ${step}\n`,
  );
  return printable(
    `Wrote the Cluster ${joined.name} to ${joined.file}, from the context ${joined.context}. Next:\n${steps.join('')}`,
  );
}

function cleanUpSteps({ name, hasGuard, syncObjects }: Unjoined): string[] {
  // What syncs the others goes first, or it would bring them back.
  const ids = syncObjects.toReversed().map((object) => `${groupKindOf(object).toLowerCase()}/${object.metadata.name}`);
  const commands = [
    ...syncObjects.slice(0, 1).map(({ metadata }) => `kubectl -n ${metadata.namespace ?? ''} delete ${ids.join(' ')}`),
    ...(hasGuard ? GUARD_REMOVAL : []),
  ];
  if (commands.length === 0) return [];
  const lead = `Once this is published${hasGuard ? ', its guard stands down. Then' : ','} run in ${name}, which deletes no workload:`;
  return [lead, ...commands.map((command) => `  ${command}`)];
}

export function formatUnjoined(unjoined: Unjoined, dryRun: boolean): string {
  const { name, file, orphaned, namedBy } = unjoined;
  const lines = [
    `${dryRun ? 'Would remove' : 'Removed'} the Cluster ${name} from ${file}.`,
    `${count(orphaned.length, 'object')} would keep running there, unmanaged${orphaned.length > 0 ? `: ${listOf(orphaned, 20)}` : ''}.`,
    ...(namedBy.length > 0 ? ['It is still named by:', ...namedBy.map((one) => `  ${one}`)] : []),
    ...cleanUpSteps(unjoined),
  ];
  return printable(`${lines.join('\n')}\n`);
}
