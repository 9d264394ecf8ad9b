import { parseDuration } from '../../../base/duration.js';
import { type JsonObject, mergeDeep, objectAt, type Path, withoutValue } from '../../../base/json.js';
import type { FieldChange } from '../../../model/fleet.js';
import { setBy } from '../additions.js';
import type { GlobalHost } from './hosts.js';

const POLICY = ['spec', 'trafficPolicy'];

function seconds(duration: string | undefined): string | undefined {
  return duration && `${parseDuration(duration) / 1000}s`;
}

function connectionPool({ connectionConfig }: GlobalHost): JsonObject {
  const { http, tcp } = connectionConfig?.spec.connectionPool ?? {};
  return {
    http: {
      maxRequestsPerConnection: http?.maxRequestsPerConnection || 100,
      http2MaxRequests: http?.http2MaxRequests || undefined,
      idleTimeout: seconds(http?.idleTimeout),
    },
    tcp: tcp?.maxConnectionDuration ? { maxConnectionDuration: seconds(tcp.maxConnectionDuration) } : undefined,
  };
}

function outlierDetection({ outlierPolicy, shape }: GlobalHost, maxEjectionPercent: number): JsonObject {
  const values = outlierPolicy?.spec.outlier_config ?? shape?.entry.outlier_detection;
  return {
    baseEjectionTime: `${values?.base_ejection_time || 300}s`,
    consecutiveGatewayErrors: values?.consecutive_gateway_errors || 50,
    // Left out, Istio would take 5.
    consecutive5xxErrors: 0,
    interval: `${values?.interval || 60}s`,
    maxEjectionPercent,
  };
}

/** `ejectable` is the percentage of endpoints that may be ejected; with none there is no outlier detection. */
export function trafficPolicyOf(
  host: GlobalHost,
  localityLbSetting: JsonObject | undefined,
  ejectable: number,
): JsonObject {
  return {
    tls: { mode: 'ISTIO_MUTUAL' },
    loadBalancer: { simple: 'LEAST_REQUEST', warmup: { duration: '45s' }, localityLbSetting },
    connectionPool: connectionPool(host),
    outlierDetection: ejectable > 0 ? outlierDetection(host, ejectable) : undefined,
  };
}

export function policyChanges({ shape, outlierPolicy, connectionConfig }: GlobalHost): FieldChange[] {
  const outliers = [...POLICY, 'outlierDetection'];
  return [
    ...(shape?.entry.target
      ? setBy(shape.policy, ['spec', ...shape.path, 'target'], [...POLICY, 'loadBalancer', 'localityLbSetting'])
      : []),
    ...(shape?.entry.outlier_detection
      ? setBy(shape.policy, ['spec', ...shape.path, 'outlier_detection'], outliers)
      : []),
    ...(outlierPolicy ? setBy(outlierPolicy, ['spec', 'outlier_config'], outliers) : []),
    ...(connectionConfig ? setBy(connectionConfig, ['spec', 'connectionPool'], [...POLICY, 'connectionPool']) : []),
  ];
}

/** A user's settings over the generated ones, less those that Istio would refuse beside them. */
export function withUserPolicy(generated: JsonObject, user: JsonObject): JsonObject {
  const { consistentHash, localityLbSetting, zoneAwareLbSetting, warmupDurationSecs, simple } = objectAt(user, [
    'loadBalancer',
  ]);
  const replaced: [unknown, Path][] = [
    [user.tls, ['tls']],
    [consistentHash, ['loadBalancer', 'simple']],
    [
      consistentHash ?? warmupDurationSecs ?? (simple === 'RANDOM' || simple === 'PASSTHROUGH'),
      ['loadBalancer', 'warmup'],
    ],
    [localityLbSetting ?? zoneAwareLbSetting, ['loadBalancer', 'localityLbSetting']],
  ];
  return mergeDeep(
    replaced.reduce((kept, [by, path]) => (by ? withoutValue(kept, path) : kept), generated),
    user,
  );
}
