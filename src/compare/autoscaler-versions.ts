import { isObject, type Json, type JsonObject, objectAt } from '../base/json.js';
import { annotationsOf, type KubeObject } from '../model/kube/identity.js';

// At autoscaling/v1, what only v2 can say travels in annotations. So an autoscaler is always compared at v2.

const PREFIX = 'autoscaling.alpha.kubernetes.io/';
export const OLDER_CPU_TARGET = 'targetCPUUtilizationPercentage';

/** The server writes `behavior` with Go's field names, and reads either spelling. */
function uncapitalised(value: Json | undefined): Json | undefined {
  if (Array.isArray(value)) return value.map((item) => uncapitalised(item) ?? null);
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [key.charAt(0).toLowerCase() + key.slice(1), uncapitalised(inner)]),
  );
}

/** The server passes over an annotation that is not JSON. */
function parsed(text: string | undefined): Json | undefined {
  try {
    return text === undefined ? undefined : (JSON.parse(text) as Json);
  } catch {
    return undefined;
  }
}

function targetOf(source: JsonObject): JsonObject {
  const {
    targetAverageUtilization: averageUtilization,
    targetValue: value,
    averageValue = source.targetAverageValue,
  } = source;
  if (averageUtilization !== undefined) return { type: 'Utilization', averageUtilization };
  return averageValue === undefined ? { type: 'Value', value } : { type: 'AverageValue', averageValue };
}

function metricAtV2(metric: Json): Json {
  const sources = Object.entries(objectAt(metric, [])).map(([key, source]): [string, Json | undefined] => {
    if (!isObject(source)) return [key, source];
    const { name, container, metricName, selector = source.metricSelector, target: describedObject } = source;
    const described = metricName === undefined ? undefined : { name: metricName, selector };
    return [key, { name, container, describedObject, metric: described, target: targetOf(source) }];
  });
  return Object.fromEntries(sources);
}

/** Any other object is given back as it is. */
export function atOneVersion(object: KubeObject): KubeObject {
  if (object.apiVersion !== 'autoscaling/v1' || object.kind !== 'HorizontalPodAutoscaler') return object;
  const { [OLDER_CPU_TARGET]: cpu, ...spec } = objectAt(object, ['spec']);
  const annotations = annotationsOf(object);
  const others = parsed(annotations[`${PREFIX}metrics`]);
  const ofCpu =
    cpu === undefined || cpu === null
      ? []
      : [{ type: 'Resource', resource: { name: 'cpu', targetAverageUtilization: cpu } }];
  return {
    ...object,
    apiVersion: 'autoscaling/v2',
    metadata: {
      ...object.metadata,
      annotations: Object.fromEntries(Object.entries(annotations).filter(([key]) => !key.startsWith(PREFIX))),
    },
    spec: {
      ...spec,
      metrics: [...(Array.isArray(others) ? others : []), ...ofCpu].map(metricAtV2),
      behavior: uncapitalised(parsed(annotations[`${PREFIX}behavior`])),
    },
  };
}
