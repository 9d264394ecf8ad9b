import { memoize } from '../../base/collections.js';
import { stringAt, valueAt } from '../../base/json.js';
import type { Fleet } from '../../model/fleet.js';
import { expiryOf } from '../../model/guard.js';
import { annotationsOf, groupKindOf, identityKey } from '../../model/kube/identity.js';
import type { ClusterObjects, PlacedObject } from '../../model/placed.js';
import { partsOf } from '../../model/policy-parts.js';
import { ARGO, HELM_HOOK, hooksOf, isHook, isStrayPhase, optionsOf, type SyncTool } from '../../model/sync-tools.js';
import { isPassedOn } from '../../render/sync/ignored.js';
import { about, type FindingSink, type Observation } from '../finding.js';

// What a server accepts, and a sync tool then handles badly.

const TIME_TO_LIVE = ['spec', 'ttlSecondsAfterFinished'];

function repeatedJob(placed: PlacedObject, tool: SyncTool): Observation[] {
  const { object } = placed;
  if (typeof valueAt(object, TIME_TO_LIVE) !== 'number' || groupKindOf(object) !== 'Job.batch' || isHook(object, tool))
    return [];
  const message = 'Kubernetes removes it when its time to live is over, and the sync tool then runs it again, for ever';
  return [about(placed, TIME_TO_LIVE, 'repeated-job', message, 'Remove ttlSecondsAfterFinished, or use a CronJob.')];
}

function waitsForHealth(placed: PlacedObject, tool: SyncTool): Observation[] {
  if (tool !== 'argocd') return [];
  const isLate = Number(annotationsOf(placed.object)[ARGO.wave]) > 0;
  if (!isLate && !hooksOf(placed.object, tool).some((phase) => /^(PostSync|post-(install|upgrade))$/.test(phase)))
    return [];
  return [
    about(
      placed,
      ['metadata', 'annotations'],
      'waits-for-health',
      `as ${isLate ? 'part of a later wave' : 'a hook after the sync'} it waits until all else in the cluster is healthy, and later commits wait behind it`,
      "Put what must come first in a negative wave instead, or set Argo CD's controller.sync.timeout.seconds.",
    ),
  ];
}

function strayHook(placed: PlacedObject, tool: SyncTool): Observation[] {
  const phase = tool === 'flux' && optionsOf(placed.object, HELM_HOOK).find(isStrayPhase);
  if (!phase) return [];
  const message = `it is a Helm ${phase} hook, and Flux would run it at once`;
  return [about(placed, ['metadata', 'annotations', HELM_HOOK], 'helm-hook', message, 'Remove it.')];
}

/** Flux tries every object before it applies any, and a Pod is refused while its account does not exist. */
function accountOfPod({ object }: PlacedObject): string | undefined {
  const name =
    groupKindOf(object) === 'Pod' &&
    (stringAt(object, ['spec', 'serviceAccountName']) ?? stringAt(object, ['spec', 'serviceAccount']));
  if (!name || name === 'default') return undefined;
  return identityKey({ group: '', kind: 'ServiceAccount', namespace: object.metadata.namespace, name });
}

export function checkSyncHazards({ settings }: Fleet, objects: ClusterObjects, report: FindingSink): void {
  const tool = settings?.spec.sync;
  const ofObject = memoize((placed: PlacedObject) => [
    ...repeatedJob(placed, tool),
    ...waitsForHealth(placed, tool),
    ...strayHook(placed, tool),
  ]);
  for (const [cluster, inCluster] of objects) {
    for (const placed of inCluster) {
      for (const observed of ofObject(placed)) report(cluster, observed);
      const account = tool === 'flux' && placed.object.kind === 'Pod' ? accountOfPod(placed) : undefined;
      if (!account || !inCluster.some(({ key }) => key === account)) continue;
      const message = 'if it reaches a cluster in the same sync as its ServiceAccount, Flux applies nothing there';
      const remedy = 'Use a Job or a Deployment, or let the account sync first.';
      report(cluster, about(placed, ['spec', 'serviceAccountName'], 'pod-before-account', message, remedy));
    }
  }
}

/** The guard reads the clock. A sync tool has none, and leaves an exception's fields alone for as long as it is written. */
export function checkExceptions({ settings, clusters }: Fleet, now: number, report: FindingSink): void {
  if (!settings) return;
  for (const { value, path } of partsOf(settings.spec.guard?.exceptions, ['spec', 'guard', 'exceptions'])) {
    const say = (rule: string, words: string, remedy: string): void => {
      const message = `the exception ${JSON.stringify(value.reason)} ${words}`;
      for (const { name } of clusters)
        report(name, { rule, subject: settings, message, remedy, locate: () => settings.locate(path) });
    };
    if (now > expiryOf(value.until))
      say(
        'expired-exception',
        `ended with ${value.until}`,
        'Remove it. Until you do, the sync tool does not repair what it covers.',
      );
    else if (settings.spec.sync && !isPassedOn(value, true))
      say(
        'undone-exception',
        'has no paths and names no one object, so the sync tool undoes what it allows',
        'Give it paths or a name, or pause the sync tool.',
      );
  }
}
