import type { JsonObject } from '../../../base/json.js';
import type { KubeObject } from '../../../model/kube/identity.js';
import type { Recipe } from '../plan.js';

/** One source of one Application. */
export interface Origin {
  readonly source: JsonObject;
  readonly application: string;
  readonly namespace: string;
  readonly createsNamespace: boolean;
  readonly url: string;
  /** Absent for a source outside this repo. */
  readonly folder?: string;
  readonly sourceRef: JsonObject;
  readonly isOwnRef: (ref: string) => boolean;
  readonly exists: (path: string) => boolean;
}

export interface Conversion {
  readonly release: (name: string) => KubeObject;
  /** A kustomization to write, for what Flux's fields cannot say. */
  readonly overlay?: JsonObject;
  readonly build: Recipe;
}
