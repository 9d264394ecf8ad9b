import type { Resource } from '../../model/fleet.js';
import type { Demand } from './demand.js';
import type { Evictions } from './evictions.js';
import type { Barred, Schedule } from './scheduler.js';
import type { PolicyMatch } from './winner.js';

/** How observed state has changed a decision. */
export interface Failover {
  /** The shares without it. What a workload uses stays in all these clusters. */
  readonly home: ReadonlyMap<string, number>;
  readonly left: Evictions;
  /** Where an object that is no workload is wanted as well. */
  readonly joined: readonly string[];
  /** Why it could not leave some cluster that it should. */
  readonly stuck?: string;
}

/** What the policies say of one resource, before dependencies follow. */
export interface Decision {
  readonly resource: Resource;
  /** The policies that select it, the winner first. */
  readonly matches: readonly PolicyMatch[];
  /** For what a release yields: the clusters that the release does not go to. */
  readonly outside?: Barred;
  readonly demand?: Demand;
  /** Absent if no policy selects it, or after an error. */
  readonly schedule?: Schedule;
  readonly failover?: Failover;
}
