import type { Diagnostics } from '../../../base/diagnostics.js';
import { didYouMean } from '../../../base/wording.js';
import type { Declaration, Declared } from '../../../model/fleet.js';
import { overrideAffinities, type Part, partsOf, placementAffinities } from '../../../model/policy-parts.js';
import { Remarks } from '../../../model/remarks.js';
import type { ClusterAffinity } from '../../../model/schema/common.js';

function namesIn({ value, path }: Part<ClusterAffinity>): Part<string>[] {
  return (['clusterNames', 'exclude', 'excludeClusters'] as const).flatMap((field) =>
    partsOf(value[field], [...path, field]),
  );
}

/** Each place where a policy, a quota or a wave names a cluster. */
export function clusterMentions(fleet: Declared): (Part<string> & { declaration: Declaration<unknown> })[] {
  const within = (declaration: Declaration<unknown>, parts: Part<string>[]): ReturnType<typeof clusterMentions> =>
    parts.map((part) => ({ ...part, declaration }));
  return [
    ...fleet.propagationPolicies.flatMap((policy) =>
      within(policy, [
        ...placementAffinities(policy.spec).flatMap(namesIn),
        ...partsOf(policy.spec.suspension?.dispatchingOnClusters?.clusterNames, [
          'suspension',
          'dispatchingOnClusters',
          'clusterNames',
        ]),
      ]),
    ),
    ...(fleet.settings ? [fleet.settings] : []).flatMap((settings) =>
      within(
        settings,
        partsOf(settings.spec.rollout?.waves, ['rollout', 'waves']).flatMap(({ value, path }) =>
          namesIn({ value: value.clusters ?? {}, path: [...path, 'clusters'] }),
        ),
      ),
    ),
    ...fleet.overridePolicies.flatMap((policy) => within(policy, overrideAffinities(policy.spec).flatMap(namesIn))),
    ...fleet.quotas.flatMap((quota) =>
      within(
        quota,
        partsOf(quota.spec.staticAssignments, ['staticAssignments']).map(({ value, path }) => ({
          value: value.clusterName,
          path,
        })),
      ),
    ),
  ];
}

/** Karmada passes over a name that is no cluster's. It is mostly a slip, so it gets a warning. */
export function checkClusterNames(fleet: Declared, diagnostics: Diagnostics): void {
  const names = new Set(fleet.clusters.map(({ name }) => name));
  const ids = new Set(fleet.clusters.map(({ spec }) => spec.id));
  for (const { value, path, declaration } of clusterMentions(fleet)) {
    if (names.has(value) || (declaration.isAck && ids.has(value))) continue;
    const remedy = didYouMean(value, names) ?? 'Declare that Cluster, or remove the name.';
    new Remarks(declaration, diagnostics).warn(path, `there is no cluster named ${value}`, remedy);
  }
}
