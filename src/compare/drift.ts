import { child, describePath, type Json, listAt, objectAt, stringAt, valueAt } from '../base/json.js';
import {
  annotationsOf,
  type Identity,
  identityOf,
  type KubeObject,
  SOURCE_ANNOTATION,
} from '../model/kube/identity.js';
import { type Allowance, allows, type Caller } from './allowances.js';
import { atOneVersion } from './autoscaler-versions.js';
import { isSecret, MASK, repoValue } from './describe.js';
import type { DesiredState } from './desired.js';
import { describeField, type Difference, differences } from './differences.js';
import { guardPolicy } from './guard-policy.js';
import { normalize } from './normalize.js';
import { isRoundTrip } from './round-trip.js';
import { toJson } from './shape.js';

export interface DriftedField {
  readonly field: string;
  /** Absent where the field is. */
  readonly repo?: Json;
  readonly live?: Json;
}

export interface Drift extends Identity {
  /** `extra`: labelled as ours, and no longer rendered. */
  readonly state: 'changed' | 'missing' | 'extra';
  readonly source?: string;
  readonly fields: readonly DriftedField[];
}

const PEOPLE_AND_SYNC_TOOLS = /^(kubectl.*|before-first-apply|argocd-controller|kustomize-controller)$/;

/** The server picks it once, from the first tag, and keeps it when the tag changes. */
const STICKY_DEFAULTS: Allowance = {
  when: 'undeclared',
  paths: ['/spec', '/spec/template/spec', '/spec/jobTemplate/spec/template/spec'].map(
    (pod) => `${pod}/*ontainers/*/imagePullPolicy`,
  ),
};

/** Nobody knows who made a stored change, so a controller's allowance holds only where it has written to the object. */
function writersOf(managers: readonly string[]): Caller[] {
  const accounts = managers.flatMap((manager) => stringAt(guardPolicy().managers, [manager]) ?? []);
  return ['', ...accounts].map((username) => ({ username, groups: [] }));
}

/** `repo` is the object as `state` gives it. */
export function driftedFields(repo: KubeObject, stored: KubeObject, state: DesiredState): DriftedField[] {
  const live = atOneVersion(stored);
  const managers = listAt(live, ['metadata', 'managedFields'])
    .filter((entry) => child(entry, 'subresource') !== 'status')
    .map((entry) => stringAt(entry, ['manager']) ?? '');
  const hasController = managers.some((manager) => !PEOPLE_AND_SYNC_TOOLS.test(manager));
  const situation = { identity: identityOf(repo), repo, creating: true };
  const [rules, writers] = [[...state.allowancesFor(repo), STICKY_DEFAULTS], writersOf(managers)];
  const isAllowed = (difference: Difference): boolean =>
    isRoundTrip(difference, repo, state.definitions, hasController) ||
    writers.some((caller) => rules.some((rule) => allows(rule, difference, { ...situation, caller }))) ||
    (state.settings.ignore ?? []).some((rule) => allows(rule, difference, situation));
  const shown = (normal: Difference['live'], value: Json): Json | undefined =>
    normal === undefined ? undefined : isSecret(repo) ? MASK : value;
  return differences(normalize(live, state.definitions), state.normalOf(repo))
    .filter((difference) => !isAllowed(difference))
    .map((difference) => ({
      field: `${describeField(difference.path)}${difference.reordered ? ' (order)' : ''}`,
      repo: shown(difference.repo, repoValue(difference, repo).value),
      live: shown(difference.live, liveValue(difference, live)),
    }));
}

function liveValue({ path, live }: Difference, object: KubeObject): Json {
  return (
    valueAt(
      object,
      path.map((step) => (typeof step === 'string' ? step : step.index)),
    ) ?? toJson(live)
  );
}

/** An encrypted object cannot be compared, but a Secret or a ConfigMap that was never decrypted shows it. */
export function undecryptedFields(live: KubeObject): DriftedField[] {
  const isCiphertext = (value: Json | undefined): boolean =>
    typeof value === 'string' &&
    (isSecret(live) ? Buffer.from(value, 'base64').toString() : value).startsWith('ENC[AES256_GCM,');
  return Object.entries(live.apiVersion === 'v1' ? objectAt(live, ['data']) : {})
    .filter(([, value]) => isCiphertext(value))
    .map(([key]) => ({ field: describePath(['data', key]), repo: MASK, live: '(still encrypted)' }));
}

export function driftOf(state: Drift['state'], object: KubeObject, fields: readonly DriftedField[] = []): Drift {
  return { state, ...identityOf(object), source: annotationsOf(object)[SOURCE_ANNOTATION], fields };
}

/** Controllers copy labels and annotations to what they make, so those alone do not show that an object was rendered. */
export function wasRendered(live: KubeObject): boolean {
  return (
    SOURCE_ANNOTATION in annotationsOf(live) &&
    listAt(live, ['metadata', 'ownerReferences']).length === 0 &&
    !valueAt(live, ['metadata', 'deletionTimestamp'])
  );
}
