import type { Diagnostics } from '../../base/diagnostics.js';
import { child, isObject, type Json, type Path, stringAt, valueAt } from '../../base/json.js';
import type { SourceDocument } from '../../model/fleet.js';
import { howToExpand } from '../../model/flux.js';
import { groupOf, type KubeObject } from '../../model/kube/identity.js';
import { shapeProblems } from '../../model/kube/object-shape.js';
import { splitPath } from '../trees/tree.js';
import { isMarkedAsHook, withFixedName } from './generated-names.js';

/** A document that has an apiVersion, a kind and a name. */
export interface ObjectDocument extends SourceDocument {
  readonly value: KubeObject;
}

function hasType(value: Json | undefined): boolean {
  return child(value, 'apiVersion') !== undefined || child(value, 'kind') !== undefined;
}

function isKustomization({ file, value }: SourceDocument): boolean {
  const apiVersion = stringAt(value, ['apiVersion']);
  if (apiVersion !== undefined) return groupOf(apiVersion) === 'kustomize.config.k8s.io';
  return /(^|\/)kustomization\.ya?ml$/i.test(file) || child(value, 'kind') === 'Kustomization';
}

function itemsOf(document: SourceDocument): SourceDocument[] | undefined {
  const { value } = document;
  const kind = stringAt(value, ['kind']);
  const listed = kind?.endsWith('List') === true;
  const path: Path = listed ? ['items'] : [];
  const items = valueAt(value, path);
  if (listed && (items === null || (kind === 'List' && items === undefined))) return [];
  if (!Array.isArray(items) || !(listed || items.some(hasType))) return undefined;
  // The API server leaves the type out of a typed list's items.
  const type =
    listed && kind !== 'List' ? { apiVersion: child(value, 'apiVersion'), kind: kind.slice(0, -'List'.length) } : {};
  return items.map((item, index) => ({
    ...document,
    value: isObject(item) && !hasType(item) ? { ...type, ...item } : item,
    locate: (below = []) => document.locate([...path, index, ...below]),
    typedAt: (below) => document.typedAt?.([...path, index, ...below]),
  }));
}

/** Flattens lists, and reports what is no Kubernetes object. */
export function objectsIn(document: SourceDocument, diagnostics: Diagnostics): ObjectDocument[] {
  const { value, locate } = document;
  const items = itemsOf(document);
  if (items) return items.flatMap((item) => objectsIn(item, diagnostics));
  if (isKustomization(document)) {
    const remedy = `${howToExpand('Kustomization', splitPath(document.file)[0])} Or run \`fleetmoor import\`.`;
    diagnostics.error(locate(), 'this is a kustomization, which is built only through `expand`', remedy);
    return [];
  }
  if (!isObject(value) || !hasType(value)) {
    const remedy = 'Add both if it is a manifest. If not, start its name with "_" or list it in .fleetmoorignore.';
    diagnostics.warn(locate(), 'skipped: this document has neither apiVersion nor kind', remedy);
    return [];
  }
  const named = isMarkedAsHook(value) ? withFixedName(value) : value;
  const problems = shapeProblems(named);
  for (const { path, message, remedy } of problems) diagnostics.error(locate(path), message, remedy);
  return problems.length > 0 ? [] : [{ ...document, value: named as KubeObject }];
}
