import { groupBy, memoize } from '../../base/collections.js';
import { stringAt } from '../../base/json.js';
import { count } from '../../base/wording.js';
import type { Cluster, Resource } from '../../model/fleet.js';
import { groupKindOf, identityOf, keyOf, type KubeObject } from '../../model/kube/identity.js';
import type { PlacedObject } from '../../model/placed.js';
import type { Rendering } from '../../render/pipeline.js';
import type { Decision } from '../../render/place/decision.js';
import { needsNoPolicy } from '../../render/place/winner.js';
import { type FindingSink, ifMeant, type Observation } from '../finding.js';
import { type Holdings, removalsIn } from './removals.js';
import { updateChecker } from './updates.js';

const MASS = { least: 10, share: 0.25 };

type Loss = readonly [rule: string, consequence: string];

const LOSSES: Readonly<Record<string, Loss>> = {
  Namespace: ['deleted-namespace', 'and all that is in it'],
  PersistentVolumeClaim: ['deleted-volume', 'and its data may be too'],
  PersistentVolume: ['deleted-volume', 'and its data may be too'],
  'CustomResourceDefinition.apiextensions.k8s.io': ['deleted-crd', 'and every object of its kind'],
};

function lossOf(object: KubeObject): Loss | undefined {
  const retention = stringAt(object, ['spec', 'persistentVolumeClaimRetentionPolicy', 'whenDeleted']);
  return retention === 'Delete'
    ? ['deleted-volume', 'and by its retention policy its claims too']
    : LOSSES[groupKindOf(object)];
}

function aboutCluster(name: string, declared: Cluster | undefined, rule: string, message: string): Observation {
  const subject = { kind: 'Cluster', name };
  return { rule, subject, message, remedy: ifMeant(rule, subject), locate: () => declared?.locate() };
}

/** Namespaces go everywhere, and generated objects come by themselves, so neither shows that a cluster is in use. */
function isContent({ generated, object }: PlacedObject): boolean {
  return !generated && object.kind !== 'Namespace';
}

/** Finds what is left in the repo of an object that a cluster loses, if that now goes nowhere: itself, or its release. */
function strandedFinder({ decisions, texts }: Rendering): (placed: PlacedObject) => Resource | undefined {
  const placedKeys = new Set([...texts.keys()].map(({ key, source }) => (source.object ? keyOf(source.object) : key)));
  const isPlaced = ({ resource, matches }: Decision): boolean =>
    resource.consumed ? matches.length > 0 || needsNoPolicy(resource) : placedKeys.has(resource.key);
  const byKey = groupBy(decisions, ({ resource }) => resource.key);
  return ({ key, source }) => {
    const [release] = source.yielded?.releases.values() ?? [];
    const variants = byKey.get(source.object ? keyOf(source.object) : key) ?? byKey.get(release?.key ?? '');
    return variants?.some(isPlaced) ? undefined : variants?.[0].resource;
  };
}

function aboutStranded({ object, locate }: Resource): Observation {
  const [rule, subject] = ['placed-nowhere', identityOf(object)];
  const message = 'it was placed, is still in the repo, and now goes to no cluster';
  return { rule, subject, message, remedy: `Select it in a policy, or remove it. ${ifMeant(rule, subject)}`, locate };
}

/** What a change would destroy, or could not apply. */
export function checkDangers(base: Holdings, head: Rendering, report: FindingSink): void {
  const remaining = new Map(head.fleet.resources.map((resource) => [resource.key, resource]));
  const clusters = new Map(head.fleet.clusters.map((cluster) => [cluster.name, cluster]));
  const strandedBy = memoize(strandedFinder(head));
  const checkUpdate = updateChecker(head.fleet);
  const lossIn = memoize(({ object, key, source }: PlacedObject) =>
    memoize((how: string): Observation[] => {
      const [rule, consequence = ''] = lossOf(object) ?? [];
      if (!rule) return [];
      const subject = identityOf(object);
      const locate = (): ReturnType<typeof source.locate> => (remaining.get(key) ?? source).locate();
      return [{ rule, subject, message: `it is ${how}, ${consequence}`, remedy: ifMeant(rule, subject), locate }];
    }),
  );

  for (const [name, had] of base.objects) {
    const [cluster, has = []] = [clusters.get(name), head.objects.get(name)];
    if (!cluster) {
      const earlier = base.fleet?.clusters.find((one) => one.name === name);
      report(
        name,
        aboutCluster(name, earlier, 'removed-cluster', 'it leaves the fleet; its workloads keep running, unmanaged'),
      );
      continue;
    }
    const removals = removalsIn(name, base, head);
    for (const resource of removals.flatMap(({ placed }) => strandedBy(placed) ?? []))
      report(name, aboutStranded(resource));
    const gone = removals.flatMap(({ placed, isDeleted }) => (isDeleted ? placed : []));
    if (gone.some(isContent) && !has.some(isContent))
      report(name, aboutCluster(name, cluster, 'emptied-cluster', 'it loses all that was placed in it'));
    else if (gone.length >= MASS.least && gone.length > had.length * MASS.share)
      report(
        name,
        aboutCluster(name, cluster, 'mass-deletion', `it loses ${count(gone.length, 'object')} of ${had.length}`),
      );

    const observations = gone.flatMap((placed) => lossIn(placed)('deleted'));
    const now = new Map(has.map((placed) => [placed.key, placed]));
    for (const before of had) {
      const after = now.get(before.key);
      if (!after || after === before || base.texts.get(before) === head.texts.get(after)) continue;
      const { problems, isReplaced } = checkUpdate(before)(after);
      observations.push(...problems, ...(isReplaced ? lossIn(before)('deleted and made anew') : []));
    }
    for (const observed of observations) report(name, observed);
  }
}
