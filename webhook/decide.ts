import { child, isSameJson, valueAt } from '../src/base/json.js';
import { type Allowance, allows, appliesTo, isAmong, type Situation } from '../src/compare/allowances.js';
import { describeDifference } from '../src/compare/describe.js';
import type { DesiredState } from '../src/compare/desired.js';
import { describeField, type Difference, differences, newDifferences } from '../src/compare/differences.js';
import { guardPolicy } from '../src/compare/guard-policy.js';
import { normalize, normalizeMetadata } from '../src/compare/normalize.js';
import { expiryOf } from '../src/model/guard.js';
import { annotationsOf, describe, type Identity, type KubeObject, SOURCE_ANNOTATION } from '../src/model/kube/identity.js';
import { isHook } from '../src/model/sync-tools.js';
import type { AdmissionRequest, Reply } from './review.js';

export const REASONS = ['unmanaged', 'trusted', 'no-drift', 'exception', 'break-glass', 'drift', 'failure'] as const;

export interface Verdict extends Reply {
  readonly reason: (typeof REASONS)[number];
  readonly identity?: Identity;
  /** The names of the fields at fault, never their values. */
  readonly fields?: readonly string[];
}

const MOST_FIELDS_SHOWN = 5;
/** Stands for a deletion among the differences: only a rule without paths covers it. */
const WHOLE_OBJECT: Difference = { path: [], repo: null, live: undefined, isNew: false };

function identify(
  { group, kind, resource, subResource, namespace, name }: AdmissionRequest,
  state: DesiredState,
): Identity {
  return {
    group,
    kind: subResource === 'scale' ? (state.kindOf(group, resource) ?? '') : kind,
    namespace: namespace || undefined,
    name,
  };
}

function mayDelete({ oldObject, caller }: AdmissionRequest, { kind }: Identity): boolean {
  const isTerminating = Boolean(valueAt(oldObject, ['metadata', 'deletionTimestamp']));
  return (
    isTerminating ||
    guardPolicy().cleaners.some((cleaner) => (cleaner.kinds?.includes(kind) ?? true) && isAmong(caller, cleaner))
  );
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

function driftOf(request: AdmissionRequest, situation: Situation, state: DesiredState): Difference[] {
  const { operation, subResource, object, oldObject } = request;
  const { repo, identity } = situation;
  const allowances = state.allowancesFor(repo);
  if (operation === 'DELETE') {
    const isIgnored = state.settings.ignore?.some((rule) => !rule.paths?.length && appliesTo(rule, situation));
    return isIgnored || isHook(repo, state.settings.sync) || mayDelete(request, identity) ? [] : [WHOLE_OBJECT];
  }
  if (!object || (operation === 'UPDATE' && !oldObject)) throw new Error('the request lacks its object');
  const found =
    subResource === 'scale'
      ? scaleDifferences(request, repo, state)
      : oldObject && operation === 'UPDATE'
        ? updateDifferences(oldObject, object, repo, state)
        : differences(normalize(object, state.definitions), state.normalOf(repo));
  return found.filter((difference) => !allowances.some((rule) => allows(rule, difference, situation)));
}

function denialOf(drift: readonly Difference[], { identity, repo }: Situation, { revision }: DesiredState): string {
  const shown = drift.slice(0, MOST_FIELDS_SHOWN).map((difference) => describeDifference(difference, repo));
  const more = drift.length > shown.length ? [`and ${drift.length - shown.length} more`] : [];
  const what =
    drift[0] === WHOLE_OBJECT ? 'it cannot be deleted while it is in the repo' : [...shown, ...more].join('; ');
  const source = annotationsOf(repo)[SOURCE_ANNOTATION] ?? 'its source';
  return `${describe(identity)} is managed by Fleetmoor${revision ? ` (commit ${revision.slice(0, 12)})` : ''}: ${what}. Change ${source} in the fleet repo instead.`;
}

/** In warn mode, what would be a denial is a warning. */
function refuse(verdict: Omit<Verdict, 'allowed'> & { message: string }, state: DesiredState): Verdict {
  if (state.settings.mode !== 'warn') return { ...verdict, allowed: false };
  // The API server drops a warning that has a control character.
  return {
    ...verdict,
    allowed: true,
    warnings: [verdict.message.replace(/\p{Cc}/gu, ' ')],
    auditAnnotations: { 'would-deny': verdict.fields?.join(', ') ?? verdict.reason },
  };
}

function judge(request: AdmissionRequest, state: DesiredState, now: number): Verdict {
  const identity = identify(request, state);
  const repo = request.operation === 'CONNECT' ? undefined : state.get(identity);
  if (!repo) return { allowed: true, reason: 'unmanaged' };
  const { caller } = request;
  if (isAmong(caller, state.trusted)) return { allowed: true, reason: 'trusted', identity };

  const situation = { identity, repo, caller, creating: request.operation === 'CREATE' };
  const drift = driftOf(request, situation, state);
  const fields = drift.map(({ path }) => describeField(path) || 'the whole object');
  if (isAmong(caller, state.settings.breakGlass ?? {})) {
    const warnings =
      drift.length > 0
        ? [`Break-glass: ${describe(identity)} now differs from the repo. The sync tool may undo this.`]
        : undefined;
    return {
      allowed: true,
      reason: 'break-glass',
      identity,
      fields,
      warnings,
      auditAnnotations: { 'break-glass': caller.username, drift: fields.slice(0, 20).join(', ') || 'none' },
    };
  }
  if (drift.length === 0) return { allowed: true, reason: 'no-drift', identity };

  const current = state.settings.exceptions?.filter(({ until }) => now <= expiryOf(until)) ?? [];
  const excusing = (difference: Difference): (Allowance & { reason: string; until: string }) | undefined =>
    current.find((rule) => allows(rule, difference, situation));
  const unexcused = drift.filter((difference) => !excusing(difference));
  const exception = unexcused.length === 0 ? excusing(drift[0] as Difference) : undefined;
  if (exception)
    return {
      allowed: true,
      reason: 'exception',
      identity,
      fields,
      auditAnnotations: { exception: `${exception.reason} (until ${exception.until})` },
    };
  return refuse({ reason: 'drift', identity, fields, message: denialOf(unexcused, situation, state) }, state);
}

/** The guard's rule, as a pure function. It never throws: a failure is a denial that says so. */
export function decide(request: AdmissionRequest, state: DesiredState, now: number): Verdict {
  try {
    return judge(request, state, now);
  } catch (error) {
    // The person on call is never held up by a fault of ours.
    if (isAmong(request.caller, state.settings.breakGlass ?? {})) {
      return { allowed: true, reason: 'break-glass', auditAnnotations: { 'break-glass': request.caller.username } };
    }
    const cause = error instanceof Error ? error.message : 'an unknown fault';
    return refuse(
      {
        reason: 'failure',
        message: `Fleetmoor could not judge this change: ${cause}. Make it in the fleet repo, or use break-glass.`,
      },
      state,
    );
  }
}
