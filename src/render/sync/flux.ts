import type { JsonObject } from '../../base/json.js';
import type { KubeObject } from '../../model/kube/identity.js';
import { folderName, type OutputLocation } from '../../model/layout.js';
import type { SyncTarget } from './targets.js';

/** Flux takes no `git@host:repo` form. */
function fluxUrl(url: string): string {
  return url.includes('://') ? url : `ssh://${url.replace(/:\/?/, '/')}`;
}

function ignoreRules({ autoscaled }: SyncTarget): JsonObject[] | undefined {
  // Each field of a target is an anchored regular expression.
  const exact = (text: string): string => text.replaceAll('.', '\\.');
  const rules = autoscaled.map(({ group, kind, namespace, name }) => ({
    paths: ['/spec/replicas'],
    target: { group: exact(group), kind, namespace, name: exact(name) },
  }));
  return rules.length > 0 ? rules : undefined;
}

function objectsFor(git: OutputLocation, target: SyncTarget): KubeObject[] {
  const metadata = { name: target.name, namespace: 'flux-system' };
  const source = { interval: '1m', url: fluxUrl(git.url), ref: { branch: git.branch }, secretRef: git.secretRef };
  const sync = {
    interval: '10m',
    retryInterval: '1m',
    sourceRef: { kind: 'GitRepository', name: target.name },
    path: `./${target.path}`,
    prune: true,
    // When a cluster leaves the fleet, its Kustomization goes and its workloads stay.
    deletionPolicy: 'Orphan',
    kubeConfig: target.pulls ? undefined : { secretRef: { name: `${target.cluster}-kubeconfig` } },
    decryption: target.hasEncrypted ? { provider: 'sops', secretRef: { name: 'sops-keys' } } : undefined,
    ignore: ignoreRules(target),
  };
  return [
    { apiVersion: 'source.toolkit.fluxcd.io/v1', kind: 'GitRepository', metadata, spec: source },
    { apiVersion: 'kustomize.toolkit.fluxcd.io/v1', kind: 'Kustomization', metadata, spec: sync },
  ];
}

/** By file: `push/` is for the hub, and each file in `pull/` for its own cluster. */
export function fluxObjects(git: OutputLocation, targets: readonly SyncTarget[]): Map<string, KubeObject[]> {
  return new Map(
    targets.map((target) => [
      `${target.pulls ? 'pull' : 'push'}/${folderName(target.cluster)}.yaml`,
      objectsFor(git, target),
    ]),
  );
}
