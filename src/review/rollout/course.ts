import { memoize, memoizeWeakly, unique } from '../../base/collections.js';
import { clusterFolder } from '../../model/layout.js';
import { observedIn, withHealthOf } from '../../model/observed.js';
import type { PlacedObject } from '../../model/placed.js';
import {
  areSameInputs,
  isStaged,
  type Pass,
  PASSES,
  urgentInputsOf,
  type Wave,
  wavesOf,
  withUrgentInputs,
} from '../../model/rollout.js';
import { byKey } from '../../render/passes/moves.js';
import { type Passes, passesBetween } from '../../render/passes/passes.js';
import { type Rendering, runStages } from '../../render/pipeline.js';

/** One wave of one pass. */
export interface Step {
  readonly pass: Pass;
  readonly wave: Wave;
  /** Those of the wave that it changes. */
  readonly clusters: readonly string[];
}

/** An object that differs between two renderings. */
export interface Change {
  /** The newer, if there is one. */
  readonly placed: PlacedObject;
  readonly before?: PlacedObject;
  readonly after?: PlacedObject;
}

export function changesIn(cluster: string, earlier: Rendering, later: Rendering): Change[] {
  if (earlier === later) return [];
  const [had, has] = [byKey(earlier.objects.get(cluster)), byKey(later.objects.get(cluster))];
  return unique([...had.keys(), ...has.keys()]).flatMap((key) => {
    const [before, after] = [had.get(key), has.get(key)];
    if (before && after && earlier.texts.get(before) === later.texts.get(after)) return [];
    return { placed: (after ?? before) as PlacedObject, before, after };
  });
}

export function hasSameFolder(folder: string, a: Rendering, b: Rendering): boolean {
  const [one, other] = [a.folders.get(folder), b.folders.get(folder)];
  return (
    one === other || (one?.size === other?.size && [...(one ?? [])].every(([path, text]) => other?.get(path) === text))
  );
}

export function hasSameOutput(a: Rendering, b: Rendering): boolean {
  return [...a.folders.keys(), ...b.folders.keys()].every((folder) => hasSameFolder(folder, a, b));
}

const calm = memoizeWeakly(({ fleet }: Rendering) => runStages(withHealthOf(fleet, undefined)).attempt);

/** The way from one rendering to another. Both must have the same urgent inputs. */
export class Course {
  readonly passes: Passes;
  /** With the clusters of both. */
  readonly waves: readonly Wave[];

  constructor(
    readonly from: Rendering,
    readonly to: Rendering,
  ) {
    this.passes = passesBetween(from, to);
    const leaving = from.fleet.clusters.filter(({ name }) => !to.objects.has(name));
    this.waves = wavesOf(to.fleet.settings, [...to.fleet.clusters, ...leaving]);
  }

  /** Errors or not. */
  at(pass: Pass | undefined): Rendering {
    return pass ? this.passes.of(pass).attempt : this.from;
  }

  before(pass: Pass): Rendering {
    return this.at(PASSES[PASSES.indexOf(pass) - 1]);
  }

  /** What would change in a cluster but for its outage or troubles. Failover must not hide that a canary has not run it. */
  readonly maskedChangesIn = memoize((cluster: string): Change[] => {
    const { outage, workloads } = observedIn(this.to.fleet.observed?.spec, cluster);
    return (outage ?? workloads) ? changesIn(cluster, calm(this.from), calm(this.to)) : [];
  });

  alters(pass: Pass, cluster: string): boolean {
    return (
      !hasSameFolder(clusterFolder(cluster), this.before(pass), this.at(pass)) ||
      (pass === 'make' && this.maskedChangesIn(cluster).length > 0)
    );
  }

  get steps(): Step[] {
    return PASSES.flatMap((pass) =>
      this.waves.map((wave) => ({ pass, wave, clusters: wave.clusters.filter((name) => this.alters(pass, name)) })),
    ).filter(({ clusters }) => clusters.length > 0);
  }
}

const courses = memoizeWeakly((from: Rendering) => memoizeWeakly((to: Rendering) => new Course(from, to)));

export function courseBetween(from: Rendering, to: Rendering): Course {
  return courses(from)(to);
}

const underInputsOf = memoizeWeakly((base: Rendering) =>
  memoizeWeakly(({ fleet }: Rendering) => {
    const [wanted, own] = [urgentInputsOf(fleet), urgentInputsOf(base.fleet)];
    return areSameInputs(wanted, own) ? base : runStages(withUrgentInputs(base.fleet, wanted)).attempt;
  }),
);

/** Of a change that is under review. Undefined unless both are staged, as the commit that adds or drops `rollout` goes at once. */
export function courseOfChange(base: Rendering | undefined, head: Rendering | undefined): Course | undefined {
  return base && head && isStaged(base.fleet) && isStaged(head.fleet)
    ? courseBetween(underInputsOf(base)(head), head)
    : undefined;
}
