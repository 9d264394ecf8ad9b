import { compareText, groupBy, unique } from '../base/collections.js';
import { DesiredState } from '../compare/desired.js';
import { type Drift, driftedFields, driftOf, undecryptedFields, wasRendered } from '../compare/drift.js';
import type { Cluster } from '../model/fleet.js';
import type { ObjectType } from '../model/kube/definitions.js';
import { describe, groupKindOf, type Identity, identityOf, keyOf, type KubeObject } from '../model/kube/identity.js';
import { typeName } from '../model/observed.js';
import { forbidsPruning, isHook, isNeverPruned, isPassedOver } from '../model/sync-tools.js';
import { stamp } from '../render/output/stamp.js';
import type { Rendering } from '../render/pipeline.js';
import type { Contexts } from './live/contexts.js';
import { installedDefinitions } from './live/definitions.js';
import { ApiError, orNote } from './live/errors.js';
import { inEachCluster, MANAGED, Resources } from './live/resources.js';

export interface ClusterDrift {
  readonly name: string;
  readonly drift: readonly Drift[];
  /** No longer rendered, and kept on purpose: it is protected, or the sync tool never prunes it. */
  readonly leftRunning: readonly Identity[];
  /** What could not be compared. */
  readonly problems: readonly string[];
  /** Kinds that are not rendered here and could not be listed, so a left-over object of theirs would be missed. */
  readonly unsearched: readonly string[];
}

/** Less than all that a cluster holds. */
export interface Focus {
  readonly isRead: (type: ObjectType) => boolean;
  /** Beside the rendered kinds, those in which left-over objects are looked for. */
  readonly searched: readonly ObjectType[];
  /** Told of each live object that is compared. */
  readonly onLive: (live: KubeObject) => void;
}

async function servedKinds(resources: Resources, unsearched: string[]): Promise<ObjectType[]> {
  const versions = await resources.preferredVersions();
  const lists = await Promise.all(
    versions.map((version) => orNote(resources.kindsIn(version), () => unsearched.push(version))),
  );
  return lists.flatMap((kinds) => kinds ?? []);
}

export async function driftIn(
  resources: Resources,
  cluster: Cluster,
  { objects, fleet }: Rendering,
  focus?: Focus,
): Promise<ClusterDrift> {
  await resources.confirm(cluster);
  const unsearched: string[] = [];
  const served = focus?.searched ?? (await servedKinds(resources, unsearched));
  const isRead = focus?.isRead ?? ((): boolean => true);
  const placed = objects.get(cluster.name) ?? [];
  const tool = fleet.settings?.spec.sync;
  const wanted = placed.map((one) => stamp(one, tool));
  const installed = await installedDefinitions(resources.client, wanted);
  const state = new DesiredState(wanted, undefined, installed.found);
  // A role may leave the definitions out. Any other failure would show their defaults as drift.
  const problems = installed.failures.flatMap(({ failure, message }) => (failure === 'forbidden' ? [] : message));
  const leftRunning = new Map<string, Identity>();
  const extras = (live: KubeObject[]): Drift[] =>
    live
      .filter((object) => wasRendered(object) && !state.get(identityOf(object)))
      .flatMap((object) => {
        if (!forbidsPruning(object, tool) && !isNeverPruned(object, tool)) return driftOf('extra', object);
        leftRunning.set(keyOf(object), identityOf(object));
        return [];
      });

  async function compare(ofType: [KubeObject, ...KubeObject[]]): Promise<Drift[]> {
    const listed = await resources.list(ofType[0], MANAGED);
    const byKey = new Map(listed.map((object) => [keyOf(object), object]));
    const found = ofType
      .filter((repo) => !isPassedOver(repo, tool) && !isHook(repo, tool))
      .map(async (repo) => {
        // It may have lost its label, or be encrypted and never have had one.
        const live = byKey.get(keyOf(repo)) ?? (await resources.find(repo));
        if (live) focus?.onLive(live);
        const compared = state.get(identityOf(repo));
        const fields = live ? (compared ? driftedFields(compared, live, state) : undecryptedFields(live)) : [];
        return live && fields.length === 0 ? [] : [driftOf(live ? 'changed' : 'missing', repo, fields)];
      });
    return [...(await Promise.all(found)).flat(), ...extras(listed)];
  }

  const rendered = new Set(wanted.map(groupKindOf));
  const found = await Promise.all([
    ...[...groupBy(wanted.filter(isRead), typeName).values()].map((ofType) =>
      orNote(compare(ofType), (message) => problems.push(message)),
    ),
    ...served
      .filter((type) => !rendered.has(groupKindOf(type)) && type.kind !== 'Event' && isRead(type))
      .map((type) => orNote(resources.list(type, MANAGED).then(extras), () => unsearched.push(groupKindOf(type)))),
  ]);
  const drift = [
    ...new Map(found.flatMap((some) => some ?? []).map((one) => [`${one.state} ${describe(one)} ${one.group}`, one])),
  ]
    .sort(([a], [b]) => compareText(a, b))
    .map(([, one]) => one);
  const kept = [...leftRunning].sort(([a], [b]) => compareText(a, b)).map(([, identity]) => identity);
  return {
    name: cluster.name,
    drift,
    leftRunning: kept,
    problems: unique(problems).sort(),
    unsearched: unsearched.sort(),
  };
}

export async function findDrift(
  contexts: Contexts,
  rendering: Rendering,
  clusters: readonly Cluster[],
): Promise<ClusterDrift[]> {
  const results = await inEachCluster(clusters, async (cluster) =>
    driftIn(new Resources(contexts.clientFor(cluster)), cluster, rendering),
  );
  return [...results].map(([name, result]) =>
    result instanceof ApiError
      ? { name, drift: [], leftRunning: [], problems: [result.message], unsearched: [] }
      : result,
  );
}
