import { groupBy } from '../base/collections.js';
import { parseDuration } from '../base/duration.js';
import { isSameJson, type Json, toJsonText } from '../base/json.js';
import { affinityMismatch } from './affinity.js';
import type { Cluster, Fleet, FleetSettings } from './fleet.js';
import { withObserved } from './observed.js';
import type { UrgentInputs } from './schema/rollout.js';

export const PASSES = ['make', 'route', 'prune'] as const;
export type Pass = (typeof PASSES)[number];

export const ROLLOUT_FORMAT = 1;
/** Where the build puts the compiled schema of rollout.json. */
export const ROLLOUT_VALIDATOR = 'dist/validators/rollout.cjs';

export interface Wave {
  readonly name: string;
  readonly clusters: readonly string[];
  readonly soakSeconds: number;
  readonly needsApproval: boolean;
  readonly mostUnreachable: number;
}

export function isStaged({ settings }: Pick<Fleet, 'settings'>): boolean {
  return settings?.spec.rollout !== undefined;
}

export function wavesOf(settings: FleetSettings | undefined, clusters: readonly Cluster[]): Wave[] {
  const waves = settings?.spec.rollout?.waves;
  if (!waves) return [];
  const byIndex = groupBy(clusters, (cluster) =>
    waves.findIndex((wave) => !affinityMismatch(wave.clusters, cluster, settings)),
  );
  return waves.map(({ name, soak = '0s', approval = false, maxUnreachable = 0 }, index) => {
    const names = byIndex.get(index)?.map((cluster) => cluster.name) ?? [];
    return {
      name,
      clusters: names,
      soakSeconds: Math.ceil(parseDuration(soak) / 1000),
      needsApproval: approval,
      mostUnreachable:
        typeof maxUnreachable === 'number'
          ? maxUnreachable
          : Math.floor((names.length * parseInt(maxUnreachable)) / 100),
    };
  });
}

/** What reaches every cluster at once, whatever commit that is held at. */
export function urgentInputsOf({ observed, settings }: Fleet): UrgentInputs {
  const guard = settings?.spec.guard;
  return { observed: observed?.spec, guard: guard && { exceptions: guard.exceptions, breakGlass: guard.breakGlass } };
}

export function areSameInputs(a: UrgentInputs, b: UrgentInputs): boolean {
  // Through text, which drops what is undefined.
  const [one, other] = [a, b].map((inputs) => JSON.parse(toJsonText(inputs)) as Json);
  return isSameJson(one, other);
}

/** A guard that comes or goes is a staged change, so only one that both have takes these. */
export function withUrgentInputs(given: Fleet, { observed, guard }: UrgentInputs): Fleet {
  const fleet = given.declared ?? given;
  const own = fleet.settings;
  const settings =
    own?.spec.guard && guard
      ? {
          ...own,
          spec: {
            ...own.spec,
            guard: { ...own.spec.guard, exceptions: guard.exceptions, breakGlass: guard.breakGlass },
          },
        }
      : own;
  return withObserved({ ...fleet, settings }, observed && { spec: observed });
}
