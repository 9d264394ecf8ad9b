import { sum } from '../../base/collections.js';
import { UserError } from '../../base/diagnostics.js';
import { describePath, listAt, type Path, valueAt, withValue } from '../../base/json.js';
import type { Resource } from '../../model/fleet.js';
import { describeObject, groupKindOf, type KubeObject } from '../../model/kube/identity.js';
import { podSpecPaths, workloadKindOf } from '../../model/kube/workloads.js';
import { added, combineRequests, largest, podRequests, type Requests } from './room.js';
import { divideByWeight } from './webster.js';

/** What a workload asks of the clusters. */
export interface Demand {
  readonly replicas: number;
  /** For one replica. */
  readonly requests: Requests;
  /** The pods in one replica; more than one only for a job that must stay whole. */
  readonly pods: number;
}

const JOB = 'Job.batch';
const RAY_SERVICE = 'RayService.ray.io';
const COMPLETIONS = ['spec', 'completions'];
const RAY_WORKERS = ['spec', 'rayClusterConfig', 'workerGroupSpecs'];

function countAt({ object, locate }: Resource, path: Path): number | undefined {
  const value = valueAt(object, path) ?? undefined;
  if (value === undefined || (typeof value === 'number' && Number.isInteger(value) && value >= 0 && value < 2 ** 31))
    return value;
  throw new UserError(
    `${describeObject(object)}: ${describePath(path)} is not a count`,
    'Write a whole number from 0 up, without quotes.',
    locate(path),
  );
}

function rayWorkers(resource: Resource): number[] {
  return listAt(resource.object, RAY_WORKERS).map(
    (_, index) => countAt(resource, [...RAY_WORKERS, index, 'replicas']) ?? 0,
  );
}

function replicasOf(resource: Resource): number | undefined {
  const groupKind = groupKindOf(resource.object);
  if (groupKind === 'Pod') return 1;
  if (groupKind === RAY_SERVICE) return 1 + sum(rayWorkers(resource));
  const path = workloadKindOf(resource.object)?.count;
  if (!path) return undefined;
  const declared = countAt(resource, path) ?? 1;
  return groupKind === JOB ? Math.min(declared, countAt(resource, COMPLETIONS) ?? declared) : declared;
}

/** Undefined for a kind without replicas, which is copied whole. */
export function demandOf(resource: Resource): Demand | undefined {
  const replicas = replicasOf(resource);
  if (replicas === undefined) return undefined;
  const requests = podSpecPaths(resource.object).map((path) => podRequests(resource, path));
  return { replicas, requests: combineRequests(requests, largest), pods: 1 };
}

/** A job of several roles, such as a PyTorchJob, as one unit. Each pod template has its count beside it. */
export function gangDemandOf(resource: Resource): Demand | undefined {
  const { object } = resource;
  if (!/(Job|SparkApplication)$/.test(object.kind) || groupKindOf(object) === 'CronJob.batch') return undefined;
  const roles = podSpecPaths(object).map((path) => {
    const pods = countAt(resource, [...path.slice(0, -2), 'replicas']) ?? 1;
    return {
      pods,
      requests: new Map([...podRequests(resource, path)].map(([name, amount]) => [name, amount * BigInt(pods)])),
    };
  });
  const requests = combineRequests(
    roles.map((role) => role.requests),
    added,
  );
  return { replicas: 1, requests, pods: Math.max(1, sum(roles.map(({ pods }) => pods))) };
}

/** Every cluster runs a head; the last group of workers takes what rounding leaves. */
function withRayWorkers(resource: Resource, replicas: number): KubeObject {
  const declared = rayWorkers(resource);
  const total = sum(declared);
  let left = replicas - 1;
  return declared.reduce((object, count, index) => {
    const share = index === declared.length - 1 ? left : Math.min(left, Math.round(((replicas - 1) * count) / total));
    left -= share;
    return withValue(object, [...RAY_WORKERS, index, 'replicas'], share);
  }, resource.object);
}

/** A Job's completions follow its parallelism. Undefined where there are none to divide. */
export function divideCompletions(
  resource: Resource,
  shares: ReadonlyMap<string, number>,
): Map<string, number> | undefined {
  const completions = groupKindOf(resource.object) === JOB ? countAt(resource, COMPLETIONS) : undefined;
  return completions === undefined || sum(shares.values()) === 0 ? undefined : divideByWeight(completions, shares);
}

/** The object with a cluster's share written in. A count that was left out stays out while the share is its default. */
export function withShare(resource: Resource, replicas: number, completions: number | undefined): KubeObject {
  if (groupKindOf(resource.object) === RAY_SERVICE)
    return replicas === replicasOf(resource) ? resource.object : withRayWorkers(resource, replicas);
  const path = workloadKindOf(resource.object)?.count;
  const object =
    !path || (countAt(resource, path) ?? 1) === replicas ? resource.object : withValue(resource.object, path, replicas);
  return completions === undefined || completions === countAt(resource, COMPLETIONS)
    ? object
    : withValue(object, COMPLETIONS, completions);
}
