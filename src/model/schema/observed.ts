import { type Static, Type } from '@sinclair/typebox';
import { Count, Flag, MapOf, Matching, Maybe, OneOf, ResourceList, Struct, Text, Texts } from './common.js';
import { PeerMetadata } from './mesh.js';

const Time = Matching({
  pattern: /^\d{4}-(0\d|1[0-2])-[0-3]\dT[0-2]\d:[0-5]\d:[0-5]\dZ$/,
  help: 'Write it like 2026-01-31T12:00:00Z.',
});

const Outage = Struct({
  reason: OneOf('unreachable', 'not-ready'),
  since: Time,
  lastedSeconds: Maybe(Count, 'The longest toleration or grace period that has run out.'),
  replaced: Maybe(Flag, 'All that has moved away is healthy where it is now.'),
});
export type Outage = Static<typeof Outage>;

const Trouble = Struct({
  unhealthySince: Time,
  evictedAt: Maybe(Time),
  purged: Maybe(Flag, 'The wait of a graceful eviction is over.'),
  manifest: Maybe(Text, 'A hash of the manifest that was evicted. Another manifest is let back in.'),
});
export type Trouble = Static<typeof Trouble>;

const ObservedCluster = Struct({
  free: Maybe(ResourceList, "What the nodes can allocate, less the requests of pods that are not the fleet's."),
  lacks: Maybe(Texts, "Those of the fleet's kinds that the cluster does not serve."),
  outage: Maybe(Outage),
  workloads: Maybe(MapOf(Trouble)),
});
export type ObservedCluster = Static<typeof ObservedCluster>;

export const ObservedSpec = Struct({
  format: Type.Integer({ minimum: 1 }),
  clusters: Maybe(MapOf(ObservedCluster)),
  peers: Maybe(MapOf(PeerMetadata)),
});
export type ObservedSpec = Static<typeof ObservedSpec>;
