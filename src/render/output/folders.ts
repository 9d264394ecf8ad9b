import { compareText } from '../../base/collections.js';
import type { Diagnostics } from '../../base/diagnostics.js';
import type { Json } from '../../base/json.js';
import { writeYaml } from '../../base/yaml/write.js';
import type { Fleet } from '../../model/fleet.js';
import type { KubeObject } from '../../model/kube/identity.js';
import { clusterFolder, KUSTOMIZATION_FILE, type OutputLocation, outputLocation } from '../../model/layout.js';
import type { ClusterObjects, PlacedObject } from '../../model/placed.js';
import { argoObjects } from '../sync/argocd.js';
import { fluxObjects } from '../sync/flux.js';
import { type SyncTarget, syncTargets } from '../sync/targets.js';
import { filePaths } from './file-names.js';
import { reportHazards } from './hazards.js';
import { stamp } from './stamp.js';

/** Text by path within a folder. */
export type FolderFiles = ReadonlyMap<string, string>;

/** The output, by the folders that are written or removed as a whole: `clusters/east`, `argocd`. */
export type OutputFolders = ReadonlyMap<string, FolderFiles>;

function kustomization(paths: readonly string[]): string {
  // File names need no quotes, and this list is as long as the whole output.
  const resources = paths.length === 0 ? ' []' : paths.map((path) => `\n- ${path}`).join('');
  return `apiVersion: kustomize.config.k8s.io/v1beta1\nkind: Kustomization\nresources:${resources}\n`;
}

/** The sync tool's folder, if the fleet has one. */
export function syncFolder(
  { settings }: Fleet,
  targetsOf: (fleetName: string, git: OutputLocation) => SyncTarget[],
): [string, FolderFiles][] {
  if (!settings?.spec.sync || !settings.spec.git) return [];
  const git = outputLocation(settings.spec.git);
  const objectsOf = settings.spec.sync === 'argocd' ? argoObjects : fluxObjects;
  const files = objectsOf(settings.name, git, targetsOf(settings.name, git));
  return [
    [
      settings.spec.sync,
      new Map([...files].map(([path, documents]) => [path, documents.map((one) => writeYaml(one)).join('---\n')])),
    ],
  ];
}

/** Turns objects into files. An object that several clusters share is serialised once. */
export function toFolders(
  fleet: Fleet,
  objects: ClusterObjects,
  istioValues: ReadonlyMap<string, Json>,
  diagnostics: Diagnostics,
): { folders: OutputFolders; texts: ReadonlyMap<PlacedObject, string> } {
  const texts = new Map<PlacedObject, string>();
  const byKey = new Map<string, KubeObject>();
  for (const inCluster of objects.values()) {
    for (const placed of inCluster) {
      if (texts.has(placed)) continue;
      texts.set(placed, placed.source.encryptedText ?? writeYaml(stamp(placed, fleet.settings?.spec.sync)));
      byKey.set(placed.key, placed.object);
    }
  }
  reportHazards(fleet, objects, texts, diagnostics);

  const paths = filePaths(byKey);
  const clusters = [...objects].map(([cluster, inCluster]): [string, FolderFiles] => {
    const files = new Map(inCluster.map((placed) => [paths.get(placed.key) as string, texts.get(placed) as string]));
    // Last, so that it is written after the files that it lists.
    files.set(KUSTOMIZATION_FILE, kustomization([...files.keys()].sort(compareText)));
    return [clusterFolder(cluster), files];
  });
  const istio: FolderFiles = new Map([...istioValues].map(([path, values]) => [path, writeYaml(values)]));
  return {
    texts,
    folders: new Map([
      ...clusters,
      ...syncFolder(fleet, (name, git) => syncTargets(fleet, name, git, objects)),
      ...(istio.size > 0 ? [['istio', istio] as const] : []),
    ]),
  };
}
