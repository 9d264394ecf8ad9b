import { unique } from '../src/base/collections.js';
import { toPointer } from '../src/base/json.js';
import { isProgram, type Situation } from '../src/compare/allowances.js';
import { describeDifference } from '../src/compare/describe.js';
import type { DesiredState } from '../src/compare/desired.js';
import type { Difference } from '../src/compare/differences.js';
import { annotationsOf, describe, describeObject, SOURCE_ANNOTATION } from '../src/model/kube/identity.js';
import type { Drift } from './changes.js';

const MOST_FIELDS_SHOWN = 5;
/** Past this, a rule names the fields' parents instead. */
const MOST_PATHS = 12;

/** Stands for a deletion among the differences: only a rule without paths covers it. */
export const WHOLE_OBJECT: Difference = { path: [], repo: null, live: undefined, isNew: false };

function pathsCovering(differences: readonly Difference[]): string[] {
  let paths = differences.map(({ path }) =>
    path.map((step) => (typeof step === 'string' ? step : (step.label ?? String(step.index)))),
  );
  for (
    let depth = Math.max(...paths.map(({ length }) => length));
    unique(paths.map(toPointer)).length > MOST_PATHS && depth > 1;
    depth--
  )
    paths = paths.map((path) => path.slice(0, depth - 1));
  return unique(paths.map(toPointer));
}

/** JSON, which is YAML too, and needs no thought about quotes. */
function ruleAllowing(differences: readonly Difference[], { identity }: Situation, user: string | undefined): string {
  const paths = differences[0] === WHOLE_OBJECT ? undefined : pathsCovering(differences);
  return JSON.stringify({ ...identity, paths, users: user && [user] });
}

/** A controller cannot change the repo, and a person cannot help what a mutating webhook adds. */
function adviceOn({ differences, mayBeMutation }: Drift, situation: Situation): string {
  const { caller } = situation;
  if (caller && isProgram(caller))
    return ` Or, to let this account do it, add to the Fleet's guard.ignore: ${ruleAllowing(differences, situation, caller.username)}`;
  const isMutation = mayBeMutation && differences.every(({ isTracking }) => !isTracking);
  return isMutation
    ? ` If a mutating webhook or policy made that change, add to the Fleet's guard.ignore: ${ruleAllowing(differences, situation, undefined)}`
    : '';
}

export function denialOf(drift: Drift, situation: Situation, { revision }: DesiredState): string {
  const [{ differences }, { identity, repo }] = [drift, situation];
  const managed = `is managed by Fleetmoor${revision ? ` (commit ${revision.slice(0, 12)})` : ''}`;
  const source = annotationsOf(repo)[SOURCE_ANNOTATION] ?? 'its source';
  const shown = differences.slice(0, MOST_FIELDS_SHOWN).map((difference) => describeDifference(difference, repo));
  const more = differences.length > shown.length ? [`and ${differences.length - shown.length} more`] : [];
  const what =
    differences[0] === WHOLE_OBJECT ? 'it cannot be deleted while it is in the repo' : [...shown, ...more].join('; ');
  const subject =
    repo.kind === identity.kind ? describe(identity) : `${describe(identity)} holds ${describeObject(repo)}, which`;
  return `${subject} ${managed}: ${what}. Change ${source} in the fleet repo instead.${adviceOn(drift, situation)}`;
}
