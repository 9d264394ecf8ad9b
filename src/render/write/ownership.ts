import { existsSync, realpathSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { UserError } from '../../base/diagnostics.js';
import { OUTPUT_MARKER, ROLLOUT_FILE } from '../../model/layout.js';
import { markerText } from '../output/marker.js';
import { markerOfUsable } from '../output/plan.js';
import { outputOnDisk } from './present.js';

/** Who renders. */
export interface Author {
  readonly dir: string;
  /** The Fleet's name. */
  readonly fleet?: string;
  readonly clusters: readonly string[];
}

function isWithin(inner: string, outer: string): boolean {
  if (!existsSync(inner) || !existsSync(outer)) return false;
  const path = relative(realpathSync(outer), realpathSync(inner));
  return path.split(sep)[0] !== '..' && !isAbsolute(path);
}

/** Throws unless the fleet may write there. Gives the marker's new text, unless the present one will do. */
export function claimOutput(out: string, { dir, fleet, clusters }: Author): { isMarked: boolean; next?: string } {
  if (isWithin(dir, out))
    throw new UserError(`the output folder ${out} holds the fleet itself`, 'Give --out a folder of its own.');
  const marker = markerOfUsable(outputOnDisk(out));
  if (existsSync(join(out, ROLLOUT_FILE)))
    throw new UserError(
      `${out} holds ${ROLLOUT_FILE}: its clusters are staged, and a render would give them all the newest change at once`,
      'Use `fleetmoor publish` and `fleetmoor rollout`. To look at the output, give another folder with --out.',
    );
  // An output within the fleet's folder is its own under any name.
  if (marker?.fleet !== undefined && marker.fleet !== fleet && !isWithin(out, dir))
    throw new UserError(
      `${out} is the output of the Fleet ${marker.fleet}, whose objects this render would remove`,
      `Give each fleet a folder of its own. If you have renamed the Fleet, change the name in its ${OUTPUT_MARKER}.`,
    );
  const next = markerText({ fleet, folder: marker?.folder, clusters });
  return { isMarked: marker !== undefined, next: marker && markerText(marker) === next ? undefined : next };
}
