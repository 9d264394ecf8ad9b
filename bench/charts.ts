import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { type Json, toJsonText } from '../src/base/json.js';
import { HELM_RELEASE, OWN_SOURCE } from '../src/model/flux.js';
import { clusterName, write } from './fleets.js';
import { fleetmoor, peakMebibytes, ratioRow, row, run, sideBySide } from './measure.js';

const CLUSTERS = 100;
const REGIONS = ['north', 'south', 'west'];
/** Each chart's objects and definitions, as five well-known charts have them: about 210 objects and 7 MiB. */
const CHARTS = [
  [2, 0],
  [18, 0],
  [38, 6],
  [13, 0],
  [121, 10],
] as const;

const range = (length: number): number[] => [...Array(length).keys()];

function definition(name: string): Json {
  const field = (index: number): [string, Json] => [
    `field${index}`,
    { type: 'string', description: 'What this field of the object is for.\n'.repeat(6) },
  ];
  const schema = { openAPIV3Schema: { type: 'object', properties: Object.fromEntries(range(1000).map(field)) } };
  const spec = {
    group: 'example.com',
    scope: 'Namespaced',
    names: { kind: name.toUpperCase(), plural: name },
    versions: [{ name: 'v1', served: true, storage: true, schema }],
  };
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: `${name}.example.com` },
    spec,
  };
}

/** Gives the command that does one cluster's work with Helm alone. */
function writeChartFleet(fleet: string): string[] {
  const own = (kind: string, name: string, spec: Json): Json => ({
    apiVersion: 'fleetmoor.dev/v1alpha1',
    kind,
    metadata: { name },
    spec,
  });
  const policy = (kind: string, spec: Json): Json => ({
    apiVersion: 'policy.karmada.io/v1alpha1',
    kind,
    metadata: { name: 'all' },
    spec,
  });
  const releases = CHARTS.map(([objects, definitions], index) => {
    const name = `chart${index}`;
    const data = (at: number): Json => ({
      size: at === 0 ? '{{ .Values.size }}' : '1',
      has: '{{ .Capabilities.APIVersions.Has `v1` }}',
      text: 'A line of settings.\n'.repeat(250),
    });
    write(fleet, `${name}/Chart.yaml`, [{ apiVersion: 'v2', name, version: '1.0.0' }]);
    for (const at of range(objects))
      write(fleet, `${name}/templates/${at}.yaml`, [
        { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: `part-${at}` }, data: data(at) },
      ]);
    for (const at of range(definitions))
      write(fleet, `${name}/templates/kind-${at}.yaml`, [definition(`${name}kind${at}`)]);
    return {
      ...HELM_RELEASE,
      metadata: { name, namespace: name },
      spec: { values: { size: 1 }, chart: { spec: { chart: name, sourceRef: OWN_SOURCE } } },
    };
  });
  const overrideRules = REGIONS.map((region, index) => ({
    targetCluster: { fieldSelector: { matchExpressions: [{ key: 'region', operator: 'In', values: [region] }] } },
    overriders: { plaintext: [{ path: '/spec/values/size', operator: 'replace', value: index + 2 }] },
  }));
  write(fleet, 'fleet.yaml', [
    own('Fleet', 'charts', { expand: ['HelmRelease'] }),
    ...range(CLUSTERS).map((index) => own('Cluster', clusterName(index), { region: REGIONS[index % REGIONS.length] })),
    ...releases,
    policy('ClusterPropagationPolicy', { resourceSelectors: [HELM_RELEASE] }),
    policy('ClusterOverridePolicy', {
      resourceSelectors: ['chart0', 'chart1'].map((name) => ({ ...HELM_RELEASE, name })),
      overrideRules,
    }),
  ]);
  return [
    '-c',
    releases.map(({ metadata: { name } }) => `helm template ${name} ${toJsonText(join(fleet, name))}`).join(' && '),
  ];
}

/** `CHART_FLEET` may name a folder with a `fleet`, and a `by-helm.sh` that does one cluster's work. */
export function charts(dir: string): void {
  const { CHART_FLEET: given } = process.env;
  const [fleet, cache, out, copy] = [
    join(given ?? dir, 'fleet'),
    join(dir, 'cache'),
    join(dir, 'out'),
    join(dir, 'copy'),
  ];
  const byHelm = given ? [join(given, 'by-helm.sh'), join(dir, 'helm')] : writeChartFleet(fleet);
  const withCache = (round: number): string => (process.env.XDG_CACHE_HOME = `${cache}${round}`);
  process.env.KUBECONFIG = '/dev/null';
  const times = sideBySide(
    {
      helm: () => run('sh', ...byHelm),
      cold: (round) => (withCache(round), fleetmoor('render', fleet, '--out', `${out}-cold`)),
      warm: () => fleetmoor('render', fleet, '--out', out),
      copy: () => run('cp', '-r', out, copy),
      // Each is most of a gigabyte.
      clear: () => [`${out}-cold`, out, copy].forEach((folder) => rmSync(folder, { recursive: true })),
    },
    3,
  );
  const gain = (times.helm * CLUSTERS) / times.cold;
  row(
    "Five charts: `helm template` (one cluster's time, times 100), to a render with an empty cache",
    `${gain.toFixed(1)}x (${(times.helm * CLUSTERS).toFixed(0)} s to ${times.cold.toFixed(1)} s)`,
    'at least 10x',
    gain >= 10,
  );
  ratioRow('That render with a warm cache, to its copy', times.warm, times.copy, 1.5);
  withCache(-1);
  const memory = peakMebibytes('render', fleet, '--out', out);
  row('Its peak memory with an empty cache', `${memory.toFixed(0)} MiB`, '1024 MiB', memory < 1024);
}
