import { posix } from 'node:path';
import { memoize, unique } from '../../base/collections.js';
import { type JsonObject, toJsonText, toPointer, valueAt } from '../../base/json.js';
import { identityOf, type KubeObject } from '../../model/kube/identity.js';
import { folderName, type OutputLocation } from '../../model/layout.js';
import type { PlacedObject } from '../../model/placed.js';
import { ARGO, isHook, isRecreated } from '../../model/sync-tools.js';
import { keeperName, type SyncTarget } from './targets.js';

const API_VERSION = 'argoproj.io/v1alpha1';
const NAMESPACE = 'argocd';
const OWN_CLUSTER = { server: 'https://kubernetes.default.svc' };
/** Set to false by hand, it pauses one cluster. */
const PAUSE = '/spec/syncPolicy/automated/enabled';
const CLAIM_TEMPLATES = ['spec', 'volumeClaimTemplates'];

const SYNC_POLICY = {
  automated: { prune: true, selfHeal: true },
  // By default it gives up on a commit, and then repairs nothing; and while it retries, it does not see the fix.
  retry: { limit: -1, refresh: true, backoff: { duration: '5s', factor: 2, maxDuration: '30s' } },
  syncOptions: [
    // Client-side apply fails on large CRDs.
    'ServerSideApply=true',
    // Or a sync resets what is ignored.
    'RespectIgnoreDifferences=true',
    // Or one object whose kind is missing holds up all others.
    'SkipDryRunOnMissingResource=true',
  ],
};

/** How Argo CD compares one cluster with its folder. */
interface Comparison {
  readonly options: string;
  readonly ignored: JsonObject[];
}

const byServer = (isOn: boolean): string => `ServerSideDiff=${String(isOn)}`;

/**
 * By itself it takes a default within a list for a difference, and never comes to rest. The server's dry run is exact, but
 * one refusal stops all syncing and repair. So that is not used where a refusal is to be expected, as for a changed Job.
 */
function comparisonOf({ objects, ignored }: SyncTarget, mayBeRefused: (placed: PlacedObject) => boolean): Comparison {
  const isExact = !objects.some(mayBeRefused);
  const claimTemplates = (isExact ? [] : objects)
    .filter(
      (placed) =>
        placed.object.kind === 'StatefulSet' && valueAt(placed.object, CLAIM_TEMPLATES) && !mayBeRefused(placed),
    )
    .map(({ object }) => ({ ...identityOf(object), pointers: [toPointer(CLAIM_TEMPLATES)] }));
  return {
    options: byServer(isExact),
    // It drops an empty group from an Application, which would then differ from its file.
    ignored: [...ignored, ...claimTemplates].map(({ pointers, group, ...target }) => ({
      group: group || undefined,
      ...target,
      jsonPointers: [...pointers],
    })),
  };
}

function applicationSpec(
  git: OutputLocation,
  source: JsonObject,
  destination: JsonObject,
  ignored: JsonObject[],
): JsonObject {
  return {
    project: 'default',
    source: { repoURL: git.url, targetRevision: git.branch, ...source },
    destination,
    ignoreDifferences: ignored.length > 0 ? ignored : undefined,
    syncPolicy: SYNC_POLICY,
  };
}

function applicationSet(
  fleet: string,
  git: OutputLocation,
  targets: readonly SyncTarget[],
  comparisons: readonly Comparison[],
): KubeObject {
  const ignored = comparisons.map((one) => one.ignored);
  const [options = byServer(true), otherOptions] = unique(comparisons.map((one) => one.options));
  const texts = new Set(ignored.map(toJsonText));
  // A user's braces must not get into the template.
  const alike = texts.size <= 1 && ![...texts].some((text) => text.includes('{{'));
  const elements = targets.map(({ cluster, name, path }, index) => ({
    cluster,
    name,
    path,
    compareOptions: otherOptions && comparisons[index]?.options,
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
      ignoreApplicationDifferences: [{ jsonPointers: [PAUSE] }],
      template: {
        metadata: {
          name: '{{ .name }}',
          annotations: { [ARGO.compareOptions]: otherOptions ? '{{ .compareOptions }}' : options },
        },
        spec: applicationSpec(git, { path: '{{ .path }}' }, { name: '{{ .cluster }}' }, (alike && ignored[0]) || []),
      },
      // The template itself can vary strings only.
      templatePatch: alike ? undefined : 'spec:\n  ignoreDifferences: {{ toJson .ignoreDifferences }}\n',
    },
  };
}

/** It has no finalizer, so deleting it leaves what it has made. */
function application(
  name: string,
  git: OutputLocation,
  source: JsonObject,
  { options, ignored }: Comparison,
): KubeObject {
  const annotations = { [ARGO.compareOptions]: options };
  const spec = applicationSpec(git, source, OWN_CLUSTER, ignored);
  return { apiVersion: API_VERSION, kind: 'Application', metadata: { name, namespace: NAMESPACE, annotations }, spec };
}

/**
 * By file. What a Pull cluster applies to itself is kept apart, as on the hub it would deploy to the hub. Each set has an
 * Application that syncs the set itself. The hub's is there without a Push cluster too, so that its folder never goes.
 */
export function argoObjects(
  fleet: string,
  git: OutputLocation,
  targets: readonly SyncTarget[],
): Map<string, KubeObject[]> {
  const folder = (name: string): string => posix.join(git.path, 'argocd', name);
  const mayBeRefused = memoize(
    ({ object }: PlacedObject) => (object.kind === 'Job' || isRecreated(object, 'argocd')) && !isHook(object, 'argocd'),
  );
  const compare = (target: SyncTarget): Comparison => comparisonOf(target, mayBeRefused);
  // The dry run of an Application fails once that has a status.
  const ofKeeper = { options: byServer(false), ignored: [] };
  const pushed = targets.filter(({ pulls }) => !pulls);
  const pulled = targets
    .filter(({ pulls }) => pulls)
    .map((target): [string, KubeObject[]] => {
      const file = `${folderName(target.cluster)}.yaml`;
      const own = application(target.name, git, { path: target.path }, compare(target));
      const keeper = application(
        keeperName(fleet, target),
        git,
        {
          path: folder('pull'),
          directory: { include: file },
        },
        ofKeeper,
      );
      return [`pull/${file}`, [own, keeper]];
    });
  return new Map([
    ...pulled,
    ['push/applicationset.yaml', [applicationSet(fleet, git, pushed, pushed.map(compare))]],
    ['push/hub.yaml', [application(keeperName(fleet), git, { path: folder('push') }, ofKeeper)]],
  ]);
}
