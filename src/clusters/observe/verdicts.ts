import { memoize } from '../../base/collections.js';
import { child, toJsonText, valueAt } from '../../base/json.js';
import { describeObject } from '../../model/kube/identity.js';
import { shortHash } from '../../model/kube/names.js';
import { observedIn, workloadName } from '../../model/observed.js';
import type { ObservedCluster, Outage, Trouble } from '../../model/schema/observed.js';
import type { Rendering } from '../../render/pipeline.js';
import type { Decision } from '../../render/place/decision.js';
import { DEFAULT_SECONDS, purgeModeOf, tolerationOf } from '../../render/place/evictions.js';
import { isAtFullStrength, isServing } from './health.js';
import { readinessOf, seenIn, type Sightings } from './sighting.js';

/** Turns sightings and the time into what a render needs to know of health. It says what it changes in `notes`. */
export class Verdicts {
  readonly notes: string[] = [];
  private readonly stamp: string;
  private readonly placedIn = memoize(
    (cluster: string) => new Map(this.rendering.objects.get(cluster)?.map((placed) => [placed.key, placed])),
  );

  constructor(
    private readonly rendering: Rendering,
    private readonly sightings: Sightings,
    private readonly now: number,
  ) {
    this.stamp = new Date(now).toISOString().replace(/\.\d+/, '');
  }

  outageOf(cluster: string): Outage | undefined {
    const earlier = this.earlier(cluster).outage;
    const reason = readinessOf(this.sightings.get(cluster));
    if (!reason) return earlier;
    if (reason === 'ready') {
      if (earlier) this.notes.push(`${cluster} has recovered`);
      return undefined;
    }
    const since = earlier?.since ?? this.stamp;
    const tolerations = this.rendering.fleet.propagationPolicies.map((policy) => tolerationOf(policy, reason));
    const passed = tolerations
      .flatMap((seconds) => [seconds, seconds + DEFAULT_SECONDS.grace])
      .filter((seconds) => seconds <= this.secondsSince(since));
    const lastedSeconds = passed.length > 0 ? Math.max(...passed) : undefined;
    const gone = this.rendering.decisions.filter(
      (decision) =>
        this.rendering.fleet.interpreters.isWatched(decision.resource.object) && decision.failover?.left.has(cluster),
    );
    // Those whose toleration has only now run out have not been replaced yet.
    const isSameLot = !tolerations.some(
      (seconds) => seconds > (earlier?.lastedSeconds ?? -1) && seconds <= (lastedSeconds ?? -1),
    );
    const replaced =
      (isSameLot && (earlier?.replaced ?? (gone.length > 0 && gone.every((decision) => this.isReplaced(decision))))) ||
      undefined;
    if (!earlier) this.notes.push(`${cluster} is ${reason}`);
    if (!isSameLot) this.notes.push(`${cluster} is tainted cluster.karmada.io/${reason}, and its workloads move`);
    else if (replaced !== earlier?.replaced || lastedSeconds !== earlier?.lastedSeconds)
      this.notes.push(`the copies left in ${cluster} are purged`);
    return { reason, since, lastedSeconds, replaced };
  }

  troublesIn(cluster: string): ObservedCluster['workloads'] {
    const { workloads, outage } = this.earlier(cluster);
    if (!seenIn(this.sightings, cluster)?.workloads || readinessOf(this.sightings.get(cluster)) === 'not-ready')
      return workloads;
    // What the outage made unhealthy starts afresh.
    const earlier = (name: string): Trouble | undefined => {
      const trouble = child(workloads, name) as Trouble | undefined;
      return outage && !trouble?.evictedAt ? undefined : trouble;
    };
    const troubles = this.rendering.decisions
      .filter(
        ({ resource, matches }) =>
          matches[0]?.policy.spec.failover?.application &&
          this.rendering.fleet.interpreters.isWatched(resource.object) &&
          (resource.clusters?.has(cluster) ?? true),
      )
      .flatMap((decision) => {
        const name = workloadName(decision.resource.object);
        const trouble = this.troubleOf(decision, cluster, earlier(name));
        return trouble ? [[name, trouble] as const] : [];
      });
    return troubles.length > 0 ? Object.fromEntries(troubles) : undefined;
  }

  private troubleOf(decision: Decision, cluster: string, earlier: Trouble | undefined): Trouble | undefined {
    const { resource, matches } = decision;
    const {
      decisionConditions,
      purgeMode,
      gracePeriodSeconds = DEFAULT_SECONDS.grace,
    } = matches[0]?.policy.spec.failover?.application ?? {};
    const note = (words: string, trouble?: Trouble): Trouble | undefined => {
      this.notes.push(`${describeObject(resource.object)} ${words} ${cluster}`);
      return trouble;
    };
    const live = seenIn(this.sightings, cluster)?.workloads?.get(resource.key);
    const manifest = shortHash(toJsonText(resource.object));
    if (live && isServing(live)) return earlier && note('is healthy again in');
    if (earlier?.evictedAt) {
      if (earlier.manifest !== manifest) return note('has changed, and may return to');
      if (earlier.purged || purgeModeOf(purgeMode) !== 'Gracefully') return earlier;
      if (
        !decision.failover?.left.has(cluster) ||
        !(this.isReplaced(decision) || this.secondsSince(earlier.evictedAt) >= gracePeriodSeconds)
      )
        return earlier;
      return note('is purged from', { ...earlier, purged: true });
    }
    // One that is missing has not been synced yet, and one that is suspended is in someone's hands.
    const placed = this.placedIn(cluster).get(resource.key);
    if (!live || !placed || placed.suspended) return undefined;
    const unhealthySince = earlier?.unhealthySince ?? this.stamp;
    if (!earlier) note('is unhealthy in');
    if (this.secondsSince(unhealthySince) < (decisionConditions?.tolerationSeconds ?? DEFAULT_SECONDS.toleration))
      return { unhealthySince };
    return note('is evicted from', { unhealthySince, evictedAt: this.stamp, manifest });
  }

  /** True once each cluster that should now run it does, at its new size. */
  private isReplaced({ resource: { key, object }, schedule }: Decision): boolean {
    const count = this.rendering.fleet.interpreters.of(object)?.count;
    return [...(schedule?.assignment?.shares.keys() ?? [])].every((cluster) => {
      const [live, wanted] = [
        seenIn(this.sightings, cluster)?.workloads?.get(key),
        this.placedIn(cluster).get(key)?.object,
      ];
      return (
        live &&
        isAtFullStrength(live) &&
        (!count || Number(valueAt(live, count) ?? 1) >= Number(valueAt(wanted, count) ?? 1))
      );
    });
  }

  private earlier(cluster: string): ObservedCluster {
    return observedIn(this.rendering.fleet.observed?.spec, cluster);
  }

  private secondsSince(time: string): number {
    return (this.now - Date.parse(time)) / 1000;
  }
}
