import type { GitSettings } from './schema/fleet.js';

/** Marks a folder as rendered output: the loader passes over it, and the writer may remove stale files in it. */
export const OUTPUT_MARKER = '.fleetmoor-output';
/** Within the output, and there only while a render writes. */
export const OUTPUT_STAGING = '.fleetmoor-staging';
/** In the root of an output that is staged. */
export const ROLLOUT_FILE = 'rollout.json';
export const OUTPUT_FORMAT = 1;
export const DEFAULT_OUTPUT = 'rendered';
export const OUTPUT_LOCK = '.fleetmoor-lock';
export const CLUSTERS_FOLDER = 'clusters';
export const KUSTOMIZATION_FILE = 'kustomization.yaml';

/** Windows reserves a few names that are legal for a cluster or a namespace. */
export function folderName(name: string): string {
  return /^(con|prn|aux|nul|com\d|lpt\d)$/.test(name) ? `${name}_` : name;
}

/** From the root of the output. */
export function clusterFolder(cluster: string): string {
  return `${CLUSTERS_FOLDER}/${folderName(cluster)}`;
}

/** Undefined for a folder that is no cluster's. */
export function clusterOfFolder(folder: string): string | undefined {
  return folder.startsWith(`${CLUSTERS_FOLDER}/`)
    ? folder.slice(CLUSTERS_FOLDER.length + 1).replace(/_$/, '')
    : undefined;
}

/** Where an output lives, with the defaults filled in. */
export interface OutputLocation extends GitSettings {
  readonly branch: string;
  readonly path: string;
}

export function outputLocation({ branch = 'main', path = DEFAULT_OUTPUT, ...rest }: GitSettings): OutputLocation {
  return { ...rest, branch, path };
}
