import { groupBy } from '../../base/collections.js';
import { Diagnostics, UserError } from '../../base/diagnostics.js';
import { isSameJson, type JsonObject, objectAt, withValue } from '../../base/json.js';
import { describeObject, keyOf, type KubeObject } from '../../model/kube/identity.js';
import { objectsIn } from '../load/documents.js';
import { withFixedName } from '../load/generated-names.js';
import type { Product } from './context.js';
import type { Fields } from './fields.js';
import type { OutputDocument } from './tools/outputs.js';

/** The objects in one document of a tool's output. `where` is its template or file. */
export function objectsOf({ parsed }: OutputDocument, where: string, fields: Fields): KubeObject[] {
  if (parsed.error) throw new UserError(`${where} yields ${parsed.error}`, 'Mend it, or the values that it prints.');
  for (const key of parsed.repeatedKeys)
    fields.warn(
      [],
      `${where} yields the key ${JSON.stringify(key)} twice, and the last wins`,
      'Remove it from the values, if it is yours.',
    );
  if (parsed.value === undefined) return [];
  const problems = new Diagnostics();
  const document = { file: '', value: withFixedName(parsed.value), locate: () => ({ file: '', line: 1, column: 1 }) };
  const objects = objectsIn(document, problems);
  const [problem] = problems.list();
  if (problem)
    throw new UserError(
      `${where} yields what is no object: ${problem.message.replace(/^skipped: /, '')}`,
      problem.remedy,
    );
  return objects.map(({ value }) => value);
}

/** A tool passes an object that comes twice. If the two are equal, one is enough. */
export function withoutRepeats(products: readonly Product[], fields: Fields): Product[] {
  return [...groupBy(products, ({ value }) => keyOf(value)).values()].map(([first, ...others]) => {
    const origins = [first, ...others].map(({ origin }) => origin).join(' and ');
    if (others.some(({ value }) => !isSameJson(value, first.value)))
      throw new UserError(
        `${describeObject(first.value)} comes in two forms, from ${origins}`,
        'Set the values so that one is left.',
      );
    if (others.length > 0)
      fields.warn([], `${describeObject(first.value)} comes twice, from ${origins}`, 'It is written once.');
    return first;
  });
}

export function withCommonMetadata(value: KubeObject, fields: Fields): KubeObject {
  return ['labels', 'annotations'].reduce((object, field) => {
    const common: JsonObject = fields.map('commonMetadata', field);
    for (const key of Object.keys(common)) fields.text('commonMetadata', field, key);
    const path = ['metadata', field];
    return Object.keys(common).length === 0
      ? object
      : withValue(object, path, { ...objectAt(object, path), ...common });
  }, value);
}

/** Neither Helm nor Argo CD ever deletes a Namespace that it made on the side. */
export function madeNamespace(name: string, fields: Fields): Product {
  const value = { apiVersion: 'v1', kind: 'Namespace', metadata: { name } };
  return { value, file: fields.release.source.file, locate: () => fields.locate(), isKept: true, isFallback: true };
}
