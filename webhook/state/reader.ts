import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { keyOf, type KubeObject } from '../../src/model/kube/identity.js';
import { clusterFolder, KUSTOMIZATION_FILE } from '../../src/model/layout.js';
import { parseListing, parseManifests } from '../../src/render/output/manifests.js';
import { markerOf } from '../../src/render/output/plan.js';
import { outputOnDisk } from '../../src/render/write/present.js';
import { inSlices } from './pacer.js';

export function listedFiles(folder: string): string[] {
  const file = join(folder, KUSTOMIZATION_FILE);
  if (!existsSync(file))
    throw new Error(`the output has no ${KUSTOMIZATION_FILE} for this cluster; check --cluster and --path`);
  const resources = parseListing(readFileSync(file, 'utf8'));
  if (!resources) throw new Error(`${KUSTOMIZATION_FILE} is not one that Fleetmoor wrote`);
  return resources;
}

/** Reads a cluster's folder whole, or throws. Files that have not changed since the last time are not parsed again. */
export class FolderReader {
  private parsed = new Map<string, KubeObject[]>();

  constructor(private readonly cluster: string) {}

  /** Undefined if the cluster has left the fleet: its folder is gone, and the output itself says that it should be. */
  async read(out: string): Promise<KubeObject[] | undefined> {
    const output = outputOnDisk(out);
    const { clusters = [] } = markerOf(output) ?? {};
    if (clusters.length > 0 && !clusters.includes(this.cluster) && !output.typeOf(clusterFolder(this.cluster)))
      return undefined;
    const folder = join(out, clusterFolder(this.cluster));
    const parsed = new Map<string, KubeObject[]>();
    const objects = new Map<string, KubeObject>();
    await inSlices(listedFiles(folder), (path) => {
      const bytes = readFileSync(`${folder}/${path}`);
      const hash = createHash('sha256').update(bytes).digest('base64');
      const inFile = this.parsed.get(hash) ?? parseManifests(bytes.toString());
      if (!inFile) throw new Error(`${path} is not a valid manifest`);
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
