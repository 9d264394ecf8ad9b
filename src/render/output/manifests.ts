import { isObject, valueAt } from '../../base/json.js';
import { normalizeText } from '../../base/text.js';
import { parseValues } from '../../base/yaml/read.js';
import type { KubeObject } from '../../model/kube/identity.js';
import { shapeProblems } from '../../model/kube/object-shape.js';

// Rendered files, read back. Each gives undefined for a text that is not what Fleetmoor writes.

export function parseManifests(text: string): KubeObject[] | undefined {
  const values = parseValues(normalizeText(text));
  const isSound = values?.length && values.every((value) => isObject(value) && shapeProblems(value).length === 0);
  return isSound ? (values as KubeObject[]) : undefined;
}

/** The files that a cluster's kustomization lists: what the sync tool applies, and so what is managed. */
export function parseListing(text: string): string[] | undefined {
  const resources = valueAt(parseValues(normalizeText(text))?.[0], ['resources']);
  const isInside = (path: unknown): path is string => typeof path === 'string' && !/^\/|(^|\/)\.\.(\/|$)/.test(path);
  return Array.isArray(resources) && resources.every(isInside) ? resources : undefined;
}
