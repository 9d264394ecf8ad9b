import type { Origin } from '../../base/origin.js';
import type { Yield } from '../../model/fleet.js';
import type { Identity, KubeObject } from '../../model/kube/identity.js';
import type { SyncTool } from '../../model/sync-tools.js';
import type { FileTree } from '../trees/tree.js';
import type { Store } from './tools/cache.js';
import type { Outputs } from './tools/outputs.js';
import type { Sandbox } from './tools/sandbox.js';
import type { Lock } from './vendored/lock.js';
import type { Supplier } from './vendored/vendored.js';

export interface ExpandOptions {
  /** For the tools' results. Default: the user's cache. */
  readonly store?: Store;
  /** A tool of another version than the lock's is an error, and not a warning. */
  readonly isExact?: boolean;
  /** `vendor` gives these in place of what is committed. */
  readonly lock?: Lock;
  readonly supplier?: Supplier;
  /** Told the version of each tool that was needed. */
  readonly onTool?: (name: string, version: string) => void;
}

/** A tree that paths are read from: the fleet's folder, a vendored Git repo, or an artifact. */
export interface Source {
  /** Its folder in a tool's copy. */
  readonly id: string;
  readonly tree: FileTree;
  /** The repo's own name for one of its files, if it has one. */
  readonly fileOf: (path: string) => string | undefined;
}

/** What all the releases of one render share. */
export interface Workshop {
  readonly repo: Source;
  /** The Fleet's git.url. */
  readonly url?: string;
  readonly tool: SyncTool;
  readonly supplier: Supplier;
  readonly sandbox: Sandbox;
  readonly outputs: Outputs;
  /** The repo's files that some release has read. */
  readonly reached: Set<string>;
  readonly isBootstrap: (file: string) => boolean;
}

/** What a chart may know of a cluster. */
export interface Capabilities {
  readonly kubernetesVersion: string;
  readonly apiVersions: readonly string[];
}

/** Finds another object as the release's cluster has it. */
export type Lookup = (identity: Identity) => KubeObject | undefined;

/** One object that a release yields. Its namespace may be missing still. */
export interface Product extends Origin, Omit<Yield, 'releases'> {
  readonly value: KubeObject;
  readonly encryptedText?: string;
}

export interface Expansion {
  readonly products: readonly Product[];
  /** For objects that name none. */
  readonly namespace?: string;
}
