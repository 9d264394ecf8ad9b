import { memoize } from '../../base/collections.js';
import { count } from '../../base/wording.js';
import { describeField, repoPath } from '../../compare/differences.js';
import type { Cluster } from '../../model/fleet.js';
import { Definitions } from '../../model/kube/definitions.js';
import { groupKindOf, identityOf } from '../../model/kube/identity.js';
import type { PlacedObject } from '../../model/placed.js';
import type { Rendering } from '../../render/pipeline.js';
import { about, type FindingSink, ifMeant, type Observation } from '../finding.js';
import { immutableChanges } from './immutable.js';
import { type Holdings, removalsIn } from './removals.js';

const MASS = { least: 10, share: 0.25 };

const LOSSES: Readonly<Record<string, readonly [rule: string, consequence: string]>> = {
  Namespace: ['deleted-namespace', 'and all that is in it'],
  PersistentVolumeClaim: ['deleted-volume', 'and its data may be too'],
  PersistentVolume: ['deleted-volume', 'and its data may be too'],
  'CustomResourceDefinition.apiextensions.k8s.io': ['deleted-crd', 'and every object of its kind'],
};

function aboutCluster(name: string, declared: Cluster | undefined, rule: string, message: string): Observation {
  const subject = { kind: 'Cluster', name };
  return { rule, subject, message, remedy: ifMeant(rule, subject), locate: () => declared?.locate() };
}

/** Namespaces go everywhere, and generated objects come by themselves, so neither shows that a cluster is in use. */
function isContent({ generated, object }: PlacedObject): boolean {
  return !generated && object.kind !== 'Namespace';
}

/** What a change would destroy, or could not apply. */
export function checkDangers(base: Holdings, head: Rendering, report: FindingSink): void {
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
  for (const [name, had] of base.objects) {
    const [cluster, has = []] = [clusters.get(name), head.objects.get(name)];
    if (!cluster) {
      const earlier = base.fleet?.clusters.find((one) => one.name === name);
      const message = 'it leaves the fleet; its workloads keep running, unmanaged';
      report(name, aboutCluster(name, earlier, 'removed-cluster', message));
      continue;
    }
    const now = new Map(has.map((placed) => [placed.key, placed]));
    const gone = removalsIn(name, base, head).flatMap(({ placed, isDeleted }) => (isDeleted ? placed : []));
    if (gone.some(isContent) && !has.some(isContent))
      report(name, aboutCluster(name, cluster, 'emptied-cluster', 'it loses all that was placed in it'));
    else if (gone.length >= MASS.least && gone.length > had.length * MASS.share)
      report(
        name,
        aboutCluster(name, cluster, 'mass-deletion', `it loses ${count(gone.length, 'object')} of ${had.length}`),
      );
    for (const { object, key, source } of gone) {
      const [rule, consequence] = LOSSES[groupKindOf(object)] ?? [];
      if (rule)
        report(name, {
          rule,
          subject: identityOf(object),
          message: `it is deleted, ${consequence ?? ''}`,
          remedy: ifMeant(rule, identityOf(object)),
          locate: () => (remaining.get(key) ?? source).locate(),
        });
    }
    for (const before of had) {
      const after = now.get(before.key);
      if (after && after !== before && !after.suspended && base.texts.get(before) !== head.texts.get(after))
        for (const observed of frozen(before)(after)) report(name, observed);
    }
  }
}
