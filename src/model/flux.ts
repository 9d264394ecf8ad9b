import type { FleetSettings } from './fleet.js';
import { annotationsOf, groupKindOf, type KubeObject, labelsOf } from './kube/identity.js';
import { dashed } from './kube/names.js';

// Flux's own kinds declare charts and kustomizations, whichever tool syncs.

export const HELM_RELEASE = { apiVersion: 'helm.toolkit.fluxcd.io/v2', kind: 'HelmRelease' } as const;
export const KUSTOMIZATION = { apiVersion: 'kustomize.toolkit.fluxcd.io/v1', kind: 'Kustomization' } as const;
export const SOURCE_GROUP = 'source.toolkit.fluxcd.io';
/** The namespace of Flux's own objects, and the folder that its bootstrap writes. */
export const FLUX_SYSTEM = 'flux-system';
/** A GitRepository that nobody declares, and so means the fleet's folder. */
export const OWN_SOURCE = { kind: 'GitRepository', name: 'fleet' } as const;

/** How the name starts of a Kustomization that stands for one in a Cluster's own folder. */
export const IMPLICIT_ROOT = 'cluster-folder-';

/** Annotations of a release, for what Flux's fields cannot say. */
export const RELEASE_OPTIONS = {
  expand: 'fleetmoor.dev/expand',
  hooks: 'fleetmoor.dev/hooks',
  valuesFiles: 'fleetmoor.dev/values-files',
  defaultNamespace: 'fleetmoor.dev/default-namespace',
  createNamespace: 'fleetmoor.dev/create-namespace',
} as const;

export const isHelmRelease = (object: KubeObject): boolean =>
  object.kind === HELM_RELEASE.kind && groupKindOf(object) === groupKindOf(HELM_RELEASE);

export const isFluxKustomization = (object: KubeObject): boolean =>
  object.kind === KUSTOMIZATION.kind && groupKindOf(object) === groupKindOf(KUSTOMIZATION);

export function isExpanded(object: KubeObject, settings: FleetSettings | undefined): boolean {
  return (
    (isHelmRelease(object) || isFluxKustomization(object)) &&
    settings?.spec.expand?.some((kind) => kind === object.kind) === true &&
    (annotationsOf(object)[RELEASE_OPTIONS.expand] ?? labelsOf(object)[RELEASE_OPTIONS.expand]) !== 'false'
  );
}

/** What to add so that a chart's or a kustomization's folder is read, as a remedy. */
export function howToExpand(kind: 'HelmRelease' | 'Kustomization', folder: string): string {
  const name = dashed(folder.split('/').at(-1) ?? '') || 'app';
  const [path, sourceRef] = [
    JSON.stringify(`./${folder}`),
    `sourceRef: {kind: GitRepository, name: ${OWN_SOURCE.name}}`,
  ];
  const [{ apiVersion }, spec] =
    kind === 'HelmRelease'
      ? [HELM_RELEASE, `chart: {spec: {chart: ${path}, ${sourceRef}}}`]
      : [KUSTOMIZATION, `path: ${path}, prune: true, ${sourceRef}`];
  return `List ${kind} in the Fleet's spec.expand, and place {apiVersion: ${apiVersion}, kind: ${kind}, metadata: {name: ${name}}, spec: {${spec}}}.`;
}
