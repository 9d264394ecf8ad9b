import { annotationsOf, groupKindOf, type KubeObject, labelsOf } from './kube/identity.js';
import type { FleetSpec } from './schema/fleet.js';

// What Argo CD and Flux make of an object's annotations and kind. `test:sync` holds this to the real ones.

/** Undefined where the Fleet names none, so that either may sync. */
export type SyncTool = FleetSpec['sync'];

/** Each is also the name of its folder in the output. */
export const SYNC_TOOLS = ['argocd', 'flux'] as const;

export const ARGO = {
  syncOptions: 'argocd.argoproj.io/sync-options',
  compareOptions: 'argocd.argoproj.io/compare-options',
  hook: 'argocd.argoproj.io/hook',
  wave: 'argocd.argoproj.io/sync-wave',
} as const;

export const FLUX = {
  prune: 'kustomize.toolkit.fluxcd.io/prune',
  reconcile: 'kustomize.toolkit.fluxcd.io/reconcile',
  apply: 'kustomize.toolkit.fluxcd.io/ssa',
  force: 'kustomize.toolkit.fluxcd.io/force',
} as const;

/** Each makes its tool skip the object while still counting it as wanted, so it is not changed, nor pruned while its file stays. */
export const SUSPENSION = { argocd: { [ARGO.hook]: 'Skip' }, flux: { [FLUX.reconcile]: 'disabled' } };

export const HELM_HOOK = 'helm.sh/hook';

/** Argo CD's default `resource.exclusions`, less the kinds that cannot be stored. */
const EXCLUDED_BY_ARGO =
  /^(Endpoints|EndpointSlice\.discovery\.k8s\.io|Lease\.coordination\.k8s\.io|CertificateSigningRequest\.certificates\.k8s\.io|CertificateRequest\.cert-manager\.io|Cilium(Identity|Endpoint|EndpointSlice)\.cilium\.io|((Cluster)?(Policy|Ephemeral|Admission|BackgroundScan)Report|UpdateRequest)\.((reports\.)?kyverno|wgpolicyk8s)\.io)$/;

/** The items of an annotation that is a list with commas. */
export function optionsOf(object: KubeObject, key: string): string[] {
  const text: unknown = annotationsOf(object)[key];
  return typeof text === 'string' ? text.split(',').flatMap((option) => option.trim() || []) : [];
}

/** Flux takes its settings from a label too, in any case. */
function fluxSays(object: KubeObject, key: string, ...values: string[]): boolean {
  return [annotationsOf(object)[key], labelsOf(object)[key]].some((value) =>
    values.includes(value?.toLowerCase() ?? ''),
  );
}

/** Its own annotations keep the tool from pruning it. */
export function forbidsPruning(object: KubeObject, tool: SyncTool): boolean {
  return (
    (tool !== 'flux' && optionsOf(object, ARGO.syncOptions).some((option) => /^Prune=(false|confirm)$/.test(option))) ||
    (tool !== 'argocd' && fluxSays(object, FLUX.prune, 'disabled'))
  );
}

/** The tool does not update it, so nothing in its file reaches the live object. */
export function isPassedOver(object: KubeObject, tool: SyncTool): boolean {
  return (
    (tool !== 'flux' && optionsOf(object, ARGO.hook).includes('Skip')) ||
    (tool !== 'argocd' &&
      (fluxSays(object, FLUX.reconcile, 'disabled') || fluxSays(object, FLUX.apply, 'ignore', 'ifnotpresent')))
  );
}

/** The phases in which Argo CD runs it. It takes Helm's hooks for its own. Flux has no hooks. */
export function hooksOf(object: KubeObject, tool: SyncTool): string[] {
  if (tool === 'flux') return [];
  const own = optionsOf(object, ARGO.hook);
  if (own.length > 0 || tool !== 'argocd') return own.filter((phase) => phase !== 'Skip');
  return optionsOf(object, HELM_HOOK).filter((phase) => phase !== 'crd-install');
}

/** Helm runs these phases for a test, a rollback or an uninstall, none of which a sync is. */
export function isStrayPhase(phase: string): boolean {
  return /^(test(-success|-failure)?|(pre|post)-(delete|rollback))$/i.test(phase);
}

/** A hook comes and goes with a sync, so it need not exist. */
export function isHook(object: KubeObject, tool: SyncTool): boolean {
  return hooksOf(object, tool).length > 0;
}

export function isExcluded(object: KubeObject, tool: SyncTool): boolean {
  return tool === 'argocd' && EXCLUDED_BY_ARGO.test(groupKindOf(object));
}

/** The tool never deletes it, whatever its file said. */
export function isNeverPruned(object: KubeObject, tool: SyncTool): boolean {
  const isDefinition = object.kind === 'CustomResourceDefinition';
  return tool === 'argocd' && (isDefinition || isHook(object, tool) || isExcluded(object, tool));
}

/** Where the API server refuses an update, the tool deletes the object and makes it again. */
export function isRecreated(object: KubeObject, tool: SyncTool): boolean {
  const options = optionsOf(object, ARGO.syncOptions);
  return (
    (tool !== 'flux' && options.includes('Force=true') && options.includes('Replace=true')) ||
    (tool !== 'argocd' && fluxSays(object, FLUX.force, 'enabled')) ||
    isHook(object, tool)
  );
}
