import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { keyOf, type KubeObject } from '../../src/model/identity.js';
import { isObject, valueAt } from '../../src/model/json.js';
import { clusterFolder, KUSTOMIZATION_FILE } from '../../src/model/layout.js';
import { shapeProblems } from '../../src/model/object-shape.js';
import { isMarked } from '../../src/output/disk/ownership.js';
import { normalizeText } from '../../src/source/files/text.js';
import { parseValues } from '../../src/source/yaml/read.js';
import { inSlices } from './pacer.js';

/** The files that a cluster's kustomization lists: what the sync tool applies, and so what is managed. */
export function listedFiles(folder: string): string[] {
  const file = join(folder, KUSTOMIZATION_FILE);
  if (!existsSync(file))
    throw new Error(`the output has no ${KUSTOMIZATION_FILE} for this cluster; check --cluster and --path`);
  const resources = valueAt(parseValues(normalizeText(readFileSync(file, 'utf8')))?.[0], ['resources']);
  const isInside = (path: unknown): path is string => typeof path === 'string' && !/^\/|(^|\/)\.\.(\/|$)/.test(path);
  if (!Array.isArray(resources) || !resources.every(isInside))
    throw new Error(`${KUSTOMIZATION_FILE} is not one that Fleetmoor wrote`);
  return resources;
}

function parseObjects(bytes: Buffer, path: string): KubeObject[] {
  const values = parseValues(normalizeText(bytes.toString()));
  if (!values?.length || !values.every((value) => isObject(value) && shapeProblems(value).length === 0))
    throw new Error(`${path} is not a valid manifest`);
  return values as KubeObject[];
}

/** Reads a cluster's folder whole, or throws. Files that have not changed since the last time are not parsed again. */
export class FolderReader {
  private parsed = new Map<string, KubeObject[]>();

  constructor(private readonly cluster: string) {}

  async read(out: string): Promise<KubeObject[]> {
    // Refuses output in a newer format.
    isMarked(out);
    const folder = join(out, clusterFolder(this.cluster));
    const parsed = new Map<string, KubeObject[]>();
    const objects = new Map<string, KubeObject>();
    await inSlices(listedFiles(folder), (path) => {
      const bytes = readFileSync(`${folder}/${path}`);
      const hash = createHash('sha256').update(bytes).digest('base64');
      const inFile = this.parsed.get(hash) ?? parseObjects(bytes, path);
      parsed.set(hash, inFile);
      for (const object of inFile) {
        if (objects.has(keyOf(object))) throw new Error(`${path} repeats an object`);
        objects.set(keyOf(object), object);
      }
    });
    this.parsed = parsed;
    return [...objects.values()];
  }
}
