import { UserError } from '../../../base/diagnostics.js';
import { child, type JsonObject, listAt, mergeDeep, objectAt, stringAt } from '../../../base/json.js';
import { joinPath, resolvePath } from '../../trees/tree.js';
import type { Capabilities, Workshop } from '../context.js';
import type { Fields } from '../fields.js';
import { archivedChart, type Chart, chartAt } from '../helm/chart.js';
import { hookHandler } from '../helm/hooks.js';
import { template, templateName } from '../helm/template.js';
import { noValuesFile, valuesFile } from '../helm/values.js';
import { objectsOf } from '../products.js';
import { remoteChart } from '../sources.js';
import { asYaml, type WantedChart } from './gather.js';

const VALUES_MERGES = ['override', 'merge', 'replace'];

/** As in kustomize, a copy in the chart home comes before the repository. */
async function chartOf({ entry, globals, folder }: WantedChart, workshop: Workshop): Promise<Chart> {
  const [name = '', version, url] = ['name', 'version', 'repo'].map((key) => stringAt(entry, [key]));
  const home = joinPath(folder.path, stringAt(globals, ['chartHome']) ?? 'charts');
  const path = version && url ? `${home}/${name}-${version}/${name}` : `${home}/${name}`;
  if (!url || resolvePath(folder.source.tree, path).type === 'folder') return chartAt(folder.source, path, workshop);
  const remote = remoteChart(url, name, version);
  return archivedChart(workshop.supplier.bytes(remote), remote, workshop.outputs);
}

function valuesOf({ entry, folder }: WantedChart, workshop: Workshop): JsonObject {
  const read = (written: string): JsonObject =>
    valuesFile(folder.source, joinPath(folder.path, written), workshop) ?? noValuesFile(written);
  const [file, inline, how] = [
    stringAt(entry, ['valuesFile']),
    objectAt(entry, ['valuesInline']),
    stringAt(entry, ['valuesMerge']),
  ];
  if (how && !VALUES_MERGES.includes(how))
    throw new UserError(`valuesMerge cannot be ${JSON.stringify(how)}`, 'Write override, merge or replace.');
  const own = file && how !== 'replace' ? read(file) : {};
  const more = listAt(entry, ['additionalValuesFiles']).map((one) => read(stringAt(one, []) ?? ''));
  return [...(how === 'merge' ? [inline, own] : [own, inline]), ...more].reduce(mergeDeep);
}

/** An entry of `helmCharts` as a file of manifests. kustomize itself would fetch the chart, so it is never let run Helm. */
export async function expandChart(
  wanted: WantedChart,
  fields: Fields,
  cluster: Capabilities,
  workshop: Workshop,
): Promise<Uint8Array> {
  const { entry } = wanted;
  const chart = await chartOf(wanted, workshop);
  const installation = {
    chart,
    name: stringAt(entry, ['releaseName']) ?? 'release-name',
    namespace: stringAt(entry, ['namespace']) ?? 'default',
    values: valuesOf(wanted, workshop),
    settings: [],
    skipsCrds: child(entry, 'includeCRDs') !== true,
    skipsSchema: false,
    areHooksOff: child(entry, 'skipHooks') === true,
  };
  const capabilities = {
    kubernetesVersion: stringAt(entry, ['kubeVersion']) ?? cluster.kubernetesVersion,
    apiVersions: [...cluster.apiVersions, ...listAt(entry, ['apiVersions']).flatMap((one) => stringAt(one, []) ?? [])],
  };
  const documents = await template(installation, capabilities, workshop);
  const objects = documents.flatMap((document) =>
    objectsOf(document, templateName(chart, document.template ?? chart.name), fields),
  );
  const handle = hookHandler(objects, fields, workshop.tool, installation.areHooksOff);
  return asYaml(...objects.flatMap((object) => handle(object) ?? []));
}
