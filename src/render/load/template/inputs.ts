import { type JsonObject, mergeDeep } from '../../../base/json.js';
import { fieldValues } from '../../../model/affinity.js';
import type { Cluster } from '../../../model/fleet.js';

/** A cluster as a template sees it. Lists and maps are always there, so a loop over one needs no guard. */
export function clusterInput(cluster: Cluster, fleetValues: JsonObject): JsonObject {
  const { name, labels, spec } = cluster;
  const values = mergeDeep(fleetValues, spec.values ?? {});
  return { syncMode: 'Push', taints: [], ...spec, zones: [...fieldValues(cluster, 'zone')], name, labels, values };
}
