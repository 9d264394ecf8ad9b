import { type Static, Type } from '@sinclair/typebox';
import { AnyValue, Duration, Flag, MapOf, Maybe, Struct, Text, Word } from './common.js';

const Amount = Type.Integer({ minimum: 0, maximum: 2 ** 31 - 1 });
const Selector = MapOf(Text);

const OutlierValues = Struct({
  base_ejection_time: Maybe(Amount, 'Seconds. Default: 3.'),
  consecutive_gateway_errors: Maybe(Amount, 'Default: 5, or 2 failed connections.'),
  interval: Maybe(Amount, 'Seconds. Default: 1.'),
});
export type OutlierValues = Static<typeof OutlierValues>;

const Balancing = Type.Unsafe<0 | 1 | 'TOPOLOGY' | 'FAILOVER'>({
  type: ['integer', 'string'],
  enum: [0, 1, 'TOPOLOGY', 'FAILOVER'],
});

const TrafficEntry = Struct({
  dnsPrefix: Maybe(Text, '"default" shapes the service\'s own host. Any other adds a host.'),
  dns: Maybe(Text, 'The older form: a whole host.'),
  lbType: Maybe(Balancing, '0 or TOPOLOGY: the nearest region. 1 or FAILOVER: by the targets.'),
  lbtype: Maybe(Balancing, 'The older spelling of lbType.'),
  target: Maybe(Type.Array(Struct({ region: Word, weight: Maybe(Type.Integer({ minimum: 0, maximum: 100 })) }))),
  outlier_detection: Maybe(OutlierValues),
});
export type TrafficEntry = Static<typeof TrafficEntry>;

export const TrafficPolicySpec = Struct({ selector: Maybe(Selector), policy: Maybe(Type.Array(TrafficEntry)) });
export type TrafficPolicySpec = Static<typeof TrafficPolicySpec>;

export const DependencySpec = Struct({
  source: Type.String({ minLength: 1, description: 'The calling identity, or * for every mesh cluster.' }),
  destinations: Maybe(Type.Array(Word), 'The identities that it calls, or * for all.'),
  identityLabel: Maybe(Text),
});
export type DependencySpec = Static<typeof DependencySpec>;

export const OutlierSpec = Struct({ selector: Maybe(Selector), outlier_config: OutlierValues });
export type OutlierSpec = Static<typeof OutlierSpec>;

export const ConnectionSpec = Struct({
  connectionPool: Maybe(
    Struct({
      http: Maybe(
        Struct({
          http2MaxRequests: Maybe(Amount),
          maxRequestsPerConnection: Maybe(Amount),
          idleTimeout: Maybe(Duration),
          http1MaxPendingRequests: Maybe(Amount),
          maxRetries: Maybe(Amount),
          h2UpgradePolicy: Maybe(AnyValue),
          useClientProtocol: Maybe(Flag),
        }),
      ),
      tcp: Maybe(
        Struct({
          maxConnectionDuration: Maybe(Duration),
          maxConnections: Maybe(Amount),
          connectTimeout: Maybe(Text),
          tcpKeepalive: Maybe(Struct({ probes: Maybe(Amount), time: Maybe(Text), interval: Maybe(Text) })),
        }),
      ),
    }),
  ),
  tunnel: Maybe(Struct({ protocol: Maybe(Text), targetHost: Maybe(Text), targetPort: Maybe(Amount) })),
});
export type ConnectionSpec = Static<typeof ConnectionSpec>;
