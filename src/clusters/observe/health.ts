import { child, listAt, stringAt, valueAt } from '../../base/json.js';
import { isBatch } from '../../model/interpreters.js';
import { groupKindOf, type KubeObject } from '../../model/kube/identity.js';

// Two questions about a live workload. Is it current: has its newest spec arrived in full? And is it serving, by any pods?

function conditionOf(object: KubeObject, type: string): unknown {
  return listAt(object, ['status', 'conditions']).find((one) => child(one, 'type') === type);
}

const says = (object: KubeObject, type: string, status: string): boolean =>
  child(conditionOf(object, type), 'status') === status;

export function hasCondition(object: KubeObject, type: string): boolean {
  return says(object, type, 'True');
}

/** A workload's pods, in the same words for each kind. */
interface Counts {
  readonly wanted: number;
  readonly all: number;
  readonly updated: number;
  readonly available: number;
}

function countsOf(live: KubeObject): Counts {
  const status = (field: string): number => Number(valueAt(live, ['status', field]) ?? 0);
  if (live.kind === 'DaemonSet')
    return {
      wanted: status('desiredNumberScheduled'),
      all: status('currentNumberScheduled'),
      updated: status('updatedNumberScheduled'),
      available: status('numberAvailable'),
    };
  const available =
    live.kind === 'Deployment'
      ? status('availableReplicas')
      : Math.max(status('availableReplicas'), status('readyReplicas'));
  return {
    wanted: Number(valueAt(live, ['spec', 'replicas']) ?? 1),
    all: status('replicas'),
    updated: status('updatedReplicas'),
    available,
  };
}

const phaseOf = (live: KubeObject): string => stringAt(live, ['status', 'phase']) ?? '';
const hasFailed = (live: KubeObject): boolean =>
  hasCondition(live, 'Failed') || /^(failed|error)$/i.test(phaseOf(live));
const isPodUp = (live: KubeObject): boolean => phaseOf(live) === 'Succeeded' || hasCondition(live, 'Ready');

/** Its controller has looked at its newest spec. A Job or a Pod may not say. */
function isSeen(live: KubeObject): boolean {
  const generation = Number(valueAt(live, ['metadata', 'generation']) ?? 0);
  const unsaid = isBatch(live) || live.kind === 'Pod' ? generation : 0;
  return Number(valueAt(live, ['status', 'observedGeneration']) ?? unsaid) >= generation;
}

/** How many pods its strategy means to update. A partition holds some back on purpose, and OnDelete all. */
function dueForUpdate(live: KubeObject, wanted: number): number {
  const strategy = valueAt(live, ['spec', 'updateStrategy']);
  if (live.kind === 'ReplicaSet' || (live.kind === 'StatefulSet' && child(strategy, 'type') === 'OnDelete')) return 0;
  const partition = valueAt(strategy, ['rollingUpdate', 'partition']) ?? child(strategy, 'partition') ?? 0;
  return typeof partition === 'string'
    ? wanted - Math.ceil((wanted * parseInt(partition)) / 100)
    : wanted - Number(partition);
}

/** By the rules of Kubernetes' kstatus, but that a Pod which has failed is not current. */
export function isCurrent(live: KubeObject): boolean {
  if (valueAt(live, ['metadata', 'deletionTimestamp']) || !isSeen(live)) return false;
  if (['Reconciling', 'Stalled', 'ReplicaFailure'].some((type) => hasCondition(live, type))) return false;
  if (live.kind === 'Pod') return isPodUp(live);
  if (groupKindOf(live) === 'Rollout.argoproj.io') return phaseOf(live) === 'Healthy';
  if (isBatch(live))
    return (
      !hasFailed(live) &&
      (live.kind !== 'Job' || hasCondition(live, 'Complete') || Boolean(valueAt(live, ['status', 'startTime'])))
    );
  const { wanted, all, updated, available } = countsOf(live);
  const progress = child(conditionOf(live, 'Progressing'), 'reason');
  const hasArrived = progress === undefined || progress === 'NewReplicaSetAvailable' || progress === 'DeploymentPaused';
  return (
    hasArrived &&
    !says(live, 'Available', 'False') &&
    all <= wanted &&
    updated >= dueForUpdate(live, wanted) &&
    available >= wanted
  );
}

/** The same, of an object that is no workload. */
export function isSettled(live: KubeObject): boolean {
  const seen =
    valueAt(live, ['status', 'observedGeneration']) ?? child(conditionOf(live, 'Ready'), 'observedGeneration');
  if (
    valueAt(live, ['metadata', 'deletionTimestamp']) ||
    Number(seen) < Number(valueAt(live, ['metadata', 'generation']))
  )
    return false;
  if (['Reconciling', 'Stalled'].some((type) => hasCondition(live, type))) return false;
  if (groupKindOf(live) === 'PersistentVolumeClaim') return phaseOf(live) === 'Bound';
  if (live.kind === 'CustomResourceDefinition') return hasCondition(live, 'Established');
  return conditionOf(live, 'Ready') === undefined || hasCondition(live, 'Ready');
}

/** It has all the pods that its newest spec asks for, of whatever version. */
export function isAtFullStrength(live: KubeObject): boolean {
  if (live.kind === 'Pod') return isPodUp(live);
  if (isBatch(live)) return !hasFailed(live);
  const { wanted, available } = countsOf(live);
  if (groupKindOf(live) === 'Rollout.argoproj.io' && ['Healthy', 'Paused'].includes(phaseOf(live))) return true;
  return isSeen(live) && available >= wanted;
}

function mayBeUnavailable(live: KubeObject, wanted: number): number {
  const strategy = valueAt(live, ['spec', 'strategy']) ?? valueAt(live, ['spec', 'updateStrategy']);
  const limit = ['rollingUpdate', 'canary']
    .map((key) => valueAt(strategy, [key, 'maxUnavailable']))
    .find((one) => one !== undefined);
  const given = limit ?? child(strategy, 'maxUnavailable') ?? (/^(Deployment|Rollout)$/.test(live.kind) ? '25%' : 1);
  return typeof given === 'string' ? Math.ceil((wanted * parseInt(given)) / 100) : Number(given);
}

/** A rollout that is stuck has taken only as many old pods as its strategy allows, and the rest go on serving. */
export function isServing(live: KubeObject): boolean {
  if (isAtFullStrength(live)) return true;
  if (live.kind === 'Pod' || isBatch(live)) return false;
  const { wanted, all, updated, available } = countsOf(live);
  const hasOldPods = live.kind !== 'ReplicaSet' && all > updated;
  return available >= Math.max(1, wanted - (hasOldPods ? mayBeUnavailable(live, wanted) : 0));
}
