import { parseDuration } from '../../../base/duration.js';
import { type JsonObject, mergeDeep, objectAt, type Path, withoutValue } from '../../../base/json.js';
import type { FieldChange } from '../../../model/fleet.js';
import { setBy } from '../additions.js';
import type { GlobalHost } from './hosts.js';

const POLICY = ['spec', 'trafficPolicy'];

/** Three round trips across the world and one lost packet, since it covers the TLS handshake too. */
const CONNECT_TIMEOUT = '2s';

/** A connection that fails says more about a region than a 503 from its application does. */
const CONNECT_FAILURES = { splitExternalLocalOriginErrors: true, consecutiveLocalOriginFailures: 2 };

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
    tcp: {
      connectTimeout: seconds(tcp?.connectTimeout) ?? CONNECT_TIMEOUT,
      maxConnectionDuration: seconds(tcp?.maxConnectionDuration),
    },
  };
}

function outlierDetection({ outlierPolicy, shape }: GlobalHost, maxEjectionPercent: number): JsonObject {
  const values = outlierPolicy?.spec.outlier_config ?? shape?.entry.outlier_detection;
  return {
    // Envoy multiplies it by the number of ejections in a row, so a short one brings traffic back soon.
    baseEjectionTime: `${values?.base_ejection_time || 3}s`,
    consecutiveGatewayErrors: values?.consecutive_gateway_errors || 5,
    ...(!values?.consecutive_gateway_errors && CONNECT_FAILURES),
    // Left out, Istio would take 5.
    consecutive5xxErrors: 0,
    interval: `${values?.interval || 1}s`,
    // With every endpoint ejected, all are tried, so the first that is back serves at once.
    minHealthPercent: 1,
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

/** A user's settings over the generated ones, less those that Istio would refuse beside them or that would undercut them. */
export function withUserPolicy(generated: JsonObject, user: JsonObject): JsonObject {
  const { consistentHash, localityLbSetting, zoneAwareLbSetting, warmupDurationSecs, simple } = objectAt(user, [
    'loadBalancer',
  ]);
  const { consecutiveGatewayErrors, consecutive5xxErrors, consecutiveErrors } = objectAt(user, ['outlierDetection']);
  const countsErrors = [consecutiveGatewayErrors, consecutive5xxErrors, consecutiveErrors].some(
    (one) => one !== undefined,
  );
  const replaced: [unknown, Path][] = [
    ...Object.keys(CONNECT_FAILURES).map((key): [unknown, Path] => [countsErrors, ['outlierDetection', key]]),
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
