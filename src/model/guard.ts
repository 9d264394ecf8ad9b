import type { GuardSettings } from './schema/guard.js';
import type { SyncTool } from './sync-tools.js';

export const GUARD_NAMESPACE = 'fleetmoor-system';
/** Of each of the guard's own objects. */
export const GUARD_NAME = 'fleetmoor-guard';
export const GUARD_ACCOUNT = `system:serviceaccount:${GUARD_NAMESPACE}:${GUARD_NAME}`;
export const GUARD_TLS_SECRET = `${GUARD_NAME}-tls`;
export const GUARD_SETTINGS_KEY = 'settings.json';
export const GUARD_SETTINGS_FORMAT = 1;

/** In this order, so that nothing is left to wait for a guard that is gone. */
export const GUARD_REMOVAL = [
  `kubectl delete validatingwebhookconfiguration ${GUARD_NAME}`,
  `kubectl delete --ignore-not-found namespace/${GUARD_NAMESPACE} clusterrole/${GUARD_NAME} clusterrolebinding/${GUARD_NAME} priorityclass/${GUARD_NAME}`,
] as const;

/** What a guard reads from its cluster's folder. */
export interface RenderedGuardSettings extends Omit<GuardSettings, 'image' | 'certificate'> {
  readonly format: number;
  readonly syncMode: 'Push' | 'Pull';
  readonly sync?: SyncTool;
}

/** A day lasts to its end, in UTC. NaN for a date that does not exist. */
export function expiryOf(until: string): number {
  const day = until.slice(0, 10);
  const exists = !Number.isNaN(Date.parse(day)) && new Date(day).toISOString().startsWith(day);
  return exists ? Date.parse(until === day ? `${day}T23:59:59.999Z` : until) : NaN;
}
