import type { FederatedQuota } from '../../model/fleet.js';
import { describe, keyOf, type KubeObject } from '../../model/kube/identity.js';
import type { PlacedObject } from '../../model/placed.js';

/** The ResourceQuota of each cluster that has an assignment. */
export function quotaObjects(quota: FederatedQuota): [cluster: string, placed: PlacedObject][] {
  const { name, namespace, file } = quota;
  const generated = { stage: 'place', why: `${describe(quota)} assigns it` } as const;
  return (quota.spec.staticAssignments ?? []).map(({ clusterName, hard }, index) => {
    const object: KubeObject = {
      apiVersion: 'v1',
      kind: 'ResourceQuota',
      metadata: { name, namespace },
      spec: { hard },
    };
    const source = { file, locate: () => quota.locate(['spec', 'staticAssignments', index]) };
    return [clusterName, { key: keyOf(object), object, source, changes: [], generated }];
  });
}
