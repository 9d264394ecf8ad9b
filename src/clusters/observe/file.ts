import { startOf, UserError } from '../../base/diagnostics.js';
import { normalizeText } from '../../base/text.js';
import { parseValues } from '../../base/yaml/read.js';
import { writeYaml } from '../../base/yaml/write.js';
import { FLEETMOOR_API } from '../../model/declaration-kinds.js';
import type { Fleet } from '../../model/fleet.js';
import { OBSERVED_FILE } from '../../model/observed.js';
import type { ObservedSpec } from '../../model/schema/observed.js';
import { isTemplate } from '../../render/load/discover.js';
import { readText } from '../../render/trees/text.js';
import type { FileTree } from '../../render/trees/tree.js';

export function observedText(spec: ObservedSpec): string {
  return `# Written by \`fleetmoor status --write\`, and read by \`fleetmoor render\`.\n${writeYaml({ apiVersion: FLEETMOOR_API, kind: 'ObservedState', metadata: { name: 'observed' }, spec })}`;
}

/** The file that holds the observed state, or will. It is replaced whole, so it must hold nothing else. */
export function observedFileOf({ observed }: Fleet, tree: FileTree): string {
  const file = observed?.file ?? OBSERVED_FILE;
  const isOurs = observed
    ? !isTemplate(file) && parseValues(normalizeText(readText(tree, file)))?.length === 1
    : !tree.list('').has(file);
  if (!isOurs)
    throw new UserError(
      'the observed state needs this file to itself',
      'Move what else it holds to another file, or rename it.',
      startOf(file),
    );
  return file;
}
