import { groupBy } from '../../base/collections.js';
import { describeLocation, type Diagnostics } from '../../base/diagnostics.js';
import { listOf } from '../../base/wording.js';
import type { PropagationPolicy, Resource } from '../../model/fleet.js';
import { describe, describeObject } from '../../model/kube/identity.js';
import { type Candidate, DoesNotFit } from './candidate.js';
import type { Attempt, Schedule } from './scheduler.js';
import { hasOptedOut, isNeverPlaced, isSystemNamespace } from './winner.js';

function describeRoom({ cluster, room }: Candidate): string {
  return cluster.status?.resourceSummary ? `room for ${room}` : 'no status.resourceSummary, so no room';
}

function describeAttempt({ term, excluded, candidates, result }: Attempt): string {
  if (!(result instanceof DoesNotFit)) return '';
  const reasons = [
    ...excluded,
    ...candidates.map((one) => [one.name, result.lacksRoom ? describeRoom(one) : 'usable'] as const),
  ];
  const lines = [...groupBy(reasons, ([, reason]) => reason)].map(
    ([reason, rows]) =>
      `\n${listOf(
        rows.map(([name]) => name),
        10,
      )}: ${reason}`,
  );
  return `${term ? `\nin the term ${term}, ` : ' '}${result.message}${lines.join('')}`;
}

/** Karmada would withhold the object. Under GitOps that deletes it, so it is an error, with each cluster's reason. */
export function reportUnschedulable(
  resource: Resource,
  policy: PropagationPolicy,
  { attempts }: Schedule,
  diagnostics: Diagnostics,
): void {
  const object = `${describeObject(resource.object)} (${describeLocation(resource.locate())})`;
  const lacksRoom = attempts.some(({ result }) => result instanceof DoesNotFit && result.lacksRoom);
  diagnostics.error(
    policy.locate(['spec', 'placement']),
    `${describe(policy)} cannot place ${object}:${attempts.map(describeAttempt).join('')}`,
    lacksRoom
      ? "Lower the replicas or requests, allow more clusters, or correct the clusters' status.resourceSummary."
      : 'Widen the placement, or change the clusters so that they fit.',
  );
}

function whyUnplaced({ object }: Resource, policy: PropagationPolicy | undefined): [reason: string, remedy: string] {
  const { namespace } = object.metadata;
  if (policy)
    return [
      `${describe(policy)} picks no cluster for which its template yields it`,
      'Make the template and the policy agree.',
    ];
  if (isNeverPlaced(object)) return ["this kind is a cluster's own working state", 'Remove it.'];
  if (isSystemNamespace(namespace)) {
    return [
      `only a policy that names ${namespace ?? ''} places objects there`,
      "Put a PropagationPolicy in that namespace, or name it in a selector's namespace.",
    ];
  }
  const kind = namespace ? 'a PropagationPolicy in its namespace' : 'a ClusterPropagationPolicy';
  return [
    'no policy selects it',
    `Add {apiVersion: ${object.apiVersion}, kind: ${object.kind}}, or {apiVersion: "*", kind: "*"} for every kind, to the resourceSelectors of ${kind}.`,
  ];
}

export function reportUnplaced(
  resource: Resource,
  policy: PropagationPolicy | undefined,
  diagnostics: Diagnostics,
): void {
  if (hasOptedOut(resource.object) && !policy) return;
  const [reason, remedy] = whyUnplaced(resource, policy);
  diagnostics.warn(resource.locate(), `${describeObject(resource.object)} goes to no cluster: ${reason}`, remedy);
}
