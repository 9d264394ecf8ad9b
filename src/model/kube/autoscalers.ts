import { stringAt, valueAt } from '../../base/json.js';
import { annotationsOf, groupKindOf, groupOf, type Identity, identityKey, type KubeObject } from './identity.js';

const AUTOSCALERS = new Set(['HorizontalPodAutoscaler.autoscaling', 'ScaledObject.keda.sh']);

/** The workload whose replicas this object controls, if it is an autoscaler. */
export function scaleTargetOf(object: KubeObject): Identity | undefined {
  if (!AUTOSCALERS.has(groupKindOf(object))) return undefined;
  const field = (key: string): string | undefined => stringAt(object, ['spec', 'scaleTargetRef', key]);
  const name = field('name');
  if (name === undefined) return undefined;
  // The defaults are KEDA's.
  const group = groupOf(field('apiVersion') ?? 'apps/v1');
  return { group, kind: field('kind') ?? 'Deployment', namespace: object.metadata.namespace, name };
}

/** True if an autoscaler may stop its workload, and would start it again. Any other gives up on one that is at 0. */
function mayScaleToZero(autoscaler: KubeObject): boolean {
  const field = (key: string): unknown => valueAt(autoscaler, ['spec', key]);
  if (autoscaler.kind !== 'ScaledObject') return field('minReplicas') === 0;
  const pausedAt = annotationsOf(autoscaler)['autoscaling.keda.sh/paused-replicas'];
  return !field('minReplicaCount') || field('idleReplicaCount') === 0 || pausedAt === '0';
}

/** By the key of each workload that one of these objects scales: whether that may choose 0. */
export function autoscaledAmong(objects: Iterable<KubeObject>): Map<string, boolean> {
  const found = new Map<string, boolean>();
  for (const object of objects) {
    const target = scaleTargetOf(object);
    if (target) found.set(identityKey(target), mayScaleToZero(object));
  }
  return found;
}
