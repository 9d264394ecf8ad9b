import { getOrCreate } from '../../../base/collections.js';
import { UserError } from '../../../base/diagnostics.js';
import { type JsonObject, mergeDeep, toJsonText } from '../../../base/json.js';
import { SOURCE_GROUP } from '../../../model/flux.js';
import { annotationsOf, describe, type KubeObject } from '../../../model/kube/identity.js';
import { memoryTree } from '../../trees/memory-tree.js';
import type { Capabilities, Expansion, Lookup, Product, Source, Workshop } from '../context.js';
import { type Fields, LEAVE_IT } from '../fields.js';
import { archivedChart, type Chart, chartAt } from '../helm/chart.js';
import { hookHandler, phasesOf } from '../helm/hooks.js';
import { definitionsOf, type Installation, template, templateName } from '../helm/template.js';
import { noValuesFile, valuesFile, valuesOf } from '../helm/values.js';
import { asYaml } from '../kustomize/gather.js';
import { madeNamespace, objectsOf, withCommonMetadata, withoutRepeats } from '../products.js';
import { chartIn, cleanPath, treeSource } from '../sources.js';
import { sha256 } from '../tools/cache.js';
import { type Remote, remoteKey } from '../vendored/lock.js';
import type { Job } from './job.js';
import { checkKnown, OF_HELM_RELEASE } from './known-fields.js';
import { postRendered } from './post-render.js';

const LONGEST_NAME = 53;
const SPEC = ['chart', 'spec'];

type Address = { readonly remote: Remote } | { readonly source: Source; readonly path: string };

function addressOf(fields: Fields, lookup: Lookup, workshop: Workshop): Address {
  if (fields.has('chartRef')) {
    const reference = fields.reference(['chartRef'], SOURCE_GROUP);
    return fields.at(['chartRef'], () => {
      if (reference.kind === 'OCIRepository') return { remote: chartIn(reference, lookup, '', undefined) };
      if (reference.kind === 'ExternalArtifact')
        return { source: treeSource(reference, '', lookup, workshop), path: '' };
      throw new UserError(`its chart cannot come from ${describe(reference)}`, `Use spec.chart. ${LEAVE_IT}`);
    });
  }
  const [chart, reference] = [fields.needed(...SPEC, 'chart'), fields.reference([...SPEC, 'sourceRef'], SOURCE_GROUP)];
  return fields.at([...SPEC, 'sourceRef'], () =>
    reference.kind === 'HelmRepository'
      ? { remote: chartIn(reference, lookup, chart, fields.text(...SPEC, 'version')) }
      : { source: treeSource(reference, chart, lookup, workshop), path: cleanPath(chart) },
  );
}

function releaseName(fields: Fields): string {
  const target = fields.text('targetNamespace');
  const name = fields.text('releaseName') ?? (target ? `${target}-${fields.name}` : fields.name);
  return name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 13)}-${sha256(name).slice(0, 12)}` : name;
}

/** As in Flux, `valuesFiles` take the place of the chart's own values. */
function withValuesFiles(chart: Chart, address: Address, fields: Fields, workshop: Workshop): Chart {
  const paths = fields.items(...SPEC, 'valuesFiles');
  if (paths.length === 0) return chart;
  const source =
    'source' in address ? address.source : { id: '', tree: memoryTree(chart.files), fileOf: () => undefined };
  const layers = paths.map((path): JsonObject => {
    const written = fields.needed(...path);
    return fields.at(
      path,
      () =>
        valuesFile(source, written, workshop) ??
        (fields.flag(...SPEC, 'ignoreMissingValuesFiles') ? {} : noValuesFile(written)),
    );
  });
  return { ...chart, files: new Map(chart.files).set('values.yaml', asYaml(layers.reduce(mergeDeep))) };
}

async function expansionOf(
  installation: Installation,
  capabilities: Capabilities,
  fields: Fields,
  workshop: Workshop,
): Promise<Expansion> {
  const { chart, namespace, areHooksOff } = installation;
  for (const schema of chart.skippedSchemas)
    fields.warn(
      [],
      `its values are not checked against ${schema}, which refers to something outside itself or is not JSON`,
      'Nothing else changes.',
    );
  const yielded = (await template(installation, capabilities, workshop)).flatMap((document) => {
    const origin = templateName(chart, document.template ?? chart.name);
    return objectsOf(document, origin, fields).map((value) => ({
      value,
      origin,
      isOfCrdsFolder: !document.template?.includes('/templates/'),
    }));
  });
  const handle = hookHandler(
    yielded.map(({ value }) => value),
    fields,
    workshop.tool,
    areHooksOff,
  );
  const hasHooks = yielded.some(({ value }) => phasesOf(value).length > 0 && handle(value));
  const common = {
    file: fields.release.source.file,
    locate: () => fields.locate(),
    chart: { name: chart.name, version: chart.version, hasHooks, isInRepo: chart.folder !== undefined },
  };
  const all = yielded.flatMap(({ value: given, origin, isOfCrdsFolder }): Product[] => {
    const value = handle(given);
    const isKept = isOfCrdsFolder || annotationsOf(given)['helm.sh/resource-policy'] === 'keep';
    return value ? [{ ...common, value, origin, isKept: isKept || undefined }] : [];
  });
  if (all.length === 0)
    throw new UserError('its chart yields no object', 'Check the values, or keep the release out of that cluster.');
  const products = (await postRendered(withoutRepeats(all, fields), fields, workshop)).map((product) => ({
    ...product,
    value: withCommonMetadata(product.value, fields),
  }));
  return {
    products: [...products, ...(fields.flag('install', 'createNamespace') ? [madeNamespace(namespace, fields)] : [])],
    namespace,
  };
}

/** `charts` holds those that other releases have read. */
export function helmJob(fields: Fields, lookup: Lookup, workshop: Workshop, charts: Map<string, Promise<Chart>>): Job {
  checkKnown(fields, OF_HELM_RELEASE);
  const address = addressOf(fields, lookup, workshop);
  const key = 'remote' in address ? remoteKey(address.remote) : `${address.source.id} ${address.path}`;
  const { values, settings } = valuesOf(fields, lookup, workshop);
  const read = async (): Promise<Chart> =>
    'remote' in address
      ? archivedChart(workshop.supplier.bytes(address.remote), address.remote, workshop.outputs)
      : chartAt(address.source, address.path, workshop);
  let installation: Promise<Installation> | undefined;
  const prepare = async (): Promise<Installation> => {
    const chart = await getOrCreate(charts, key, read).catch((error: unknown) =>
      fields.at(fields.has('chartRef') ? ['chartRef'] : [...SPEC, 'chart'], () => {
        throw error;
      }),
    );
    return {
      chart: withValuesFiles(chart, address, fields, workshop),
      name: releaseName(fields),
      namespace: fields.text('targetNamespace') ?? fields.namespace,
      values,
      settings,
      skipsCrds: fields.text('install', 'crds') === 'Skip' || fields.flag('install', 'skipCRDs') === true,
      skipsSchema: fields.flag('install', 'disableSchemaValidation') === true,
      areHooksOff: ['install', 'upgrade'].some((action) => fields.flag(action, 'disableHooks')),
    };
  };
  return {
    inputs: toJsonText([key, values, settings]),
    definitions: async (capabilities) =>
      (await definitionsOf(await (installation ??= prepare()), capabilities, workshop)).map(
        ({ parsed }) => parsed.value as KubeObject,
      ),
    expand: async (capabilities) => expansionOf(await (installation ??= prepare()), capabilities, fields, workshop),
  };
}
