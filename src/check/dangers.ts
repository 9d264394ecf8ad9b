import { describeField, repoPath } from '../compare/differences.js';
import { memoize } from '../model/collections.js';
import { Definitions } from '../model/definitions.js';
import type { Location } from '../model/diagnostics.js';
import type { Cluster } from '../model/fleet.js';
import { annotationsOf, groupKindOf, identityOf } from '../model/identity.js';
import { isSameJson } from '../model/json.js';
import type { PlacedObject } from '../model/placed.js';
import { count } from '../model/wording.js';
import type { Rendering } from '../pipeline.js';
import { about, type Observation, type Report } from './finding.js';
import { immutableChanges } from './immutable.js';

const IF_MEANT = 'If that is meant, add a waiver to the Fleet.';
const MASS = { least: 10, share: 0.25 };

const LOSSES: Readonly<Record<string, readonly [rule: string, consequence: string]>> = {
  Namespace: ['deleted-namespace', 'and all that is in it'],
  PersistentVolumeClaim: ['deleted-volume', 'and its data may be too'],
  PersistentVolume: ['deleted-volume', 'and its data may be too'],
  'CustomResourceDefinition.apiextensions.k8s.io': ['deleted-crd', 'and every object of its kind'],
};

export function isProtected({ preserved, object }: PlacedObject): boolean {
  const annotations = annotationsOf(object);
  return (
    Boolean(preserved) ||
    annotations['kustomize.toolkit.fluxcd.io/prune'] === 'disabled' ||
    /Prune=(false|confirm)/.test(annotations['argocd.argoproj.io/sync-options'] ?? '')
  );
}

function aboutCluster(
  cluster: Cluster,
  rule: string,
  message: string,
  locate: () => Location | undefined = () => cluster.locate(),
): Observation {
  return { rule, subject: cluster, message, remedy: IF_MEANT, locate };
}

/** Namespaces go everywhere, and generated objects come by themselves, so neither shows that a cluster is in use. */
function isContent({ generated, object }: PlacedObject): boolean {
  return !generated && object.kind !== 'Namespace';
}

/** The clusters that failover has moved something out of, or into. */
function failedOver({ decisions }: Rendering): Set<string> {
  return new Set(
    decisions.flatMap(({ failover, schedule }) =>
      failover
        ? [
            ...failover.left.keys(),
            ...failover.joined,
            ...[...(schedule?.assignment?.shares.keys() ?? [])].filter((name) => !failover.home.has(name)),
          ]
        : [],
    ),
  );
}

/** What a change would destroy, or could not apply. */
export function checkDangers(base: Rendering, head: Rendering, report: Report): void {
  const definitions = new Definitions([]);
  const remaining = new Map(head.fleet.resources.map((resource) => [resource.key, resource]));
  const frozen = memoize((before: PlacedObject) =>
    memoize((after: PlacedObject) =>
      immutableChanges(before.object, after.object, definitions)
        .slice(0, 1)
        .map(({ path }) =>
          about(
            after,
            repoPath(path) ?? [],
            'immutable-field',
            `${describeField(path)} cannot be changed, so the sync would fail`,
            'Give the object a new name, or delete it by hand first and waive the rule.',
          ),
        ),
    ),
  );
  const clusters = new Map(head.fleet.clusters.map((cluster) => [cluster.name, cluster]));
  // Failover and recovery empty clusters on purpose, and must not be held up.
  const isObservedAnew = !isSameJson(base.fleet.observed?.spec, head.fleet.observed?.spec);
  const moving = new Set(isObservedAnew ? [...failedOver(base), ...failedOver(head)] : []);
  for (const earlier of base.fleet.clusters) {
    const { name } = earlier;
    const [cluster, had = [], has = []] = [clusters.get(name), base.objects.get(name), head.objects.get(name)];
    if (!cluster) {
      report(
        name,
        aboutCluster(earlier, 'removed-cluster', 'it leaves the fleet; its workloads keep running, unmanaged'),
      );
      continue;
    }
    const now = new Map(has.map((placed) => [placed.key, placed]));
    const gone = had.filter((placed) => !now.has(placed.key) && !isProtected(placed));
    const unexpected = moving.has(name) ? [] : gone;
    if (unexpected.some(isContent) && !has.some(isContent))
      report(name, aboutCluster(cluster, 'emptied-cluster', 'it loses all that was placed in it'));
    else if (unexpected.length >= MASS.least && gone.length > had.length * MASS.share)
      report(name, aboutCluster(cluster, 'mass-deletion', `it loses ${count(gone.length, 'object')} of ${had.length}`));
    for (const { object, key, source } of gone) {
      const [rule, consequence] = LOSSES[groupKindOf(object)] ?? [];
      if (rule)
        report(name, {
          rule,
          subject: identityOf(object),
          message: `it is deleted, ${consequence ?? ''}`,
          remedy: IF_MEANT,
          locate: () => (remaining.get(key) ?? source).locate(),
        });
    }
    for (const before of had) {
      const after = now.get(before.key);
      if (after && !after.suspended && base.texts.get(before) !== head.texts.get(after))
        for (const observed of frozen(before)(after)) report(name, observed);
    }
  }
}
