import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Verdict } from './decide.js';
import type { StateStore } from './state/store.js';

export interface Metrics {
  readonly registry: Registry;
  readonly record: (verdict: Verdict, seconds: number) => void;
}

export function createMetrics(store: StateStore): Metrics {
  const registry = new Registry();
  const about = (name: string, help: string): { name: string; help: string; registers: Registry[] } => ({
    name: `fleetmoor_guard_${name}`,
    help,
    registers: [registry],
  });
  collectDefaultMetrics({ register: registry });
  const decisions = new Counter({
    ...about('decisions_total', 'Admission decisions.'),
    labelNames: ['decision', 'reason'],
  });
  const latency = new Histogram({
    ...about('decision_seconds', 'Time to decide.'),
    buckets: [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.5, 2],
  });
  new Gauge({
    ...about('commit_info', 'The commit that is served.'),
    labelNames: ['commit'],
    collect() {
      this.reset();
      if (store.state) this.set({ commit: store.state.revision ?? '' }, 1);
    },
  });
  const readings: [string, string, () => number][] = [
    ['objects', 'Objects in the desired state.', () => store.state?.all.length ?? 0],
    [
      'last_fetch_age_seconds',
      'Time since the source was last read in full, or found unchanged.',
      () => (Date.now() - store.checkedAt) / 1000,
    ],
    [
      'standing_down',
      '1 once the cluster has left the fleet, and all is allowed.',
      () => Number(store.standingDown !== undefined),
    ],
    [
      'stale',
      '1 while the source is down or broken, and the last good state is served.',
      () => Number(store.problem !== undefined),
    ],
  ];
  for (const [name, help, read] of readings) {
    new Gauge({
      ...about(name, help),
      collect() {
        this.set(read());
      },
    });
  }
  return {
    registry,
    record({ allowed, reason }, seconds) {
      const warned = allowed && (reason === 'drift' || reason === 'failure');
      decisions.inc({ decision: warned ? 'warn' : allowed ? 'allow' : 'deny', reason });
      latency.observe(seconds);
    },
  };
}
