import { unique } from '../../../base/collections.js';
import type { JsonObject } from '../../../base/json.js';
import type { Site } from '../services/topology.js';
import type { GlobalHost } from './hosts.js';

/** How a host's traffic is spread over regions. */
export type Plan =
  | { readonly mode: 'nearest'; readonly stated: boolean }
  | { readonly mode: 'weighted'; readonly weights: Readonly<Record<string, number>> }
  | { readonly mode: 'failover'; readonly primary: string; readonly standbys: readonly string[] };

export function planOf({ shape }: GlobalHost): Plan {
  const { lbType, lbtype, target = [] } = shape?.entry ?? {};
  if (target.length === 0 || ![1, 'FAILOVER'].includes(lbType ?? lbtype ?? 0))
    return { mode: 'nearest', stated: target.length > 0 };
  const weighted = target.filter(({ weight }) => weight);
  const standbys = target.filter(({ weight }) => !weight).map(({ region }) => region);
  // Istio drops every endpoint outside a `distribute`, so 100/0 written that way would never fail over.
  if (weighted[0] && weighted.length === 1 && standbys.length > 0)
    return { mode: 'failover', primary: weighted[0].region, standbys };
  return { mode: 'weighted', weights: Object.fromEntries(weighted.map(({ region, weight = 0 }) => [region, weight])) };
}

export function isListed(plan: Plan, region: string | undefined): boolean {
  if (plan.mode === 'nearest') return true;
  if (region === undefined) return false;
  return plan.mode === 'weighted'
    ? Object.hasOwn(plan.weights, region)
    : region === plan.primary || plan.standbys.includes(region);
}

export function regionsOf({ members }: Site): (string | undefined)[] {
  return unique(members.map(({ region }) => region));
}

/** Istio ranks a client's own region first, whatever the rule says. So to its own clients a standby goes by another name. */
export function localityOf(
  plan: Plan,
  region: string | undefined,
  clientRegions: readonly (string | undefined)[],
): string | undefined {
  const hidden =
    plan.mode === 'failover' && region !== undefined && region !== plan.primary && clientRegions.includes(region);
  return hidden ? `${region}-standby` : region;
}

/** Never `failoverPriority`: with DNS resolution Istio ignores it, or from 1.30 crashes on it. */
export function localitySetting(plan: Plan, clientRegions: readonly (string | undefined)[]): JsonObject | undefined {
  if (plan.mode === 'nearest') return plan.stated ? {} : undefined;
  if (plan.mode === 'weighted') {
    const sources = clientRegions.includes(undefined) ? ['*'] : clientRegions.map((region) => `${region ?? ''}/*`);
    return { distribute: sources.map((from) => ({ from, to: { ...plan.weights } })) };
  }
  const { primary, standbys } = plan;
  const failover = clientRegions.flatMap((from) => {
    // Several standbys rank alike, which needs no rule.
    const to =
      from === primary ? localityOf(plan, standbys.length === 1 ? standbys[0] : undefined, clientRegions) : primary;
    return from === undefined || to === undefined ? [] : [{ from, to }];
  });
  return failover.length > 0 ? { failover } : {};
}
