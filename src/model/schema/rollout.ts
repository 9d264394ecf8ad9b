import { type Static, Type } from '@sinclair/typebox';
import {
  ClusterAffinity,
  Count,
  DnsLabel,
  Duration,
  Flag,
  MapOf,
  Matching,
  Maybe,
  OneOf,
  Struct,
  Text,
  Texts,
} from './common.js';
import { Callers, Exceptions } from './guard.js';
import { ObservedSpec } from './observed.js';

const CountOrPercent = Type.Unsafe<string | number>({
  ...Matching({ pattern: /^(100|\d\d?)%$/, help: 'Write a whole number without quotes, or a percentage such as 10%.' }),
  type: ['string', 'integer'],
  minimum: 0,
});

const WaveSettings = Struct({
  name: DnsLabel,
  clusters: Maybe(
    ClusterAffinity,
    'A cluster is in the first wave that matches. The last has none, and takes the rest.',
  ),
  soak: Maybe(Duration, 'How long its clusters must stay good before the next step.'),
  approval: Maybe(Flag, 'It waits for `fleetmoor rollout approve`.'),
  maxUnreachable: Maybe(CountOrPercent, 'How many of its clusters may give no answer. Default: 0.'),
});

export const RolloutSettings = Struct({
  waves: Type.Array(WaveSettings, { minItems: 1 }),
  timeout: Maybe(Duration, 'A gate that stays bad for this long fails. Default: 30m.'),
  onFailure: Maybe(OneOf('halt', 'abort'), 'Default: halt.'),
});
export type RolloutSettings = Static<typeof RolloutSettings>;

// The rest is rollout.json.

const Commit = Matching({ pattern: /^([0-9a-f]{40}|[0-9a-f]{64})$/, help: 'Give a whole commit id.' });
const Time = Matching({ pattern: /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/, help: 'Give a time in UTC.' });
const Pass = OneOf('make', 'route', 'prune');

const Position = Struct({
  commit: Commit,
  pass: Maybe(Pass, 'Absent: the cluster is at `from`.'),
  wave: Maybe(DnsLabel),
  gated: Maybe(Flag, 'This rollout has changed it, so the gate looks at it.'),
});
export type Position = Static<typeof Position>;

const UrgentInputs = Struct({
  observed: Maybe(ObservedSpec),
  guard: Maybe(Struct({ exceptions: Maybe(Exceptions), breakGlass: Maybe(Callers) })),
});
export type UrgentInputs = Static<typeof UrgentInputs>;

const Stop = Struct({
  action: OneOf('halt', 'abort'),
  by: Maybe(Text, 'Absent: the gate.'),
  reason: Text,
  commit: Maybe(Commit, 'The one that was being rolled out.'),
});
export type Stop = Static<typeof Stop>;

export const RolloutState = Struct({
  format: Type.Integer({ minimum: 1 }),
  from: Commit,
  to: Maybe(Commit),
  step: Maybe(
    Struct({
      pass: Pass,
      wave: Maybe(DnsLabel, 'Absent: a step back, of all waves at once.'),
      clusters: Texts,
      soakSeconds: Maybe(Count),
    }),
    'The last that was taken.',
  ),
  ahead: Maybe(Type.Array(Struct({ pass: Pass, wave: DnsLabel, needsApproval: Maybe(Flag) }))),
  movedAt: Maybe(Time, 'Of the last step or stop.'),
  goodSince: Maybe(Time),
  badSince: Maybe(Time),
  waitingFor: Maybe(Texts, 'What the gate saw at its last look.'),
  approvals: Maybe(Type.Array(Struct({ wave: DnsLabel, by: Text }))),
  stop: Maybe(Stop),
  hotfixes: Maybe(Type.Array(Commit)),
  urgent: Commit,
  urgentInputs: UrgentInputs,
  known: Maybe(MapOf(Texts), 'By cluster, the objects that had a fault before it left `from`.'),
  clusters: MapOf(Position),
});
export type RolloutState = Static<typeof RolloutState>;
