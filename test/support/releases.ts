import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, vi } from 'vitest';
import { scratch } from './files.js';
import { cluster, object, synced } from './objects.js';

export const OWN = { kind: 'GitRepository', name: 'fleet' };

/** Each test starts with an empty cache, and leaves the developer's alone. */
export function withOwnCache() {
  beforeEach(() => {
    vi.stubEnv('XDG_CACHE_HOME', scratch());
    return () => vi.unstubAllEnvs();
  });
}

export const everywhere = (spec = {}) =>
  object('policy.karmada.io/v1alpha1', 'ClusterPropagationPolicy', 'all', {
    spec: { resourceSelectors: [{ apiVersion: '*', kind: '*' }], ...spec },
  });

export const expanding = (tool = 'argocd', more = {}) =>
  synced(tool, { expand: ['HelmRelease', 'Kustomization'], ...more });

/** Two clusters that get everything. */
export const fleetWith = (objects, tool) => ({
  'fleet.yaml': [expanding(tool), cluster('east'), cluster('west'), everywhere(), ...objects],
});

export const release = (spec = {}, id = 'shop/web', annotations = undefined) =>
  object('helm.toolkit.fluxcd.io/v2', 'HelmRelease', id, {
    annotations,
    spec: { chart: { spec: { chart: './chart', sourceRef: OWN } }, ...spec },
  });

export const root = (path, spec = {}, name = 'app') =>
  object('kustomize.toolkit.fluxcd.io/v1', 'Kustomization', `flux-system/${name}`, {
    spec: { path, prune: true, sourceRef: OWN, ...spec },
  });

export const source = (kind, id, spec) => object('source.toolkit.fluxcd.io/v1', kind, id, { spec });

/** A template of one ConfigMap. */
export const showing = (data, name = 'seen') =>
  `apiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: ${name}\ndata:\n  ${data}\n`;

export function chart(
  templates,
  { at = 'chart', name = 'web', version = '1.0.0', values = {}, about = {}, files = {} } = {},
) {
  const all = {
    'Chart.yaml': [{ apiVersion: 'v2', name, version, ...about }],
    'values.yaml': [values],
    ...Object.fromEntries(Object.entries(templates).map(([file, content]) => [`templates/${file}`, content])),
    ...files,
  };
  return Object.fromEntries(Object.entries(all).map(([file, content]) => [`${at}/${file}`, content]));
}

/** A PATH with these programs alone, each under the name that is given. */
export function pathWith(programs) {
  const folder = scratch();
  for (const [name, real] of Object.entries(programs))
    symlinkSync(execFileSync('sh', ['-c', `command -v ${real}`], { encoding: 'utf8' }).trim(), join(folder, name));
  return folder;
}
