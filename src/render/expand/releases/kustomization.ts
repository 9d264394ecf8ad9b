import { posix } from 'node:path';
import { type Diagnostic, UserError } from '../../../base/diagnostics.js';
import {
  describePath,
  firstDifference,
  isSameJson,
  type JsonObject,
  listAt,
  objectAt,
  stringAt,
  toJsonText,
  valueAt,
  withoutValue,
} from '../../../base/json.js';
import { SOURCE_GROUP } from '../../../model/flux.js';
import { annotationsOf, describeObject, type KubeObject, labelsOf } from '../../../model/kube/identity.js';
import { readText } from '../../trees/text.js';
import { joinPath, resolvePath } from '../../trees/tree.js';
import type { Capabilities, Expansion, Lookup, Product, Source, Workshop } from '../context.js';
import type { Fields } from '../fields.js';
import { configMapAt } from '../helm/values.js';
import { build, traced, untraced, withImages } from '../kustomize/build.js';
import { Gatherer } from '../kustomize/gather.js';
import { expandChart } from '../kustomize/helm-charts.js';
import { substitute } from '../kustomize/substitute.js';
import { Tracer } from '../kustomize/trace.js';
import { madeNamespace, objectsOf, withCommonMetadata } from '../products.js';
import { cleanPath, treeSource } from '../sources.js';
import type { OutputDocument } from '../tools/outputs.js';
import type { Job } from './job.js';
import { checkKnown, OF_FLUX_KUSTOMIZATION } from './known-fields.js';
import { inlinePatches } from './post-render.js';

const NO_SUBSTITUTION = 'kustomize.toolkit.fluxcd.io/substitute';
const HASH_SUFFIX = /-[245-9bcdfghkmt]{10}$/;

/** Several errors at once, each with its own place. */
export class Problems extends Error {
  constructor(readonly all: readonly Diagnostic[]) {
    super();
  }
}

/** Undefined where Flux would substitute nothing, not even a default. */
function variablesOf(fields: Fields, lookup: Lookup): Map<string, string> | undefined {
  const maps = fields
    .items('postBuild', 'substituteFrom')
    .map((path) => objectAt(configMapAt(path, fields, lookup), ['data']));
  const own = Object.keys(fields.map('postBuild', 'substitute')).map(
    (name) => [name, fields.text('postBuild', 'substitute', name)] as const,
  );
  const all = [
    ...maps.flatMap((map) => Object.keys(map).map((name) => [name, stringAt(map, [name])] as const)),
    ...own,
  ];
  const isOn = all.length > 0 || fields.text('postBuild', 'substituteStrategy') === 'Always';
  return isOn ? new Map(all.map(([name, value = '']) => [name, value.replaceAll('\n', '')])) : undefined;
}

/** What Flux changes in the root before it builds. */
function editOf(fields: Fields, { tree }: Source, path: string): (root: JsonObject) => JsonObject {
  const components = fields
    .items('components')
    .map((at) => fields.needed(...at))
    .filter(
      (one) => !fields.flag('ignoreMissingComponents') || resolvePath(tree, joinPath(path, one)).type !== 'missing',
    );
  return (root) =>
    traced({
      ...root,
      namespace: fields.text('targetNamespace') ?? root.namespace,
      namePrefix: fields.text('namePrefix') ?? root.namePrefix,
      nameSuffix: fields.text('nameSuffix') ?? root.nameSuffix,
      patches: [...listAt(root, ['patches']), ...inlinePatches(fields)],
      components: [...listAt(root, ['components']), ...components],
      images: withImages(
        listAt(root, ['images']),
        fields.items('images').map((at) => fields.map(...at)),
      ),
    });
}

function substituted(
  document: OutputDocument,
  variables: ReadonlyMap<string, string> | undefined,
  { outputs }: Workshop,
): OutputDocument {
  const { text, value } = document.parsed;
  const object = objectAt(value, []);
  if (
    !variables ||
    text === undefined ||
    [labelsOf(object), annotationsOf(object)].some((map) => map[NO_SUBSTITUTION] === 'disabled')
  )
    return document;
  try {
    return { parsed: outputs.parse(substitute(text, variables)) };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    throw new UserError(`in ${describeObject(object as KubeObject)}, ${error.message}`, error.remedy);
  }
}

/** SOPS signs a whole file, so it is written as it is in the repo, or not at all. */
function encryptedTextOf(
  { value, file, locate }: Product,
  written: readonly { value: unknown }[],
  { repo }: Workshop,
): string | undefined {
  if (valueAt(value, ['sops', 'mac']) === undefined) return undefined;
  const [only, ...more] = written;
  const { sops, ...ours } = value;
  const theirs = withoutValue(objectAt(only?.value, []), ['sops']);
  if (only && more.length === 0 && isSameJson(ours, theirs)) return readText(repo.tree, file);
  throw new UserError(
    `${describeObject(value)} is SOPS-encrypted, so it must have a file of its own in the repo and be left as it is`,
    only
      ? `The build changes ${describePath(firstDifference(theirs, ours))}. Make the same change with \`sops edit\`.`
      : 'Copy it into the repo.',
    locate(),
  );
}

async function expansionOf(
  fields: Fields,
  source: Source,
  variables: ReadonlyMap<string, string> | undefined,
  capabilities: Capabilities,
  workshop: Workshop,
): Promise<Expansion> {
  const path = cleanPath(fields.text('path') ?? '');
  const gathered = new Gatherer(workshop);
  const root = fields.at(['path'], () =>
    gathered.addRoot({ source, path, location: fields.locate(['path']), edit: editOf(fields, source, path) }),
  );
  const charts = await Promise.all(
    gathered.charts.map(async (wanted) =>
      expandChart(wanted, fields, capabilities, workshop).then(
        (bytes) => [[wanted.output, bytes] as const],
        (error: unknown) => {
          if (!(error instanceof UserError)) throw error;
          gathered.problems.add(error.orAt(wanted.location).toDiagnostic());
          return [];
        },
      ),
    ),
  );
  if (gathered.problems.hasErrors) throw new Problems(gathered.problems.list());
  for (const warning of gathered.problems.list()) fields.diagnostics.add(warning);

  const nameOf = (text: string): string => text.replace(/\.(in|data)\b/g, '').replaceAll(`${workshop.repo.id}/`, '');
  const documents = await build(new Map([...gathered.files, ...charts.flat()]), root, workshop, nameOf);
  const tracer = new Tracer(gathered);
  const products = documents
    .flatMap((document) => objectsOf(substituted(document, variables, workshop), 'the build', fields))
    .map((object): Product => {
      const { value: bare, file: copied, isGenerated } = untraced(object, root);
      const value = withCommonMetadata(bare, fields);
      const generator = gathered.kustomizations.find(
        (one) => isGenerated && posix.dirname(one.file) === posix.dirname(nameOf(copied ?? '')),
      );
      const product = {
        value,
        file: gathered.repoFiles.get(copied ?? '') ?? generator?.file ?? fields.release.source.file,
        locate: (at = []) =>
          tracer.locate(value, copied, at) ??
          generator?.locate([`${value.kind === 'Secret' ? 'secret' : 'configMap'}Generator`]) ??
          fields.locate(),
        origin: gathered.repoFiles.get(copied ?? '') ?? generator?.file,
        stem:
          isGenerated && HASH_SUFFIX.test(value.metadata.name)
            ? value.metadata.name.replace(HASH_SUFFIX, '')
            : undefined,
        isKept: fields.flag('prune') === false || undefined,
      } satisfies Product;
      return {
        ...product,
        encryptedText: value.sops ? encryptedTextOf(product, tracer.documentsIn(copied), workshop) : undefined,
      };
    });
  if (products.length === 0) fields.warn(['path'], 'it yields no object', 'Check its path.');
  const namespace = fields.option('defaultNamespace');
  const made = namespace && fields.option('createNamespace') === 'true' ? [madeNamespace(namespace, fields)] : [];
  return { products: [...products, ...made], namespace };
}

export function kustomizationJob(fields: Fields, lookup: Lookup, workshop: Workshop): Job {
  checkKnown(fields, OF_FLUX_KUSTOMIZATION);
  const reference = fields.reference(['sourceRef'], SOURCE_GROUP);
  const source = fields.at(['sourceRef'], () => treeSource(reference, fields.text('path') ?? '', lookup, workshop));
  const variables = variablesOf(fields, lookup);
  return {
    inputs: toJsonText([source.id, variables ? [...variables] : null]),
    expand: (capabilities) => expansionOf(fields, source, variables, capabilities, workshop),
  };
}
