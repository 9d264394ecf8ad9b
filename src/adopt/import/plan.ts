import type { JsonObject } from '../../base/json.js';
import { FLEETMOOR_API } from '../../model/declaration-kinds.js';
import { FLUX_SYSTEM, KUSTOMIZATION, OWN_SOURCE } from '../../model/flux.js';
import type { KubeObject, Labels } from '../../model/kube/identity.js';
import { dashed, fitName } from '../../model/kube/names.js';
import type { FleetSpec } from '../../model/schema/fleet.js';
import type { Files } from '../../render/trees/memory-tree.js';

/** How the old set-up builds one thing said without any of the declarations that replace it. */
export type Recipe =
  | {
      readonly tool: 'kustomize';
      readonly resources: readonly string[];
      readonly edits: JsonObject;
      /** The files to build in, if not the repo's. */ readonly artifact?: Files;
    }
  | {
      readonly tool: 'helm';
      /** A folder of the repo, or the name of a chart that is vendored. */
      readonly chart:
        { readonly path: string } | { readonly url: string; readonly name: string; readonly range: string };
      readonly name: string;
      readonly flags: readonly string[];
      readonly valueFiles: readonly string[];
      readonly values: JsonObject;
    }
  | { readonly tool: 'none'; readonly why: string };

export type OldBuild = Recipe & {
  readonly label: string;
  readonly clusters: readonly string[];
  /** The key of the release that takes its place. */
  readonly release: string;
};

export interface Plan {
  readonly from: 'flux' | 'argocd' | 'kustomize';
  readonly expand: NonNullable<FleetSpec['expand']>;
  readonly git?: FleetSpec['git'];
  readonly clusters: readonly KubeObject[];
  /** Below the folder that `import` writes. */
  readonly files: ReadonlyMap<string, readonly JsonObject[]>;
  /** Absent for Flux, whose Kustomizations show only in the rendering. */
  readonly builds?: readonly OldBuild[];
  /** Argo CD's own objects, which must go. */
  readonly retired?: readonly KubeObject[];
}

export function dnsLabel(text: string): string {
  return fitName(dashed(text), 63) || 'default';
}

/** Gives each name once, and then with a number. */
export function nameGiver(): (wanted: string) => string {
  const taken = new Set<string>();
  return (wanted) => {
    let name = dnsLabel(wanted);
    for (let number = 2; taken.has(name); number++) name = dnsLabel(`${wanted}-${number}`);
    taken.add(name);
    return name;
  };
}

export function clusterObject(name: string, spec: JsonObject, labels: Labels = {}): KubeObject {
  return {
    apiVersion: FLEETMOOR_API,
    kind: 'Cluster',
    metadata: { name, labels: Object.keys(labels).length > 0 ? { ...labels } : undefined },
    spec,
  };
}

export function rootObject(name: string, path: string, more: JsonObject = {}, annotations?: JsonObject): KubeObject {
  const spec = { path: `./${path}`, prune: true, sourceRef: OWN_SOURCE, ...more };
  return { ...KUSTOMIZATION, metadata: { name, namespace: FLUX_SYSTEM, annotations }, spec };
}

export function policyFor(
  { apiVersion, kind, metadata: { name, namespace } }: KubeObject,
  clusterNames: readonly string[],
): KubeObject {
  const spec = {
    resourceSelectors: [{ apiVersion, kind, namespace, name }],
    placement: { clusterAffinity: { clusterNames: [...clusterNames].sort() } },
  };
  return { apiVersion: 'policy.karmada.io/v1alpha1', kind: 'ClusterPropagationPolicy', metadata: { name }, spec };
}
