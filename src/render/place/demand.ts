import { sum } from '../../base/collections.js';
import { UserError } from '../../base/diagnostics.js';
import { describePath, fromPointer, type Path, pathsMatching, valueAt, withValue } from '../../base/json.js';
import type { Resource } from '../../model/fleet.js';
import type { Interpreter, Interpreters } from '../../model/interpreters.js';
import { describeObject, groupKindOf, type KubeObject } from '../../model/kube/identity.js';
import { parseMillis } from '../../model/kube/quantity.js';
import type { Part } from '../../model/schema/interpreter.js';
import { added, combineRequests, largest, notAQuantity, podRequests, type Requests } from './room.js';
import { divideByWeight } from './webster.js';

/** What a workload asks of the clusters. */
export interface Demand {
  readonly replicas: number;
  /** For one replica. */
  readonly requests: Requests;
  /** The pods in one replica; more than one only for a job that must stay whole. */
  readonly pods: number;
  /** It leaves its count to an autoscaler in each cluster, so there is none to divide. */
  readonly isAutoscaled?: boolean;
}

const JOB = 'Job.batch';
const COMPLETIONS = ['spec', 'completions'];

function countAt({ object, locate }: Resource, path: Path, mayBeText = false): number | undefined {
  const written = valueAt(object, path) ?? undefined;
  const value = mayBeText && typeof written === 'string' ? Number(written) : written;
  if (value === undefined || (typeof value === 'number' && Number.isInteger(value) && value >= 0 && value < 2 ** 31))
    return value;
  throw new UserError(
    `${describeObject(object)}: ${describePath(path)} is not a count`,
    'Write a whole number from 0 up, without quotes.',
    locate(path),
  );
}

/** The counts that can be divided. One that is left out is 1 by itself, and 0 as one of a list. */
function countsOf(resource: Resource, { replicas, count }: Interpreter): { path: Path; amount: number }[] {
  if (count) return [{ path: count, amount: countAt(resource, count) ?? 1 }];
  if (replicas === undefined) return [];
  const steps = fromPointer(replicas);
  const below = steps.slice(steps.lastIndexOf('*') + 1);
  return pathsMatching(resource.object, [], steps.slice(0, steps.length - below.length))
    .map((item) => [...item, ...below])
    .map((path) => ({ path, amount: countAt(resource, path) ?? 0 }));
}

function podsOfPart(resource: Resource, { count, orQuotient }: Part): number {
  const at = (pointer?: string): number | undefined =>
    pointer === undefined ? undefined : countAt(resource, fromPointer(pointer), true);
  const written = at(count);
  if (written !== undefined) return written;
  const [work, each] = [at(orQuotient?.of), at(orQuotient?.by)];
  return work !== undefined && each ? Math.ceil(work / each) : 1;
}

const fixedPods = (resource: Resource, { parts = [] }: Interpreter): number =>
  sum(parts.map((part) => podsOfPart(resource, part)));

function requestsOfPart(resource: Resource, { requests = {} }: Part): Requests {
  const amounts = Object.entries(requests).flatMap(([name, pointer]): [string, bigint][] => {
    const written = valueAt(resource.object, fromPointer(pointer)) ?? undefined;
    if (written === undefined) return [];
    // Java's programs also take "2g" and "512 mb".
    const [, size, unit = ''] = /^(\d+) ?([kmgt])b?$/i.exec(typeof written === 'string' ? written : '') ?? [];
    const millis = parseMillis(written) ?? parseMillis(size && `${size}${unit.toUpperCase()}i`);
    if (millis === undefined) throw notAQuantity(resource, fromPointer(pointer));
    return [[name, millis]];
  });
  return new Map(amounts);
}

/** Undefined for a kind without replicas, which is copied whole. */
export function demandOf(resource: Resource, interpreters: Interpreters, hasAutoscaler: boolean): Demand | undefined {
  const { object } = resource;
  const interpreter = interpreters.of(object);
  if (!interpreter?.replicas && !interpreter?.parts) return undefined;
  const declared = sum(countsOf(resource, interpreter).map(({ amount }) => amount)) + fixedPods(resource, interpreter);
  const most = groupKindOf(object) === JOB ? countAt(resource, COMPLETIONS) : undefined;
  const requests = [
    ...interpreters.podSpecsOf(object).map((path) => podRequests(resource, path)),
    ...(interpreter.parts ?? []).map((part) => requestsOfPart(resource, part)),
  ];
  return {
    replicas: Math.min(declared, most ?? declared),
    requests: combineRequests(requests, largest),
    pods: 1,
    isAutoscaled: hasAutoscaler && interpreter.count && countAt(resource, interpreter.count) === undefined,
  };
}

/** A job of several roles, such as a PyTorchJob, as one unit. Each pod template has its count beside it. */
export function gangDemandOf(resource: Resource, interpreters: Interpreters): Demand | undefined {
  const { object } = resource;
  if (!/(Job|SparkApplication)$/.test(object.kind) || groupKindOf(object) === 'CronJob.batch') return undefined;
  const roles = interpreters.podSpecsOf(object).map((path) => {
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

/** A Job's completions follow its parallelism. Undefined where there are none to divide. */
export function divideCompletions(
  resource: Resource,
  shares: ReadonlyMap<string, number>,
): Map<string, number> | undefined {
  const completions = groupKindOf(resource.object) === JOB ? countAt(resource, COMPLETIONS) : undefined;
  return completions === undefined || sum(shares.values()) === 0 ? undefined : divideByWeight(completions, shares);
}

/** The object with a cluster's share written in. A count that was left out stays out while the share is its default. */
export function withShare(
  resource: Resource,
  interpreter: Interpreter | undefined,
  replicas: number,
  completions: number | undefined,
): KubeObject {
  const counts = interpreter ? countsOf(resource, interpreter) : [];
  const total = sum(counts.map(({ amount }) => amount));
  const wanted = Math.max(0, replicas - (interpreter ? fixedPods(resource, interpreter) : 0));
  let left = wanted;
  // Of several counts, the last takes what rounding leaves.
  const object = (wanted === total ? [] : counts).reduce((sized, { path, amount }, index) => {
    const share = index === counts.length - 1 ? left : Math.min(left, Math.round((wanted * amount) / total));
    left -= share;
    return withValue(sized, path, share);
  }, resource.object);
  return completions === undefined || completions === countAt(resource, COMPLETIONS)
    ? object
    : withValue(object, COMPLETIONS, completions);
}
