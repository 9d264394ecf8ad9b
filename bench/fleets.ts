import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Json } from '../src/base/json.js';
import { writeYaml } from '../src/base/yaml/write.js';

export interface Shape {
  readonly clusters: number;
  readonly apps: number;
  /** `unique`: a template puts the cluster's name in each Deployment. `mesh`: each app runs in three clusters and calls five. */
  readonly style?: 'unique' | 'mesh';
}

export const STANDARD: Shape = { clusters: 100, apps: 100 };

const REGIONS = ['us-east', 'us-west', 'eu-central', 'ap-south'];
const KARMADA = 'policy.karmada.io/v1alpha1';

const range = (length: number): number[] => [...Array(length).keys()];
export const appName = (index: number): string => `app-${String(index).padStart(4, '0')}`;
export const clusterName = (index: number): string => `c-${String(index).padStart(4, '0')}`;
const regionOf = (index: number): string => REGIONS[index % REGIONS.length] ?? '';
const isEdge = (index: number): boolean => index % 5 === 0;
const inShop = (apiVersion: string, kind: string, name: string, rest = {}): Json => ({
  apiVersion,
  kind,
  metadata: { name, namespace: 'shop' },
  ...rest,
});
const site = (cluster: string): Json => inShop('v1', 'ConfigMap', 'site', { data: { cluster } });
const NAMESPACE = { apiVersion: 'v1', kind: 'Namespace', metadata: { name: 'shop' } };

export function write(dir: string, path: string, documents: readonly Json[]): void {
  mkdirSync(dirname(join(dir, path)), { recursive: true });
  writeFileSync(join(dir, path), documents.map((one) => writeYaml(one)).join('---\n'));
}

function appObjects(name: string, style: Shape['style']): Json[] {
  const container = {
    name: 'main',
    image: `registry.example.com/shop/${name}:1.0.0`,
    ports: [{ name: 'http', containerPort: 8080 }],
    env: range(4).map((index) => ({
      name: `OPTION_${index}`,
      value: style === 'unique' && index === 0 ? '{{ cluster.name }}' : `${name}-option`,
    })),
    envFrom: [{ configMapRef: { name } }],
    resources: { requests: { cpu: '100m', memory: '128Mi' }, limits: { memory: '256Mi' } },
    readinessProbe: { httpGet: { path: '/ready', port: 'http' } },
  };
  const labels = { app: name, ...(style === 'mesh' && { identity: name, 'sidecar.istio.io/inject': 'true' }) };
  const template = { metadata: { labels }, spec: { serviceAccountName: name, containers: [container] } };
  return [
    inShop('apps/v1', 'Deployment', name, {
      spec: { replicas: 3, selector: { matchLabels: { app: name } }, template },
    }),
    inShop('v1', 'Service', name, {
      spec: { selector: { app: name }, ports: [{ name: 'http', port: 80, targetPort: 'http' }] },
    }),
    inShop('v1', 'ServiceAccount', name),
    inShop('v1', 'ConfigMap', name, { data: { TITLE: `the ${name} service`, FLAGS: 'a,b,c' } }),
  ];
}

function selectors(name?: string): Json[] {
  return ['Deployment', 'Service', 'ServiceAccount', 'ConfigMap'].map((kind) => ({
    apiVersion: kind === 'Deployment' ? 'apps/v1' : 'v1',
    kind,
    name,
  }));
}

function meshDeclarations(index: number, { clusters, apps }: Shape): Json[] {
  const name = appName(index);
  const clusterNames = range(3).map((step) => clusterName((index + step * 33) % clusters));
  return [
    inShop(KARMADA, 'PropagationPolicy', name, {
      spec: { resourceSelectors: selectors(name), placement: { clusterAffinity: { clusterNames } } },
    }),
    inShop('admiral.io/v1alpha1', 'Dependency', name, {
      spec: { source: name, destinations: range(5).map((step) => appName((index + 1 + step * 7) % apps)) },
    }),
  ];
}

function sharedPolicies(): Json[] {
  const mirrors = REGIONS.map((region) => ({
    targetCluster: { fieldSelector: { matchExpressions: [{ key: 'region', operator: 'In', values: [region] }] } },
    overriders: { imageOverrider: [{ component: 'Registry', operator: 'replace', value: `${region}.example.com` }] },
  }));
  const small = {
    targetCluster: { labelSelector: { matchLabels: { tier: 'edge' } } },
    overriders: { plaintext: [{ operator: 'replace', path: '/spec/replicas', value: 1 }] },
  };
  return [
    inShop(KARMADA, 'PropagationPolicy', 'all', { spec: { resourceSelectors: selectors(), placement: {} } }),
    inShop(KARMADA, 'OverridePolicy', 'local', {
      spec: { resourceSelectors: selectors().slice(0, 1), overrideRules: [...mirrors, small] },
    }),
  ];
}

/** Four objects for each app, with a registry for each region and fewer replicas in each fifth cluster. */
export function writeFleet(dir: string, shape: Shape): string {
  const { clusters, apps, style } = shape;
  write(dir, 'shared.yaml', [NAMESPACE, ...sharedPolicies()]);
  write(dir, 'site.yaml.njk', [site('{{ cluster.name }}')]);
  for (const index of range(apps)) {
    const objects = appObjects(appName(index), style);
    const path = `apps/${appName(index)}`;
    if (style === 'unique') write(dir, `${path}.yaml.njk`, objects.splice(0, 1));
    write(dir, `${path}.yaml`, [...objects, ...(style === 'mesh' ? meshDeclarations(index, shape) : [])]);
  }
  for (const index of range(clusters)) {
    const name = clusterName(index);
    const spec = {
      region: regionOf(index),
      mesh: style === 'mesh' ? { gateway: { address: `${name}.example.com` } } : undefined,
    };
    write(dir, `clusters/${name}.yaml`, [
      {
        apiVersion: 'fleetmoor.dev/v1alpha1',
        kind: 'Cluster',
        metadata: { name, labels: { tier: isEdge(index) ? 'edge' : 'prod' } },
        spec,
      },
    ]);
  }
  return dir;
}

/** The same fleet as a `base` and an overlay for each cluster. */
export function writeKustomizeTwin(dir: string, { clusters, apps }: Shape): void {
  const names = range(apps).map(appName);
  write(dir, 'base/all.yaml', [NAMESPACE, ...names.flatMap((name) => appObjects(name, undefined))]);
  write(dir, 'base/kustomization.yaml', [{ resources: ['all.yaml'] }]);
  for (const index of range(clusters)) {
    const images = names.map((name) => ({
      name: `registry.example.com/shop/${name}`,
      newName: `${regionOf(index)}.example.com/shop/${name}`,
    }));
    const patches = isEdge(index)
      ? [
          {
            target: { kind: 'Deployment' },
            patch: JSON.stringify([{ op: 'replace', path: '/spec/replicas', value: 1 }]),
          },
        ]
      : [];
    write(dir, `${clusterName(index)}/site.yaml`, [site(clusterName(index))]);
    write(dir, `${clusterName(index)}/kustomization.yaml`, [{ resources: ['../base', 'site.yaml'], images, patches }]);
  }
}
