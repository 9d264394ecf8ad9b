import { compareText, getOrCreate, memoize, sum } from '../../base/collections.js';
import { isSecret } from '../../compare/describe.js';
import { annotationsOf, describeObject, labelsOf } from '../../model/kube/identity.js';
import type { PlacedObject } from '../../model/placed.js';
import type { Pass } from '../../model/rollout.js';
import { isHook, isPassedOver, type SyncTool } from '../../model/sync-tools.js';
import { replicasIn } from '../../render/passes/moves.js';
import { type Change, changesIn, type Course } from './course.js';

/** How a change would be staged. */
export interface RolloutPlan {
  readonly steps: readonly {
    readonly pass: Pass;
    readonly wave: string;
    readonly clusters: readonly string[];
    readonly soakSeconds: number;
    /** It is its wave's first, and waits for that wave's approval. */
    readonly needsApproval: boolean;
  }[];
  /** The soaks together. */
  readonly leastSeconds: number;
  /** Workloads whose old copies run on beside the new, with the replicas of all clusters at that time. */
  readonly overlaps: readonly {
    readonly subject: string;
    readonly clusters: readonly string[];
    readonly replicas: number;
  }[];
  /** Objects that first change in a later wave. */
  readonly untested: readonly { readonly subject: string; readonly wave: string }[];
  /** Changes that the gate cannot see, and that get only the soak. */
  readonly unseen: readonly { readonly subject: string; readonly reason: string }[];
}

const bySubject = <T extends { subject: string }>(items: Iterable<T>): T[] =>
  [...items].sort((a, b) => compareText(a.subject, b.subject));

function overlapsOf(course: Course): RolloutPlan['overlaps'] {
  const holders = new Map<string, string[]>();
  for (const [cluster, { held }] of course.passes.moves)
    for (const key of held) getOrCreate(holders, key, () => []).push(cluster);
  if (holders.size === 0) return [];
  const replicas = replicasIn(course.at('make'));
  const subjects = new Map([...course.from.texts.keys()].map(({ key, object }) => [key, describeObject(object)]));
  return bySubject(
    [...holders].map(([key, clusters]) => ({
      subject: subjects.get(key) ?? key,
      clusters: clusters.sort(),
      replicas: sum(replicas.get(key)?.values() ?? []),
    })),
  );
}

function blindSpotOf({ placed, before, after }: Change, tool: SyncTool): string | undefined {
  const { object, source, suspended } = placed;
  if (isSecret(object)) return 'Secrets are not read';
  if (source.encryptedText !== undefined) return 'it is encrypted';
  if (isHook(object, tool)) return 'it is a hook';
  if (suspended ?? isPassedOver(object, tool)) return 'the sync tool leaves it alone';
  const loses = (read: typeof labelsOf): boolean =>
    Object.keys(read(before?.object ?? {})).some((key) => !Object.hasOwn(read(object), key));
  return after && [labelsOf, annotationsOf].some(loses)
    ? 'a label or an annotation that is removed does not show'
    : undefined;
}

export function planOf(course: Course): RolloutPlan {
  const { from, to, waves, steps } = course;
  const [firstWaves, unseen] = [new Map<string, string>(), new Map<string, string>()];
  const subjectOf = memoize(({ object }: PlacedObject) => describeObject(object));
  for (const { name, clusters } of waves) {
    for (const change of clusters
      .flatMap((cluster) => changesIn(cluster, from, to))
      .filter(({ placed }) => !placed.generated)) {
      const [subject, reason] = [subjectOf(change.placed), blindSpotOf(change, to.fleet.settings?.spec.sync)];
      getOrCreate(firstWaves, subject, () => name);
      if (reason) unseen.set(subject, reason);
    }
  }
  return {
    steps: steps.map(({ pass, wave, clusters }, index) => ({
      pass,
      wave: wave.name,
      clusters,
      soakSeconds: wave.soakSeconds,
      needsApproval: wave.needsApproval && steps.findIndex((step) => step.wave === wave) === index,
    })),
    leastSeconds: sum(steps.map(({ wave }) => wave.soakSeconds)),
    overlaps: overlapsOf(course),
    untested: bySubject(
      [...firstWaves].flatMap(([subject, wave]) => (wave === waves[0]?.name ? [] : { subject, wave })),
    ),
    unseen: bySubject([...unseen].map(([subject, reason]) => ({ subject, reason }))),
  };
}
