import { describePath, objectAt, type Path, pathsMatching } from '../../../base/json.js';
import { didYouMean } from '../../../base/wording.js';
import { type Fields, LEAVE_IT } from '../fields.js';

// No server sees a release that is expanded, so a misspelt field is caught here or nowhere.

/** Flux's fields, by the path of each map in `spec` that steers what is yielded. `*` is each item of a list. */
type KnownFields = Readonly<Record<string, string>>;

const OF_BOTH = 'interval retryInterval timeout healthCheckExprs suspend dependsOn commonMetadata targetNamespace';
const REFERENCE = 'apiVersion kind name namespace';
const PATCH_LISTS = 'patches patchesStrategicMerge patchesJson6902 images';
const OF_ACTION =
  'crds disableHooks disableOpenAPIValidation disableSchemaValidation disableTakeOwnership disableWait disableWaitForJobs remediation serverSideApply strategy timeout';

export const OF_HELM_RELEASE: KnownFields = {
  '': `${OF_BOTH} chart chartRef releaseName storageNamespace maxHistory persistentClient driftDetection install upgrade test rollback uninstall valuesFrom values postRenderers postRenderStrategy waitStrategy`,
  chart: 'metadata spec',
  'chart.spec': 'chart version sourceRef interval reconcileStrategy valuesFiles ignoreMissingValuesFiles',
  'chart.spec.sourceRef': REFERENCE,
  chartRef: REFERENCE,
  commonMetadata: 'labels annotations',
  install: `${OF_ACTION} createNamespace replace skipCRDs`,
  upgrade: `${OF_ACTION} chartNameChangeStrategy cleanupOnFail force preserveValues`,
  'valuesFrom.*': 'kind name valuesKey targetPath optional literal',
  'postRenderers.*': 'kustomize',
  'postRenderers.*.kustomize': PATCH_LISTS,
  'postRenderers.*.kustomize.patches.*': 'patch target',
};

export const OF_FLUX_KUSTOMIZATION: KnownFields = {
  '': `${OF_BOTH} ${PATCH_LISTS} path sourceRef prune deletionPolicy decryption postBuild healthChecks wait namePrefix nameSuffix components ignoreMissingComponents buildMetadata`,
  sourceRef: REFERENCE,
  commonMetadata: 'labels annotations',
  postBuild: 'substitute substituteFrom substituteStrategy',
  'postBuild.substituteFrom.*': 'kind name optional',
  'patches.*': 'patch target',
  'images.*': 'name newName newTag digest',
};

/** Fields that cannot be honoured, each with what to do. */
const IDLE = new Map([
  ['serviceAccountName', 'The sync tool applies everything with its own account.'],
  ['ignore', "Use the Fleet's guard.ignore."],
  ['force', 'Put the annotation for replacement on the objects that need it.'],
  ['chart.spec.verify', `\`fleetmoor vendor\` checks a digest, and no signature. Check it yourself. ${LEAVE_IT}`],
]);

function remark(path: Path, isSet: boolean, known: readonly string[], fields: Fields): void {
  const name = describePath(path);
  const slip = IDLE.has(name) ? undefined : didYouMean(String(path.at(-1)), known);
  if (slip) throw fields.error(path, `there is no field ${name}`, slip);
  if (!isSet) return;
  if (name === 'kubeConfig')
    throw fields.error(path, 'kubeConfig sends it to another cluster', `Remove it, and place it there. ${LEAVE_IT}`);
  fields.warn(path, `${name} has no effect once it is expanded`, IDLE.get(name) ?? 'Check its indent, or remove it.');
}

export function checkKnown(fields: Fields, all: KnownFields): void {
  const spec = fields.map();
  for (const [pattern, names] of Object.entries(all)) {
    for (const path of pathsMatching(spec, [], pattern ? pattern.split('.') : [])) {
      const known = names.split(' ');
      for (const [key, value] of Object.entries(objectAt(spec, path)))
        if (value !== undefined && !known.includes(key)) remark([...path, key], Boolean(value), known, fields);
    }
  }
}
