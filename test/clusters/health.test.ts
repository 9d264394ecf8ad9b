import { expect, test } from 'vitest';
import { isCurrent, isServing, isSettled } from '../../src/clusters/observe/health.js';

const live = (kind, spec, status) => ({
  apiVersion: kind === 'Rollout' ? 'argoproj.io/v1alpha1' : 'apps/v1',
  kind,
  metadata: { generation: 2 },
  spec,
  status: { observedGeneration: 2, ...status },
});
const pods = (replicas, updatedReplicas, availableReplicas) => ({
  replicas,
  updatedReplicas,
  availableReplicas,
  readyReplicas: availableReplicas,
});
const nodes = (updatedNumberScheduled, numberAvailable) => ({
  desiredNumberScheduled: 3,
  currentNumberScheduled: 3,
  updatedNumberScheduled,
  numberAvailable,
});

test.each([
  ['all rolled out', live('Deployment', { replicas: 4 }, pods(4, 4, 4)), true, true],
  ['a new pod that crashes beside the old', live('Deployment', { replicas: 1 }, pods(2, 1, 1)), false, true],
  ['a stuck rollout that has taken one old pod', live('Deployment', { replicas: 4 }, pods(5, 2, 3)), false, true],
  ['one whose old pods fail too', live('Deployment', { replicas: 4 }, pods(5, 2, 1)), false, false],
  ['a missing pod with no rollout', live('Deployment', { replicas: 4 }, pods(4, 4, 3)), false, false],
  [
    'a spec that is not seen yet',
    live('Deployment', { replicas: 1 }, { ...pods(1, 1, 1), observedGeneration: 1 }),
    false,
    true,
  ],
  ['a set with no pod updated', live('StatefulSet', { replicas: 3 }, pods(3, 0, 3)), false, true],
  ['a set whose first new pod crashes', live('StatefulSet', { replicas: 3 }, pods(3, 1, 2)), false, true],
  ['a set of one whose pod crashes', live('StatefulSet', { replicas: 1 }, pods(1, 1, 0)), false, false],
  [
    'a partition',
    live('StatefulSet', { replicas: 3, updateStrategy: { rollingUpdate: { partition: 2 } } }, pods(3, 1, 3)),
    true,
    true,
  ],
  ['OnDelete', live('StatefulSet', { replicas: 3, updateStrategy: { type: 'OnDelete' } }, pods(3, 0, 3)), true, true],
  ['a DaemonSet with no pod updated', live('DaemonSet', {}, nodes(0, 3)), false, true],
  ['one that is rolled out', live('DaemonSet', {}, nodes(3, 3)), true, true],
  [
    'a paused Rollout',
    live('Rollout', { replicas: 2 }, { ...pods(3, 1, 3), phase: 'Paused', observedGeneration: '2' }),
    false,
    true,
  ],
  [
    'an aborted one on its stable pods',
    live('Rollout', { replicas: 2 }, { ...pods(2, 0, 2), phase: 'Degraded' }),
    false,
    true,
  ],
  [
    'one that was healthy before its change',
    live('Rollout', { replicas: 2 }, { ...pods(2, 2, 2), phase: 'Healthy', observedGeneration: '1' }),
    false,
    true,
  ],
  ['a failed Job', live('Job', {}, { conditions: [{ type: 'Failed', status: 'True' }] }), false, false],
  ['a CronJob', live('CronJob', {}, { observedGeneration: undefined }), true, true],
])('%s', (_, object, current, serving) => {
  expect([isCurrent(object), isServing(object)]).toEqual([current, serving]);
});

test.each([
  ['ConfigMap', {}, true],
  ['PersistentVolumeClaim', { phase: 'Pending' }, false],
  ['PersistentVolumeClaim', { phase: 'Bound' }, true],
  ['CustomResourceDefinition', { conditions: [{ type: 'Established', status: 'False' }] }, false],
  ['Certificate', { conditions: [{ type: 'Ready', status: 'Unknown' }] }, false],
  ['Certificate', { observedGeneration: 1, conditions: [{ type: 'Ready', status: 'True' }] }, false],
  ['Certificate', { conditions: [{ type: 'Ready', status: 'True', observedGeneration: 1 }] }, false],
  ['Certificate', { observedGeneration: 2, conditions: [{ type: 'Ready', status: 'True' }] }, true],
  ['Certificate', { conditions: [{ type: 'Stalled', status: 'True' }] }, false],
])('a %s of generation 2 with the status %j is settled: %s', (kind, status, wanted) => {
  expect(isSettled({ apiVersion: 'v1', kind, metadata: { name: 'one', generation: 2 }, status })).toBe(wanted);
});
