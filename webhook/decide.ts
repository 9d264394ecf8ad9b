import { valueAt } from '../src/base/json.js';
import { type Allowance, allows, appliesTo, isAmong, type Situation } from '../src/compare/allowances.js';
import type { DesiredState } from '../src/compare/desired.js';
import { describeField, type Difference } from '../src/compare/differences.js';
import { guardPolicy } from '../src/compare/guard-policy.js';
import { expiryOf } from '../src/model/guard.js';
import { describe, type Identity, type KubeObject } from '../src/model/kube/identity.js';
import { isHook } from '../src/model/sync-tools.js';
import { type Drift, driftOfWrite } from './changes.js';
import { denialOf, WHOLE_OBJECT } from './denial.js';
import type { AdmissionRequest, Reply } from './review.js';

export const REASONS = ['unmanaged', 'trusted', 'no-drift', 'exception', 'break-glass', 'drift', 'failure'] as const;

export interface Verdict extends Reply {
  readonly reason: (typeof REASONS)[number];
  readonly identity?: Identity;
  /** The names of the fields at fault, never their values. */
  readonly fields?: readonly string[];
}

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

function driftOf(request: AdmissionRequest, situation: Situation, state: DesiredState): Drift {
  if (request.operation !== 'DELETE') return driftOfWrite(request, situation, state);
  const isIgnored = state.settings.ignore?.some((rule) => !rule.paths?.length && appliesTo(rule, situation));
  const isOwnHook = situation.repo.kind === situation.identity.kind && isHook(situation.repo, state.settings.sync);
  const isFree = isIgnored || isOwnHook || mayDelete(request, situation.identity);
  return { differences: isFree ? [] : [WHOLE_OBJECT], mayBeMutation: false };
}

/** What the request is judged against: the repo's object, or one that would go with the Namespace or definition. */
function counterpartOf(
  { operation, oldObject }: AdmissionRequest,
  identity: Identity,
  state: DesiredState,
): KubeObject | undefined {
  if (operation === 'CONNECT') return undefined;
  return state.get(identity) ?? (operation === 'DELETE' && oldObject ? state.heldBy(oldObject) : undefined);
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
  const repo = counterpartOf(request, identity, state);
  if (!repo) return { allowed: true, reason: 'unmanaged' };
  const { caller } = request;
  if (isAmong(caller, state.trusted)) return { allowed: true, reason: 'trusted', identity };

  const situation = { identity, repo, caller, creating: request.operation === 'CREATE' };
  const { differences: drift, mayBeMutation } = driftOf(request, situation, state);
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
  return refuse(
    {
      reason: 'drift',
      identity,
      fields,
      message: denialOf({ differences: unexcused, mayBeMutation }, situation, state),
    },
    state,
  );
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
