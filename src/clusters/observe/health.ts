import { child, listAt, stringAt, valueAt } from '../../base/json.js';
import { groupKindOf, type KubeObject } from '../../model/kube/identity.js';

export function hasCondition(object: KubeObject, type: string): boolean {
  return listAt(object, ['status', 'conditions']).some(
    (one) => child(one, 'type') === type && child(one, 'status') === 'True',
  );
}

/** Karmada's tests: the newest spec is rolled out, and all of it is available. */
export function isHealthy(live: KubeObject): boolean {
  const status = (field: string): number => Number(valueAt(live, ['status', field]) ?? 0);
  const phase = stringAt(live, ['status', 'phase']) ?? '';
  const wanted = Number(valueAt(live, ['spec', 'replicas']) ?? 1);
  const isSeen = status('observedGeneration') >= Number(valueAt(live, ['metadata', 'generation']) ?? 0);
  switch (groupKindOf(live)) {
    case 'Deployment.apps':
      return isSeen && status('updatedReplicas') >= wanted && status('availableReplicas') >= wanted;
    case 'Rollout.argoproj.io':
      return ['Healthy', 'Paused'].includes(phase);
    case 'Pod':
      return phase === 'Succeeded' || hasCondition(live, 'Ready');
  }
  if (live.kind === 'DaemonSet') return isSeen && status('numberAvailable') >= status('desiredNumberScheduled');
  if (/(Job|Workflow)$/.test(live.kind)) return !hasCondition(live, 'Failed') && !/^(failed|error)$/i.test(phase);
  // A StatefulSet may hold a partition back on purpose, so its updated replicas do not count.
  return isSeen && Math.max(status('availableReplicas'), status('readyReplicas')) >= wanted;
}
