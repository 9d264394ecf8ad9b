import { groupBy, sum } from '../../base/collections.js';
import { child, type Json, type JsonObject, listAt, objectAt, stringAt, valueAt } from '../../base/json.js';

/** An endpoint of a ServiceEntry, with the cluster that it leads to. */
export interface Target {
  readonly provider: string;
  readonly locality: string;
  readonly weight: number;
  readonly isUp: boolean;
}

/** Envoy counts a group as whole until under 1 in 1.4 of its endpoints are left. */
const OVERPROVISIONING = 1.4;
const DEFAULT_MAX_EJECTION_PERCENT = 10;

function matchesLocality(locality: string, rule: string): boolean {
  const parts = locality.split('/');
  return rule.split('/').every((part, index) => part === '*' || part === (parts[index] ?? ''));
}

/** The client's zone, its region, the region that `failover` names, then the rest. */
function priorityOf({ locality }: Target, client: string, failover: readonly Json[]): number {
  const [[region, zone], [clientRegion, clientZone]] = [locality.split('/'), client.split('/')];
  if (region === clientRegion) return zone !== undefined && zone === clientZone ? 0 : 1;
  const rule = failover.find((one) => child(one, 'from') === clientRegion);
  return rule && child(rule, 'to') !== region ? 3 : 2;
}

/** Each locality's weight. Under `distribute`, one that is not listed has none. */
function localityWeights(targets: readonly Target[], to: JsonObject | undefined): Map<string, number> {
  const own = new Map(
    [...groupBy(targets, ({ locality }) => locality)].map(([locality, group]) => [
      locality,
      sum(group.map(({ weight }) => weight)),
    ]),
  );
  if (!to) return own;
  const weights = new Map<string, number>();
  for (const [rule, share] of Object.entries(to)) {
    const matched = [...own].filter(([locality]) => !weights.has(locality) && matchesLocality(locality, rule));
    for (const [locality, weight] of matched)
      weights.set(locality, (Number(share) * weight) / sum(matched.map(([, one]) => one)));
  }
  return weights;
}

function spreadOver<T extends Target>(
  level: readonly T[],
  ejected: ReadonlySet<Target>,
  weights: ReadonlyMap<string, number>,
): [T, number][] {
  const parts = [...groupBy(level, ({ locality }) => locality)].flatMap(([locality, group]) => {
    const left = group.filter((target) => !ejected.has(target));
    const weight = (weights.get(locality) ?? 0) * Math.min(1, (OVERPROVISIONING * left.length) / group.length);
    return left.map((target): [T, number] => [target, (weight * target.weight) / sum(left.map((one) => one.weight))]);
  });
  const total = sum(parts.map(([, part]) => part));
  return parts.map(([target, part]) => [target, part / total]);
}

/**
 * The fraction of a client's requests that its proxy sends to each endpoint, once it has settled. An endpoint that is
 * down still gets its share unless outlier detection may eject it.
 */
export function balance<T extends Target>(all: readonly T[], trafficPolicy: JsonObject, client: string): [T, number][] {
  const setting = objectAt(trafficPolicy, ['loadBalancer', 'localityLbSetting']);
  const isLocal = setting.enabled !== false;
  const distribute = isLocal ? listAt(setting, ['distribute']) : [];
  const rule = distribute.find((one) => matchesLocality(client, stringAt(one, ['from']) ?? ''));
  const weights = localityWeights(all, rule ? objectAt(rule, ['to']) : undefined);
  const targets = all.filter(({ locality }) => weights.has(locality));

  const detects = trafficPolicy.outlierDetection !== undefined;
  const percent = detects
    ? Number(valueAt(trafficPolicy, ['outlierDetection', 'maxEjectionPercent']) || DEFAULT_MAX_EJECTION_PERCENT)
    : 0;
  const ejected = new Set(targets.filter(({ isUp }) => !isUp).slice(0, Math.floor((percent * targets.length) / 100)));
  const failsOver = detects && isLocal && distribute.length === 0;
  const levels = [
    ...groupBy(targets, (target) => (failsOver ? priorityOf(target, client, listAt(setting, ['failover'])) : 0)),
  ]
    .sort(([a], [b]) => a - b)
    .map(([, level]) => level);

  const healths = levels.map((level) =>
    Math.min(1, (OVERPROVISIONING * level.filter((target) => !ejected.has(target)).length) / level.length),
  );
  const whole = Math.min(1, sum(healths));
  let left = 1;
  return levels.flatMap((level, index) => {
    const load = whole === 0 ? 0 : Math.min(left, (healths[index] ?? 0) / whole);
    left -= load;
    return load > 1e-9
      ? spreadOver(level, ejected, weights).map(([target, part]): [T, number] => [target, part * load])
      : [];
  });
}
