import { DEFINITION_KIND } from '../../model/kube/definitions.js';
import { describeObject, groupKindOf } from '../../model/kube/identity.js';
import type { PlacedObject } from '../../model/placed.js';
import type { Rendering } from '../../render/pipeline.js';
import { type Shift, Shifts } from '../shifts.js';
import type { FieldDelta } from './fields.js';

const VERSION_LABELS = ['helm.sh/chart', 'chart', 'app.kubernetes.io/version'];

/** What changes in nearly every object of a chart at each upgrade. A selector is never among it. */
export function routineOf(
  { object, source }: PlacedObject,
  { path, before, after }: FieldDelta,
): 'version-label' | 'schema' | undefined {
  if (!source.yielded) return undefined;
  if (groupKindOf(object) === DEFINITION_KIND && path[1] === 'versions' && path[3] === 'schema') return 'schema';
  const isLabel =
    path.at(-3) === 'metadata' && path.at(-2) === 'labels' && VERSION_LABELS.includes(String(path.at(-1)));
  return source.yielded.chart && isLabel && before !== undefined && after !== undefined ? 'version-label' : undefined;
}

/** By release, and then by cluster. */
function versionsIn({ fleet }: Rendering): Map<string, Map<string, string>> {
  const versions = new Map<string, Map<string, string>>();
  for (const { yielded: { chart, releases } = {} } of fleet.resources) {
    for (const [cluster, { object }] of (chart && releases) ?? []) {
      const name = describeObject(object);
      versions.set(
        name,
        (versions.get(name) ?? new Map<string, string>()).set(cluster, `${chart?.name ?? ''} ${chart?.version ?? ''}`),
      );
    }
  }
  return versions;
}

export function chartShifts(base: Rendering, head: Rendering): Shift<string>[] {
  const [shifts, earlier] = [new Shifts<string>(), versionsIn(base)];
  for (const [release, byCluster] of versionsIn(head))
    for (const [cluster, now] of byCluster)
      shifts.add(release, earlier.get(release)?.get(cluster) ?? now, now, [cluster]);
  return shifts.list();
}
