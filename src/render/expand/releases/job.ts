import type { KubeObject } from '../../../model/kube/identity.js';
import type { Capabilities, Expansion } from '../context.js';

/** A release whose inputs have been looked up, ready to run. */
export interface Job {
  /** All that it took from its cluster's other objects. Equal releases with equal inputs are expanded once. */
  readonly inputs: string;
  /** The CustomResourceDefinitions that it will yield. */
  readonly definitions?: (capabilities: Capabilities) => Promise<KubeObject[]>;
  readonly expand: (capabilities: Capabilities) => Promise<Expansion>;
}
