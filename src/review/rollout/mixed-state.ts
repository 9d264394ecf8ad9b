import { memoize, sum } from '../../base/collections.js';
import { isError } from '../../base/diagnostics.js';
import { listOf } from '../../base/wording.js';
import { identityOf } from '../../model/kube/identity.js';
import type { Pass } from '../../model/rollout.js';
import { replicasIn } from '../../render/passes/moves.js';
import type { Rendering } from '../../render/pipeline.js';
import { purgeModeOf } from '../../render/place/evictions.js';
import { findingsOf, runChecks } from '../check/check.js';
import { type Finding, type FindingSink, ifMeant, keysOf, type Observation, type Subject } from '../finding.js';
import type { Course, Step } from './course.js';
import { type BrokenCall, brokenCalls } from './mixed-calls.js';

const RULE = 'mixed-state';
const MIDDLE = ['make', 'route'] as const;
/** A middle pass keeps both commits' calls and promises, so these would object to some that nobody makes. */
const JUDGED_BY_STEP = ['no-endpoint', 'refused-call', 'resilience'];

const during = ({ pass, wave }: Step): string => `in the step ${pass} of the wave ${wave.name}`;

function observation(subject: Subject, message: string, remedy: string, locate: Observation['locate']): Observation {
  return { rule: RULE, subject, message, remedy: `${remedy} ${ifMeant(RULE, subject)}`, locate };
}

function checkReplicas(course: Course, report: FindingSink): void {
  const { from, to, steps } = course;
  const countsIn = memoize(replicasIn);
  const decisions = new Map([...from.decisions, ...to.decisions].map((one) => [one.resource.key, one]));
  const holders = (counts: ReadonlyMap<string, number>): string[] =>
    [...counts.keys()].filter((name) => counts.get(name));
  for (const [key, had] of countsIn(from)) {
    const [has, decision] = [countsIn(to).get(key), decisions.get(key)];
    if (!has || !decision || [...had].every(([name, count]) => (has.get(name) ?? 0) >= count)) continue;
    const { resource, matches } = decision;
    const say = (clusters: readonly string[], message: string, remedy: string): void => {
      for (const name of clusters)
        report(name, observation(identityOf(resource.object), message, remedy, resource.locate));
    };
    const [left, joined] = [
      holders(had).filter((name) => !has.get(name)),
      holders(has).filter((name) => !had.get(name)),
    ];
    const { cluster, application } = matches[0]?.policy.spec.failover ?? {};
    const start = steps.find(({ clusters }) => joined.some((name) => clusters.includes(name)));
    if (start && left.length > 0 && [cluster, application].some((one) => purgeModeOf(one?.purgeMode) === 'Directly'))
      say(
        joined,
        `its purgeMode is Directly, but ${during(start)} it would start while it still runs in ${listOf(left)}`,
        'Remove it in one change, and add it in its new place in another.',
      );

    const floor = Math.min(sum(had.values()), sum(has.values()));
    const now = new Map(had);
    for (const step of steps) {
      const next = (name: string): number => countsIn(course.at(step.pass)).get(key)?.get(name) ?? 0;
      const least = sum(
        [...now].map(([name, count]) => (step.clusters.includes(name) ? Math.min(count, next(name)) : count)),
      );
      if (least < floor)
        say(
          step.clusters,
          `${during(step)} it may have ${least} of ${floor} replicas`,
          'Add the new replicas in one change, and take the old away in another.',
        );
      for (const name of step.clusters) now.set(name, next(name));
    }
  }
}

function aboutCall({ step, flow, refusal, standing }: BrokenCall, course: Course): Observation {
  const declared = course
    .at('make')
    .mesh.calls.from.get(flow.caller)
    ?.find(({ destination }) => destination === flow.service);
  const { settings } = course.to.fleet;
  const subject = declared?.dependency ?? { kind: 'Fleet', name: settings?.name ?? '' };
  const locate = (): ReturnType<Observation['locate']> =>
    declared?.dependency.locate(declared.path) ?? settings?.locate(['spec', 'rollout']);
  const [what, remedy] = {
    kept: ['can fail', 'Split the change: first add what is new beside the old, and then remove the old.'],
    new: [
      'are new here, and may come before their provider is ready',
      'If the caller cannot wait for it, merge the provider first.',
    ],
    retired: ['can fail before the caller has stopped making them', 'Update the caller in an earlier change.'],
  }[standing] as [string, string];
  return observation(
    subject,
    `${during(step)}, calls to ${flow.host} ${what}${refusal ? `: ${refusal}` : ''}`,
    remedy,
    locate,
  );
}

/** What the other rules find in a middle pass, and in neither commit. */
async function checkMiddle(course: Course, now: number): Promise<Finding[]> {
  const keysIn = memoize(async (rendering: Rendering) => (await runChecks(rendering, now)).findings.flatMap(keysOf));
  const [found, seen] = [[] as Finding[], new Set<string>()];
  for (const pass of MIDDLE.filter((one) => course.at(one) !== course.to)) {
    const all = (await runChecks(course.at(pass), now)).findings.filter(({ rule }) => !JUDGED_BY_STEP.includes(rule));
    if (all.length > 0) for (const key of [...(await keysIn(course.from)), ...(await keysIn(course.to))]) seen.add(key);
    for (const finding of all.filter((one) => !keysOf(one).every((key) => seen.has(key)))) {
      const step = course.steps.find(
        (one) => one.pass === pass && finding.clusters.some((name) => one.clusters.includes(name)),
      );
      const remedy = `Old and new copies both run then. Make room for both, or shrink in one change and grow in another. ${ifMeant(finding.rule, finding.object)}`;
      found.push({
        ...finding,
        message: `${finding.message}, ${step ? during(step) : `in the pass ${pass}`}`,
        remedy: /-exceeded$/.test(finding.rule) ? remedy : finding.remedy,
      });
      for (const key of keysOf(finding)) seen.add(key);
    }
  }
  return found;
}

function unrenderable(pass: Pass, course: Course): Finding[] {
  const { settings, clusters } = course.to.fleet;
  const [object, remedy] = [
    { kind: 'Fleet', name: settings?.name ?? '' },
    'That pass holds parts of both commits. Split the change in two.',
  ];
  return course.passes
    .of(pass)
    .diagnostics.filter(isError)
    .map((one) => ({
      ...one,
      rule: RULE,
      message: `the pass ${pass} does not render: ${one.message}`,
      remedy,
      object,
      clusters: clusters.map(({ name }) => name),
    }));
}

/** Whether the fleet is sound at every moment of a staged change. */
export async function checkMixedState(course: Course, now: number): Promise<Finding[]> {
  const [broken] = MIDDLE.map((pass) => unrenderable(pass, course)).filter(({ length }) => length > 0);
  if (broken) return broken;
  const calls = brokenCalls(course);
  const ofCalls = (isKept: boolean): Finding[] =>
    findingsOf(course.to.fleet, (report) => {
      for (const call of calls)
        if ((call.standing === 'kept') === isKept) report(call.flow.cluster, aboutCall(call, course));
    });
  return [
    ...findingsOf(course.to.fleet, (report) => checkReplicas(course, report)),
    ...ofCalls(true),
    ...ofCalls(false).map((one): Finding => ({ ...one, severity: 'warning' })),
    ...(await checkMiddle(course, now)),
  ];
}
