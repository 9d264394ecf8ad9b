import { posix } from 'node:path';
import { groupBy } from '../../base/collections.js';
import type { JsonObject } from '../../base/json.js';
import type { KubeObject } from '../../model/kube/identity.js';
import { folderName, KUSTOMIZATION_FILE, type OutputLocation } from '../../model/layout.js';
import { keeperName, type SyncTarget } from './targets.js';

const NAMESPACE = 'flux-system';

/** Flux takes no `git@host:repo` form. */
function fluxUrl(url: string): string {
  return url.includes('://') ? url : `ssh://${url.replace(/:\/?/, '/')}`;
}

function ignoreRules({ ignored }: SyncTarget): JsonObject[] | undefined {
  // Each field of a target is an anchored regular expression, and an empty one matches anything.
  const exact = (text: string | undefined): string | undefined => text?.replace(/[.*+?^$()[\]{}|\\]/g, '\\$&');
  const alike = groupBy(ignored, ({ group, kind, namespace, pointers }) =>
    JSON.stringify([group, kind, namespace, pointers]),
  );
  const rules = [...alike.values()].map((some) => {
    const [{ group, kind, namespace, pointers }] = some;
    const name = some.map((one) => exact(one.name)).join('|');
    return { paths: [...pointers], target: { group: exact(group) || '^$', kind, namespace, name } };
  });
  return rules.length > 0 ? rules : undefined;
}

function repository(name: string, git: OutputLocation): KubeObject {
  const spec = { interval: '1m', url: fluxUrl(git.url), ref: { branch: git.branch }, secretRef: git.secretRef };
  return {
    apiVersion: 'source.toolkit.fluxcd.io/v1',
    kind: 'GitRepository',
    metadata: { name, namespace: NAMESPACE },
    spec,
  };
}

function kustomization(name: string, source: string, path: string, more: JsonObject = {}): KubeObject {
  const spec = {
    interval: '10m',
    retryInterval: '1m',
    sourceRef: { kind: 'GitRepository', name: source },
    path: `./${path}`,
    prune: true,
    // When a cluster leaves the fleet, its Kustomization goes and its workloads stay.
    deletionPolicy: 'Orphan',
    ...more,
  };
  return {
    apiVersion: 'kustomize.toolkit.fluxcd.io/v1',
    kind: 'Kustomization',
    metadata: { name, namespace: NAMESPACE },
    spec,
  };
}

function objectsFor(git: OutputLocation, target: SyncTarget): KubeObject[] {
  const { name, path, pulls, cluster, objects } = target;
  const hasEncrypted = objects.some(({ source }) => source.encryptedText !== undefined);
  const settings = {
    kubeConfig: pulls ? undefined : { secretRef: { name: `${cluster}-kubeconfig` } },
    // Always on: Flux may meet the first encrypted file before this changes, and would then apply the ciphertext.
    decryption: { provider: 'sops', secretRef: hasEncrypted ? { name: 'sops-keys' } : undefined },
    ignore: ignoreRules(target),
  };
  return [repository(name, git), kustomization(name, name, path, settings)];
}

/**
 * By file: `push/` is for the hub, and each file in `pull/` for its own cluster. Each set has a Kustomization that syncs the
 * set itself. The hub's is there without a Push cluster too, so that its folder never goes.
 */
export function fluxObjects(
  fleet: string,
  git: OutputLocation,
  targets: readonly SyncTarget[],
): Map<string, JsonObject[]> {
  const folder = (name: string): string => posix.join(git.path, 'flux', name);
  const hub = keeperName(fleet);
  const files = new Map<string, JsonObject[]>([
    ['push/_hub.yaml', [repository(hub, git), kustomization(hub, hub, folder('push'))]],
  ]);
  for (const target of targets) {
    const name = folderName(target.cluster);
    if (!target.pulls) {
      files.set(`push/${name}.yaml`, objectsFor(git, target));
      continue;
    }
    const keeper = kustomization(keeperName(fleet, target), target.name, folder(`self/${name}`));
    files.set(`pull/${name}.yaml`, [...objectsFor(git, target), keeper]);
    // Flux syncs folders, and `pull/` has the other clusters' files too.
    files.set(`self/${name}/${KUSTOMIZATION_FILE}`, [
      { apiVersion: 'kustomize.config.k8s.io/v1beta1', kind: 'Kustomization', resources: [`../../pull/${name}.yaml`] },
    ]);
  }
  return files;
}
