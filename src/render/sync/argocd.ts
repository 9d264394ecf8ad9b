import { type JsonObject, toJsonText } from '../../base/json.js';
import type { KubeObject } from '../../model/kube/identity.js';
import { folderName, type OutputLocation } from '../../model/layout.js';
import type { SyncTarget } from './targets.js';

const API_VERSION = 'argoproj.io/v1alpha1';
const NAMESPACE = 'argocd';

function ignoredDifferences({ autoscaled }: SyncTarget): JsonObject[] {
  return autoscaled.map((identity) => ({ ...identity, jsonPointers: ['/spec/replicas'] }));
}

function applicationSpec(
  git: OutputLocation,
  path: string,
  destination: JsonObject,
  ignored: JsonObject[],
): JsonObject {
  return {
    project: 'default',
    source: { repoURL: git.url, targetRevision: git.branch, path },
    destination,
    ignoreDifferences: ignored.length > 0 ? ignored : undefined,
    syncPolicy: {
      automated: { prune: true, selfHeal: true },
      // Client-side apply fails on large CRDs, and without the second a sync resets what is ignored.
      syncOptions: ['ServerSideApply=true', 'RespectIgnoreDifferences=true'],
    },
  };
}

function applicationSet(fleet: string, git: OutputLocation, targets: readonly SyncTarget[]): KubeObject {
  const ignored = targets.map(ignoredDifferences);
  const alike = new Set(ignored.map(toJsonText)).size === 1;
  const elements = targets.map(({ cluster, name, path }, index) => ({
    cluster,
    name,
    path,
    ignoreDifferences: alike ? undefined : ignored[index],
  }));
  return {
    apiVersion: API_VERSION,
    kind: 'ApplicationSet',
    metadata: { name: fleet, namespace: NAMESPACE },
    spec: {
      goTemplate: true,
      goTemplateOptions: ['missingkey=error'],
      generators: [{ list: { elements } }],
      // When a cluster leaves the list, its Application goes and its workloads stay.
      syncPolicy: { preserveResourcesOnDeletion: true },
      template: {
        metadata: { name: '{{ .name }}' },
        spec: applicationSpec(git, '{{ .path }}', { name: '{{ .cluster }}' }, (alike && ignored[0]) || []),
      },
      // The template itself can vary strings only.
      templatePatch: alike ? undefined : 'spec:\n  ignoreDifferences: {{ toJson .ignoreDifferences }}\n',
    },
  };
}

/** It has no finalizer, so deleting it leaves the workloads. */
function application(git: OutputLocation, target: SyncTarget): KubeObject {
  const spec = applicationSpec(
    git,
    target.path,
    { server: 'https://kubernetes.default.svc' },
    ignoredDifferences(target),
  );
  return { apiVersion: API_VERSION, kind: 'Application', metadata: { name: target.name, namespace: NAMESPACE }, spec };
}

/** By file. What a Pull cluster applies to itself is kept apart, as on the hub it would deploy to the hub. */
export function argoObjects(
  fleet: string,
  git: OutputLocation,
  targets: readonly SyncTarget[],
): Map<string, KubeObject[]> {
  const pushed = targets.filter(({ pulls }) => !pulls);
  const files = new Map(
    targets
      .filter(({ pulls }) => pulls)
      .map((target) => [`pull/${folderName(target.cluster)}.yaml`, [application(git, target)]]),
  );
  if (pushed.length > 0) files.set('push/applicationset.yaml', [applicationSet(fleet, git, pushed)]);
  return files;
}
