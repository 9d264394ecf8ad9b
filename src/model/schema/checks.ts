import { type Static, Type } from '@sinclair/typebox';
import { AnyMap, ClusterAffinity, MapOf, Matching, Maybe, OneOf, ResourceSelector, Struct, Word } from './common.js';

const Severity = OneOf('error', 'warning', 'off');
export type Severity = Static<typeof Severity>;

const Waiver = Struct({
  rule: Word,
  kind: Word,
  namespace: Maybe(Word),
  name: Word,
  cluster: Maybe(Word, 'Absent: every cluster.'),
  reason: Type.String({ pattern: '\\S', patternErrorMessage: 'Say why the rule does not hold for this object.' }),
});
export type Waiver = Static<typeof Waiver>;

export const CheckSettings = Struct({
  severity: Maybe(MapOf(Severity), 'By the id of a rule.'),
  waivers: Maybe(Type.Array(Waiver)),
  resilience: Maybe(
    Type.Array(
      Struct({
        services: Maybe(Type.Array(Word, { minItems: 1 }), 'Identities. Absent: all.'),
        survive: OneOf('cluster', 'zone', 'region', 'provider'),
      }),
    ),
    'Promises that services survive the loss of any one such place.',
  ),
});

export const CheckRuleSpec = Struct({
  resourceSelectors: Type.Array(ResourceSelector, { minItems: 1 }),
  targetCluster: Maybe(ClusterAffinity, 'Absent: every cluster.'),
  fromKubernetes: Maybe(
    Matching({ pattern: /^1\.\d+$/, help: 'Write it in quotes, like "1.32".' }),
    'Not in a cluster whose status.kubernetesVersion is older.',
  ),
  schema: Type.Unsafe<Static<typeof AnyMap>>({
    ...AnyMap,
    description: 'A JSON Schema that each selected object must match.',
  }),
  message: Word,
  remedy: Maybe(Word),
  severity: Maybe(Severity, 'Default: error.'),
});
export type CheckRuleSpec = Static<typeof CheckRuleSpec>;
