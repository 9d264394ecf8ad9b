import { createHash } from 'node:crypto';
import { clusterOfFolder } from '../../model/layout.js';

/** Part `index` of `count`, from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/**
 * A folder belongs to a shard by its name alone, so that the folder of a removed cluster still has exactly one owner.
 * What is not a cluster's belongs to the first.
 */
export function isInShard(folder: string, { index, count }: Shard): boolean {
  const cluster = clusterOfFolder(folder);
  return (
    (cluster === undefined ? 0 : createHash('sha256').update(cluster).digest().readUInt32BE() % count) === index - 1
  );
}
