import { UserError } from '../../base/diagnostics.js';
import { OUTPUT_FORMAT } from '../../model/layout.js';

/** Whose an output is. The first release wrote none of these fields. */
export interface Marker {
  /** The Fleet's name. */
  readonly fleet?: string;
  /** The fleet's folder in its repo. Only `publish` writes it, and not for an output that is that folder's `rendered`. */
  readonly folder?: string;
  /** All of the fleet's. By this a guard tells a cluster that has left from one whose folder is lost. */
  readonly clusters?: readonly string[];
}

/** JSON's strings are YAML's too, and need no library. */
export function markerText({ fleet, folder, clusters }: Marker): string {
  const owner = Object.entries({ fleet, folder, clusters }).map(([key, value]) =>
    value === undefined ? '' : `${key}: ${JSON.stringify(value)}\n`,
  );
  return `# Fleetmoor writes this folder, and removes the files in it that are no longer rendered.\nformat: ${OUTPUT_FORMAT}\n${owner.join('')}`;
}

function fieldOf(text: string, key: string): unknown {
  const value = new RegExp(`^${key}: +(.*?)\\s*$`, 'm').exec(text)?.[1];
  try {
    return value && JSON.parse(value);
  } catch {
    return value?.replace(/^'(.*)'$/, '$1');
  }
}

/** `output` is its name, for messages. */
export function parseMarker(text: string, output: string): Marker {
  if (Number(/^format: (\d+)/m.exec(text)?.[1]) > OUTPUT_FORMAT)
    throw new UserError(`${output} was written by a newer Fleetmoor`, 'Upgrade Fleetmoor.');
  const [fleet, folder, clusters] = ['fleet', 'folder', 'clusters'].map((key) => fieldOf(text, key));
  const word = (value: unknown): string | undefined =>
    typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
  return {
    fleet: word(fleet),
    folder: word(folder),
    clusters: Array.isArray(clusters) ? clusters.map(String) : undefined,
  };
}
