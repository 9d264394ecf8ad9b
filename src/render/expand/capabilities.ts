import { unique } from '../../base/collections.js';
import { child, listAt, stringAt } from '../../base/json.js';
import type { Cluster } from '../../model/fleet.js';
import type { KubeObject } from '../../model/kube/identity.js';
import type { Capabilities } from './context.js';
import type { Lock } from './vendored/lock.js';

/** As `group/version/Kind`. */
export function kindsDefinedBy(definition: KubeObject): string[] {
  const [group = '', kind = ''] = [['group'], ['names', 'kind']].map((path) => stringAt(definition.spec, path));
  return listAt(definition.spec, ['versions'])
    .filter((version) => child(version, 'served') !== false)
    .map((version) => `${group}/${stringAt(version, ['name']) ?? ''}/${kind}`);
}

/** From the repo alone, and never from Helm's own defaults. Charts ask for an API with its kind, and without. */
export function capabilitiesOf({ status = {} }: Cluster, defined: Iterable<string>, lock: Lock): Capabilities {
  const enabled = (status.apiEnablements ?? []).flatMap(({ groupVersion, resources = [] }) => [
    groupVersion,
    ...resources.map(({ kind }) => `${groupVersion}/${kind}`),
  ]);
  const all = [...(status.apiVersions ?? []), ...enabled, ...defined];
  return {
    kubernetesVersion: status.kubernetesVersion || lock.kubernetesVersion,
    apiVersions: unique(all.flatMap((api) => [api, api.replace(/\/[A-Z][^/]*$/, '')])).sort(),
  };
}
