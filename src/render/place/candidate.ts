import type { Cluster } from '../../model/fleet.js';

/** A cluster that has passed a policy's filters. */
export interface Candidate {
  readonly name: string;
  readonly cluster: Cluster;
  /** 0 for a term's own clusters, then one more for each overflow affinity. */
  readonly tier: number;
  /** The replicas that it has room for; endless for an object without replicas. */
  readonly room: number;
}

/** A term cannot take the object, so the next is tried. */
export class DoesNotFit extends Error {
  constructor(
    reason: string,
    readonly lacksRoom = false,
  ) {
    super(reason);
  }
}
