import { memoize } from '../src/base/collections.js';
import { child, fromPointer, isSameJson, stringAt, valueAt } from '../src/base/json.js';
import { allows, isProgram, type Situation } from '../src/compare/allowances.js';
import { atOneVersion } from '../src/compare/autoscaler-versions.js';
import type { DesiredState } from '../src/compare/desired.js';
import { type Difference, differences, newDifferences } from '../src/compare/differences.js';
import { guardPolicy } from '../src/compare/guard-policy.js';
import { normalize, normalizeMetadata } from '../src/compare/normalize.js';
import { isRoundTrip } from '../src/compare/round-trip.js';
import type { KubeObject } from '../src/model/kube/identity.js';
import type { AdmissionRequest } from './review.js';

/** What a request does that the repo does not allow. */
export interface Drift {
  readonly differences: readonly Difference[];
  /** The request makes the object, or also does something harmless, so the rest may be the work of a mutating webhook or policy. */
  readonly mayBeMutation: boolean;
}

/** A Scale leaves out a count of 0. */
function scaleDifferences(
  { object, oldObject }: AdmissionRequest,
  repo: KubeObject,
  state: DesiredState,
): Difference[] {
  const [before, live] = [oldObject, object].map((scale) => Number(valueAt(scale, ['spec', 'replicas']) ?? 0));
  const path = state.replicasPath(repo).map(String);
  const wanted = path.reduce<Difference['repo']>(
    (parent, key) => (parent instanceof Map ? parent.get(key) : undefined),
    state.normalOf(repo),
  );
  return live === before || live === wanted ? [] : [{ path, live, repo: wanted, isNew: false }];
}

function updateDifferences(before: KubeObject, live: KubeObject, repo: KubeObject, state: DesiredState): Difference[] {
  // Most updates change only metadata or status, and the rest of an object is the costly part to compare.
  const keepsContent = Object.keys({ ...before, ...live }).every(
    (key) => key === 'metadata' || key === 'status' || isSameJson(child(before, key), child(live, key)),
  );
  return keepsContent
    ? newDifferences(normalizeMetadata(before), normalizeMetadata(live), normalizeMetadata(repo))
    : newDifferences(normalize(before, state.definitions), normalize(live, state.definitions), state.normalOf(repo));
}

const trackingPaths = memoize((pointers: readonly string[]) => pointers.map(fromPointer));

/** The repo has no value for these, so the one that the sync tool has set stands for it. */
function trackingDifferences(before: KubeObject, live: KubeObject): Difference[] {
  return trackingPaths(guardPolicy().tracking).flatMap((path) => {
    const [was, now] = [stringAt(before, path), stringAt(live, path)];
    return was === undefined || was === now ? [] : { path, repo: was, live: now, isNew: false, isTracking: true };
  });
}

export function driftOfWrite(request: AdmissionRequest, situation: Situation, state: DesiredState): Drift {
  const { operation, subResource, caller } = request;
  const { repo } = situation;
  const [before, live] = [request.oldObject, request.object].map((object) => object && atOneVersion(object));
  if (!live || (operation === 'UPDATE' && !before)) throw new Error('the request lacks its object');
  const updated = operation === 'UPDATE' && subResource !== 'scale' ? before : undefined;
  const found =
    subResource === 'scale'
      ? scaleDifferences(request, repo, state)
      : updated
        ? updateDifferences(updated, live, repo, state)
        : differences(normalize(live, state.definitions), state.normalOf(repo));
  const allowances = state.allowancesFor(repo);
  const drift = found.filter(
    (difference) =>
      !allowances.some((rule) => allows(rule, difference, situation)) &&
      !isRoundTrip(difference, repo, state.definitions, isProgram(caller)),
  );
  const untracked = (updated ? trackingDifferences(updated, live) : []).filter(
    (difference) => !allowances.some((rule) => !rule.when && allows(rule, difference, situation)),
  );
  return {
    differences: [...drift, ...untracked],
    mayBeMutation: operation === 'CREATE' || drift.length < found.length,
  };
}
