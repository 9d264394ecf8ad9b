import { stringAt } from '../../base/json.js';
import { groupKindOf, groupOf, type Identity, type KubeObject } from './identity.js';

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
