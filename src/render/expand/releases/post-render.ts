import { type Json, type JsonObject, objectAt } from '../../../base/json.js';
import { KUSTOMIZATION_FILE } from '../../../model/layout.js';
import type { Product, Workshop } from '../context.js';
import type { Fields } from '../fields.js';
import { build, traced, untraced } from '../kustomize/build.js';
import { asYaml } from '../kustomize/gather.js';
import { objectsOf } from '../products.js';

const ROOT = 'release';

/** Flux's patches are always written out. Only their known fields are passed on, so that none can name a path. */
export function inlinePatches(fields: Fields, ...at: (string | number)[]): JsonObject[] {
  const patch = (text: string, target: Json): JsonObject => ({
    patch: text,
    target: Object.keys(objectAt(target, [])).length > 0 ? target : undefined,
  });
  const asText = (value: Json): string => Buffer.from(asYaml(value)).toString();
  return [
    ...fields.items(...at, 'patchesStrategicMerge').map((path) => patch(asText(fields.map(...path)), null)),
    ...fields
      .items(...at, 'patches')
      .map((path) => patch(fields.needed(...path, 'patch'), fields.map(...path, 'target'))),
    ...fields
      .items(...at, 'patchesJson6902')
      .map((path) => patch(asText(fields.list(...path, 'patch')), fields.map(...path, 'target'))),
  ];
}

/** Runs a HelmRelease's `postRenderers`, each on what the one before gave. */
export async function postRendered(
  given: readonly Product[],
  fields: Fields,
  workshop: Workshop,
): Promise<readonly Product[]> {
  let products = given;
  for (const path of given.length > 0 ? fields.items('postRenderers') : []) {
    const byFile = new Map(products.map((product, index) => [`${ROOT}/${index}.yaml`, product]));
    const kustomization = traced({
      resources: products.map((_, index) => `./${index}.yaml`),
      patches: inlinePatches(fields, ...path, 'kustomize'),
      images: fields.list(...path, 'kustomize', 'images'),
    });
    const files = new Map([...byFile].map(([file, { value }]) => [file, asYaml(value)])).set(
      `${ROOT}/${KUSTOMIZATION_FILE}`,
      asYaml(kustomization),
    );
    const documents = await build(files, ROOT, workshop, (text) => text);
    products = documents
      .flatMap((document) => objectsOf(document, 'a post-renderer', fields))
      .map((object) => untraced(object, ROOT))
      .map(({ value, file = '' }) => ({ ...(byFile.get(file) ?? (given[0] as Product)), value }));
  }
  return products;
}
