import { Diagnostics, isError, UserError } from '../../../base/diagnostics.js';
import { isObject, type JsonObject, mergeDeep, type Path, stringAt } from '../../../base/json.js';
import { normalizeText } from '../../../base/text.js';
import { readYaml } from '../../../base/yaml/read.js';
import { plainSource } from '../../../base/yaml/source-text.js';
import { describe, type KubeObject } from '../../../model/kube/identity.js';
import { readText } from '../../trees/text.js';
import { resolvePath } from '../../trees/tree.js';
import type { Lookup, Source, Workshop } from '../context.js';
import { type Fields, LEAVE_IT } from '../fields.js';

/** `file` is where its errors are shown, if it is one of the repo's. */
function parseValuesText(text: string, what: string, file?: string): JsonObject {
  const problems = new Diagnostics();
  const documents = readYaml(
    { ...plainSource(file ?? '', normalizeText(text)), onRepeatedKey: () => undefined },
    problems,
  );
  const problem = problems.list().find(isError);
  if (problem) throw new UserError(`${what}: ${problem.message}`, problem.remedy, file ? problem.location : undefined);
  return documents.reduce<JsonObject>((all, { value }) => {
    if (!isObject(value)) throw new UserError(`${what} is not a map of values`, 'Write "key: value" lines.');
    if (stringAt(value, ['sops', 'mac']))
      throw new UserError(
        `${what} is SOPS-encrypted, and values end up in the output`,
        "Use the chart's existingSecret or the like.",
      );
    return mergeDeep(all, value);
  }, {});
}

/** Undefined if there is no such file. */
export function valuesFile(
  { tree, fileOf }: Source,
  written: string,
  { reached }: Pick<Workshop, 'reached'>,
): JsonObject | undefined {
  const { path, type } = resolvePath(tree, written);
  if (type !== 'file') return undefined;
  const file = fileOf(path);
  if (file) reached.add(file);
  return parseValuesText(readText(tree, path, file), written, file);
}

export function noValuesFile(written: string): never {
  throw new UserError(`there is no values file ${written}`, 'Correct its path.');
}

/** The ConfigMap of an entry of `valuesFrom` or `substituteFrom`. Undefined if it is optional, and not there. */
export function configMapAt(path: Path, fields: Fields, lookup: Lookup): KubeObject | undefined {
  const reference = { ...fields.reference(path, ''), namespace: fields.namespace };
  if (reference.kind !== 'ConfigMap')
    throw fields.error(
      path,
      `it reads ${describe(reference)}, whose values would be written into the output`,
      `Use a ConfigMap, and have workloads refer to the Secret. ${LEAVE_IT}`,
    );
  const found = lookup(reference);
  if (!found && !fields.flag(...path, 'optional'))
    throw fields.error(path, `it reads ${describe(reference)}, which is not in the repo`, `Add it. ${LEAVE_IT}`);
  return found;
}

/** In Flux's order. Nulls are kept, as Helm takes one to delete a default. */
export function valuesOf(
  fields: Fields,
  lookup: Lookup,
  workshop: Workshop,
): { values: JsonObject; settings: string[] } {
  const settings: string[] = [];
  const files = (fields.option('valuesFiles')?.split(',') ?? []).map(
    (written) => valuesFile(workshop.repo, written.trim(), workshop) ?? noValuesFile(written.trim()),
  );
  const referred = fields.items('valuesFrom').flatMap((path): JsonObject[] => {
    const [found, key, target] = [
      configMapAt(path, fields, lookup),
      fields.text(...path, 'valuesKey') ?? 'values.yaml',
      fields.text(...path, 'targetPath'),
    ];
    const text = stringAt(found, ['data', key]);
    if (text === undefined && found)
      throw fields.error(path, `the ConfigMap ${found.metadata.name} has no key ${key}`, 'Correct valuesKey.');
    if (text === undefined) return [];
    if (!target) return [fields.at(path, () => parseValuesText(text, `the key ${key}`))];
    const unquoted = /^(["'])([^]*)\1$/.exec(text)?.[2];
    if (fields.flag(...path, 'literal')) settings.push(`--set-literal=${target}=${text}`);
    else settings.push(unquoted === undefined ? `--set=${target}=${text}` : `--set-string=${target}=${unquoted}`);
    return [];
  });
  const layers: JsonObject[] = [...files, ...referred, fields.map('values')];
  return { values: layers.reduce(mergeDeep), settings };
}
