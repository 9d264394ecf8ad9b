import { isObject, type Json, type JsonObject, mergeDeep } from '../../../base/json.js';
import { fieldValues } from '../../../model/affinity.js';
import type { Cluster, Declaration } from '../../../model/fleet.js';

function isAllText(value: Json | undefined): boolean {
  return typeof value === 'object' ? Object.values(value ?? {}).every(isAllText) : typeof value === 'string';
}

/** With the spelling of each number and boolean, for which the file is read a second time. */
export function typedValues(declaration: Declaration<{ values?: JsonObject }> | undefined): JsonObject {
  const { values = {} } = declaration?.spec ?? {};
  const typed = isAllText(values) ? undefined : declaration?.typedAt?.(['spec', 'values']);
  return isObject(typed) ? typed : values;
}

/** A cluster as a template sees it. Lists and maps are always there, so a loop over one needs no guard. */
export function clusterInput(cluster: Cluster, fleetValues: JsonObject): JsonObject {
  const { name, labels, spec } = cluster;
  const values = mergeDeep(fleetValues, typedValues(cluster));
  return { syncMode: 'Push', taints: [], ...spec, zones: [...fieldValues(cluster, 'zone')], name, labels, values };
}
