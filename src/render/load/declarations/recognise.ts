import { distance } from 'fastest-levenshtein';
import { unique } from '../../../base/collections.js';
import type { Diagnostics } from '../../../base/diagnostics.js';
import { didYouMean, listOf } from '../../../base/wording.js';
import { DECKHOUSE_API, DECLARATION_KINDS, type DeclarationKind } from '../../../model/declaration-kinds.js';
import { describeObject, groupOf } from '../../../model/kube/identity.js';
import type { ObjectDocument } from '../documents.js';

/** The groups that hold declarations only. Deckhouse's has ordinary resources too. */
const GROUPS = unique(
  DECLARATION_KINDS.filter(({ apiVersion }) => apiVersion !== DECKHOUSE_API).map(({ apiVersion }) =>
    groupOf(apiVersion),
  ),
);

/** Karmada never propagates these groups: they steer its control plane. */
const CONTROL_PLANE_GROUP = /^(apps|autoscaling|config|networking|remedy|work|search)\.karmada\.io$/;
const CONTROL_PLANE_KINDS = new Set(['ClusterTaintPolicy', 'RoutingPolicy', 'DependencyProxy', 'TrafficConfig']);

/** Names that only a declaration has, so that one in another group is a slip and not someone's resource. */
function isMisplaced(group: string, kind: string): boolean {
  const kinds = DECLARATION_KINDS.filter((known) => known.kind === kind);
  if (kinds.some(({ apiVersion }) => distance(group, groupOf(apiVersion)) <= 2)) return true;
  return kinds.length > 0 && (group === '' || /(^|\.)(karmada\.io|fleetmoor(\.\w+)?)$/.test(group));
}

/** Tells a declaration from a resource. Undefined for one that is neither, which it reports. */
export function recognise(
  { value, locate }: ObjectDocument,
  diagnostics: Diagnostics,
): DeclarationKind | 'resource' | undefined {
  const { apiVersion, kind } = value;
  const exact = DECLARATION_KINDS.find((known) => known.kind === kind && known.apiVersion === apiVersion);
  if (exact) return exact;
  const group = groupOf(apiVersion);
  const versions = DECLARATION_KINDS.filter((known) => known.kind === kind).map((known) => known.apiVersion);
  if (isMisplaced(group, kind) || (GROUPS.includes(group) && versions.length > 0)) {
    const remedy = didYouMean(apiVersion, versions) ?? `Use ${versions.join(' or ')}.`;
    diagnostics.error(locate(['apiVersion']), `there is no ${kind} in ${apiVersion}`, remedy);
  } else if (CONTROL_PLANE_GROUP.test(group) || (GROUPS.includes(group) && CONTROL_PLANE_KINDS.has(kind))) {
    const message = `${describeObject(value)} has no effect: it needs ${group === 'admiral.io' ? 'Admiral' : 'Karmada'}'s control plane`;
    diagnostics.warn(locate(['kind']), message, 'Remove it. The manual says what takes its place.');
  } else if (GROUPS.includes(group)) {
    const kinds = unique(
      DECLARATION_KINDS.filter((known) => groupOf(known.apiVersion) === group).map((known) => known.kind),
    );
    diagnostics.error(
      locate(['kind']),
      `there is no kind ${kind} in ${group}`,
      didYouMean(kind, kinds) ?? `It has ${listOf(kinds, Infinity)}.`,
    );
  } else {
    return 'resource';
  }
  return undefined;
}
