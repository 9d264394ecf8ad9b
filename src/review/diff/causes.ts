import { getOrCreate, memoize } from '../../base/collections.js';
import { type Location, startOf } from '../../base/diagnostics.js';
import { type Json, type Path, toJsonText, valueAt } from '../../base/json.js';
import type { Origin } from '../../base/origin.js';
import type { FieldChange } from '../../model/fleet.js';
import { describe } from '../../model/kube/identity.js';
import { type PlacedObject, touches } from '../../model/placed.js';
import type { Rendering } from '../../render/pipeline.js';
import type { Decision } from '../../render/place/decision.js';
import { type FieldDelta, fieldDeltas } from './fields.js';

/** The line that caused a change. */
export interface Cause extends Location {
  /** The line is gone, and this is where it was. */
  readonly inBase?: boolean;
}

type Edited = Pick<PlacedObject, 'source' | 'changes'>;

const text = (value: unknown): string => toJsonText((value ?? null) as Json);
const inBase = (origin: Origin, path?: Path): Cause => ({ ...origin.locate(path), inBase: true });

function ruleText({ by, rule }: FieldChange): string {
  return `${describe(by)} ${text(valueAt(by, rule))}`;
}

/** Of the fields of its release that changed, the one whose value shows in the result. With none, its chart's own files did. */
function causeInRelease(before: Edited, after: Edited, value: Json | undefined): Cause | undefined {
  const { releases, chart, origin } = after.source.yielded ?? {};
  const [cluster = '', now] = [...(releases ?? [])].find(([name]) => before.source.yielded?.releases.has(name)) ?? [];
  const was = before.source.yielded?.releases.get(cluster);
  if (!was || !now) return undefined;
  const deltas = fieldDeltas(was.object, now.object);
  const delta =
    deltas.find((one) => one.after !== undefined && text(value).includes(text(one.after).replace(/^"|"$/g, ''))) ??
    (chart ? deltas[0] : undefined);
  if (delta) return causeOfField(was, now, delta);
  return chart?.isInRepo && origin ? startOf(origin) : undefined;
}

/** A field may have passed through a manifest and several rules. The cause is the one of them that is not as it was. */
export function causeOfField(before: Edited, after: Edited, { path, beforePath }: FieldDelta): Cause {
  const written = ({ source }: Edited, at: Path): Json | undefined => valueAt(source.object, at);
  if (text(written(before, beforePath)) !== text(written(after, path))) {
    const inRelease = causeInRelease(before, after, written(after, path));
    if (inRelease) return inRelease;
    return written(after, path) === undefined ? inBase(before.source, beforePath) : after.source.locate(path);
  }
  const [was, now] = [
    before.changes.filter((change) => touches(change, beforePath)),
    after.changes.filter((change) => touches(change, path)),
  ];
  const lacking = (changes: FieldChange[], others: FieldChange[]): FieldChange | undefined =>
    changes.findLast((change) => !others.some((other) => ruleText(other) === ruleText(change)));
  const [added, dropped] = [lacking(now, was), lacking(was, now)];
  if (!added && dropped) return inBase(dropped.by, dropped.rule);
  const rule = added ?? now.at(-1);
  return rule ? rule.by.locate(rule.rule) : after.source.locate(path);
}

/** Finds why an object comes to, or leaves, a cluster: its manifest, the cluster, or its policy. */
export function placementCauses(
  base: Rendering | undefined,
  head: Rendering,
): (placed: PlacedObject, cluster: string, isAdded: boolean) => Cause {
  const decisionsOf = memoize(
    (rendering: Rendering | undefined) =>
      new Map(rendering?.decisions.map((decision): [string, Decision] => [decision.resource.key, decision])),
  );
  const clustersOf = memoize(
    (rendering: Rendering | undefined) => new Map(rendering?.fleet.clusters.map((cluster) => [cluster.name, cluster])),
  );
  const changedClusters = new Map<string, boolean>();
  return (placed, name, isAdded) => {
    const [was, now] = [decisionsOf(base).get(placed.key), decisionsOf(head).get(placed.key)];
    const [earlier, cluster] = [clustersOf(base).get(name), clustersOf(head).get(name)];
    if (!placed.generated && !(was && now)) return isAdded ? placed.source.locate() : inBase(placed.source);
    if (!cluster) return inBase(earlier ?? placed.source);
    const [oldPolicy, policy] = [was?.matches[0]?.policy, now?.matches[0]?.policy];
    if (text(oldPolicy?.spec) !== text(policy?.spec))
      return policy ? policy.locate(['spec', 'placement']) : inBase(oldPolicy ?? placed.source);
    const summary = (one: typeof earlier): string => text([one?.labels, one?.spec, one?.status]);
    if (getOrCreate(changedClusters, name, () => summary(earlier) !== summary(cluster))) return cluster.locate();
    return isAdded || now ? (now?.resource ?? placed.source).locate() : inBase(placed.source);
  };
}
