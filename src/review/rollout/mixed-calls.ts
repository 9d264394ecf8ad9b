import { groupBy, memoize } from '../../base/collections.js';
import { isSameJson, type Json, objectAt } from '../../base/json.js';
import type { Interpreters } from '../../model/interpreters.js';
import { labelsOf } from '../../model/kube/identity.js';
import type { ClusterObjects, PlacedObject } from '../../model/placed.js';
import type { Pass } from '../../model/rollout.js';
import type { Member } from '../../render/mesh/services/topology.js';
import { accountOf } from '../../render/mesh/services/workloads.js';
import type { Rendering } from '../../render/pipeline.js';
import { type Flow, flowsOf } from '../simulate/flows.js';
import { lostShare, TrafficModel } from '../traffic/model.js';
import { type Change, changesIn, type Course, type Step } from './course.js';

/** A call that fails in some order in which a step's clusters may sync. */
export interface BrokenCall {
  readonly step: Step;
  readonly flow: Flow;
  readonly refusal?: string;
  /** `kept`: it works in both commits. */
  readonly standing: 'kept' | 'new' | 'retired';
}

/** A proxy fails requests before it ejects an endpoint, so here none is ejected. */
const STRICT = { ejects: false };

function mayChangeCalls({ placed, before, after }: Change, interpreters: Interpreters): boolean {
  const { apiVersion, kind } = placed.object;
  if (apiVersion.includes('.istio.io/') || kind === 'Service') return true;
  const podsOf = (one: PlacedObject | undefined): Json =>
    (one ? interpreters.podSpecsOf(one.object) : []).map((path) => {
      const template = objectAt(one?.object, path.slice(0, -1));
      return [
        { ...labelsOf(template) },
        accountOf(template),
        one !== undefined && interpreters.replicasOf(one.object) === 0,
      ];
    });
  return !isSameJson(podsOf(before), podsOf(after));
}

type Positions = ReadonlyMap<string, Rendering>;

/** Where each cluster stands as a step begins, and as it ends. */
function endsOf(course: Course, { pass, wave }: Step): [Positions, Positions] {
  const upTo = (count: number): Positions =>
    new Map(
      course.waves.flatMap(({ clusters }, index) =>
        clusters.map((name) => [name, index < count ? course.at(pass) : course.before(pass)] as const),
      ),
    );
  const index = course.waves.indexOf(wave);
  return [upTo(index), upTo(index + 1)];
}

const objectsAt = (positions: Iterable<readonly [string, Rendering]>): ClusterObjects =>
  new Map([...positions].map(([name, { objects }]) => [name, objects.get(name) ?? []]));

const callOf = ({ caller, host }: Flow): string => `${caller} ${host}`;
const placeOf = (flow: Flow): string => `${callOf(flow)} ${flow.cluster}`;

/** Each caller's two folders are tried against each provider's two, which covers every order. */
export function brokenCalls(course: Course): BrokenCall[] {
  const { from, to } = course;
  const { fleet, mesh } = course.at('make');
  const { members } = mesh.topology;
  if (
    ![...members.keys()].some((name) =>
      changesIn(name, from, to).some((change) => mayChangeCalls(change, fleet.interpreters)),
    )
  )
    return [];

  const flowsIn = memoize((rendering: Rendering) => flowsOf(rendering, new TrafficModel(rendering, STRICT)));
  const byCluster = memoize((rendering: Rendering) => groupBy(flowsIn(rendering), ({ cluster }) => cluster));
  const failing = new Set(
    [from, to]
      .flatMap(flowsIn)
      .filter(({ shares }) => lostShare(shares) > 0)
      .map(placeOf),
  );
  const [oldCalls, newCalls, oldPlaces] = [
    new Set(flowsIn(from).map(callOf)),
    new Set(flowsIn(to).map(callOf)),
    new Set(flowsIn(from).map(placeOf)),
  ];

  function standingOf(flow: Flow, pass: Pass, isUpdated: boolean): BrokenCall['standing'] | undefined {
    if (failing.has(placeOf(flow))) return undefined;
    // Once a caller has been updated, it no longer makes the calls that only the old commit declares.
    if (!newCalls.has(callOf(flow))) return isUpdated || !oldCalls.has(callOf(flow)) ? undefined : 'retired';
    return oldCalls.has(callOf(flow)) && (pass !== 'make' || oldPlaces.has(placeOf(flow))) ? 'kept' : 'new';
  }

  const found = new Map<string, BrokenCall>();
  function tryCalls(step: Step, { name, primary }: Member, own: Positions, others: Positions): void {
    const position = own.get(name) as Rendering;
    const positions = [...others, ...[name, primary].map((one) => [one, own.get(one) as Rendering] as const)];
    const model = new TrafficModel({ fleet, mesh, objects: objectsAt(positions) }, STRICT);
    for (const flow of byCluster(position).get(name) ?? []) {
      const standing = standingOf(flow, step.pass, position !== from);
      if (!standing || found.has(`${placeOf(flow)} ${standing}`)) continue;
      const { shares, refusal } = model.follow(name, flow.host, flow.pods);
      if (lostShare(shares) > 0) found.set(`${placeOf(flow)} ${standing}`, { step, flow, refusal, standing });
    }
  }

  for (const step of course.steps) {
    const [start, end] = endsOf(course, step);
    for (const member of members.values()) {
      // The start of a step was tried as the end of the one before.
      if ([member.name, member.primary].some((one) => step.clusters.includes(one))) {
        tryCalls(step, member, start, end);
        tryCalls(step, member, end, start);
      }
      tryCalls(step, member, end, end);
    }
  }
  return [...found.values()];
}
