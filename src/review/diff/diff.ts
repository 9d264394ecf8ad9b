import { compareText, getOrCreate, memoize, unique } from '../../base/collections.js';
import { type Json, toJsonText } from '../../base/json.js';
import { isSecret, MASK } from '../../compare/describe.js';
import { describe, type Identity, identityOf, SOURCE_ANNOTATION } from '../../model/kube/identity.js';
import { CLUSTERS_FOLDER } from '../../model/layout.js';
import type { PlacedObject } from '../../model/placed.js';
import { stamp } from '../../render/output/stamp.js';
import type { Rendering } from '../../render/pipeline.js';
import { removalsIn } from '../check/removals.js';
import { dangersOfChange } from '../check/sparing.js';
import type { Finding } from '../finding.js';
import { courseOfChange } from '../rollout/course.js';
import { planOf, type RolloutPlan } from '../rollout/plan.js';
import { imageShift, replicaShifts, type Shift, Shifts, trafficShifts } from '../shifts.js';
import { type Cause, causeOfField, placementCauses } from './causes.js';
import { chartShifts, routineOf } from './charts.js';
import { fieldDeltas } from './fields.js';

export interface FieldDiff {
  readonly field: string;
  /** Absent where the field is. */
  readonly before?: Json;
  readonly after?: Json;
  readonly clusters: string[];
  readonly cause: Cause;
  /** A reader is shown only how many of these there are: a chart's version labels, and its definitions' schemas. */
  readonly routine?: 'version-label' | 'schema';
}

export interface ObjectDiff extends Identity {
  /** `orphaned`: its file goes, and the live object stays. */
  readonly action: (typeof ACTIONS)[number];
  readonly clusters: string[];
  readonly cause?: Cause;
  readonly fields: FieldDiff[];
}

export interface FleetDiff {
  readonly clusters: {
    readonly total: number;
    readonly changed: string[];
    readonly added: string[];
    readonly removed: string[];
  };
  readonly dangers: Finding[];
  /** The versions of releases' charts. */
  readonly charts: Shift<string>[];
  readonly images: Shift<string>[];
  readonly replicas: Shift<number>[];
  readonly traffic: Shift<Record<string, number>>[];
  /** Removals first. */
  readonly objects: ObjectDiff[];
  /** The files beside the clusters' folders that differ. */
  readonly otherFiles: string[];
  /** For a fleet that is staged. */
  readonly rollout?: RolloutPlan;
}

const ACTIONS = ['removed', 'orphaned', 'changed', 'added'] as const;

function changedFields(
  before: PlacedObject,
  after: PlacedObject,
  base: Rendering,
  head: Rendering,
): Omit<FieldDiff, 'clusters'>[] {
  const hides = isSecret(after.object) || [before, after].some(({ source }) => source.encryptedText !== undefined);
  const shown = (value: Json | undefined): Json | undefined => (hides && value !== undefined ? MASK : value);
  const deltas = fieldDeltas(
    stamp(before, base.fleet.settings?.spec.sync),
    stamp(after, head.fleet.settings?.spec.sync),
  );
  return deltas.map((delta) => {
    const cause = delta.path.at(-1) === SOURCE_ANNOTATION ? after.source.locate() : causeOfField(before, after, delta);
    return {
      field: delta.label,
      before: shown(delta.before),
      after: shown(delta.after),
      cause,
      routine: routineOf(after, delta),
    };
  });
}

function otherFiles(base: Rendering | undefined, head: Rendering): string[] {
  const filesOf = (rendering: Rendering | undefined): Map<string, string> =>
    new Map(
      [...(rendering?.folders ?? [])]
        .filter(([folder]) => !folder.startsWith(`${CLUSTERS_FOLDER}/`))
        .flatMap(([folder, files]) => [...files].map(([path, text]) => [`${folder}/${path}`, text] as const)),
    );
  const [was, now] = [filesOf(base), filesOf(head)];
  return unique([...was.keys(), ...now.keys()])
    .filter((path) => was.get(path) !== now.get(path))
    .sort();
}

function objectDiffs(base: Rendering | undefined, head: Rendering): ObjectDiff[] {
  const entries = new Map<string, ObjectDiff & { byText: Map<string, FieldDiff> }>();
  const causeOf = placementCauses(base, head);
  const fieldsOf = memoize((before: PlacedObject) =>
    memoize((after: PlacedObject) =>
      changedFields(before, after, base ?? head, head).map((field) => ({
        field,
        text: toJsonText([field.field, field.before ?? null, field.after ?? null]),
      })),
    ),
  );
  const note = (
    action: ObjectDiff['action'],
    placed: PlacedObject,
    cluster: string,
  ): ReturnType<typeof entries.get> & object => {
    const entry = getOrCreate(
      entries,
      `${ACTIONS.indexOf(action)} ${placed.object.metadata.namespace ?? ''} ${placed.key}`,
      () => {
        const cause = action === 'changed' ? undefined : causeOf(placed, cluster, action === 'added');
        return {
          action,
          ...identityOf(placed.object),
          clusters: [],
          cause,
          fields: [],
          byText: new Map<string, FieldDiff>(),
        };
      },
    );
    entry.clusters.push(cluster);
    return entry;
  };

  for (const cluster of unique([...head.objects.keys(), ...(base?.objects.keys() ?? [])]).sort()) {
    const earlier = new Map(base?.objects.get(cluster)?.map((placed) => [placed.key, placed]));
    for (const after of head.objects.get(cluster) ?? []) {
      const before = earlier.get(after.key);
      if (!before) note('added', after, cluster);
      if (!before || base?.texts.get(before) === head.texts.get(after)) continue;
      const { byText } = note('changed', after, cluster);
      for (const { field, text } of fieldsOf(before)(after))
        getOrCreate(byText, text, () => ({ ...field, clusters: [] })).clusters.push(cluster);
    }
    for (const { placed, isDeleted } of base ? removalsIn(cluster, base, head) : [])
      note(isDeleted ? 'removed' : 'orphaned', placed, cluster);
  }
  return [...entries]
    .sort(([a], [b]) => compareText(a, b))
    .map(([, { byText, ...entry }]) => ({
      ...entry,
      fields: [...byText.values()].sort((a, b) => compareText(a.field, b.field)),
    }));
}

function imageShifts(objects: readonly ObjectDiff[]): Shift<string>[] {
  const shifts = new Shifts<string>();
  for (const object of objects) {
    for (const { field, before, after, clusters } of object.fields) {
      if (field.endsWith('.image') && typeof before === 'string' && typeof after === 'string')
        shifts.add(describe(object), ...imageShift(before, after), clusters);
    }
  }
  return shifts.list();
}

/** What going from one rendering to another does to every cluster. Without a base, everything is new. */
export function diffFleets(base: Rendering | undefined, head: Rendering): FleetDiff {
  const objects = objectDiffs(base, head);
  const added = [...head.objects.keys()].filter((name) => !base?.objects.has(name));
  const removed = [...(base?.objects.keys() ?? [])].filter((name) => !head.objects.has(name));
  const touched = new Set([...added, ...objects.flatMap(({ clusters }) => clusters)]);
  const changed = [...head.objects.keys()].filter((name) => touched.has(name));
  const course = courseOfChange(base, head);
  const moves = objects.some(
    ({ action, fields }) =>
      action !== 'changed' ||
      fields.some(({ before, after }) => [before, after].some((one) => typeof one === 'number')),
  );
  return {
    clusters: { total: head.objects.size, changed, added, removed },
    dangers: base ? dangersOfChange(base, head) : [],
    charts: base ? chartShifts(base, head) : [],
    images: imageShifts(objects),
    replicas: base && moves ? replicaShifts(base, head, changed) : [],
    traffic: base ? trafficShifts(base, head, touched) : [],
    objects,
    otherFiles: otherFiles(base, head),
    rollout: course && planOf(course),
  };
}

export function isEmpty({ objects, otherFiles: files, clusters }: FleetDiff): boolean {
  return objects.length + files.length + clusters.added.length + clusters.removed.length === 0;
}
