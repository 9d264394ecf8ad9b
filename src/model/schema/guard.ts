import { type Static, Type } from '@sinclair/typebox';
import { DnsName, Matching, Maybe, OneOf, Struct, Text, Word } from './common.js';

const Words = Type.Array(Word);
export const Callers = Struct({ users: Maybe(Words), groups: Maybe(Words) });

const ignoreFields = {
  group: Maybe(Text),
  kind: Maybe(Word),
  namespace: Maybe(Word),
  name: Maybe(Word),
  paths: Maybe(Words, 'JSON pointers, in which * is any text. Absent: the whole object, and its deletion.'),
  users: Maybe(Words, 'Absent: everyone.'),
};

const IgnoreRule = Struct(ignoreFields);
export type IgnoreRule = Static<typeof IgnoreRule>;

const Until = Matching({
  pattern: /^\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d))?$/,
  help: 'Write a day, such as 2027-01-31, or a time with its zone, such as 2027-01-31T18:00:00Z.',
});

export const Exceptions = Type.Array(Struct({ ...ignoreFields, until: Until, reason: Word }));

export const GuardSettings = Struct({
  image: Maybe(Word, "With git, renders the guard's own manifests."),
  mode: Maybe(OneOf('enforce', 'warn'), 'Default: enforce.'),
  trusted: Maybe(Callers, "Added to the sync tools' accounts."),
  breakGlass: Maybe(Callers, 'May change anything. Each use is logged and audited.'),
  ignore: Maybe(Type.Array(IgnoreRule)),
  exceptions: Maybe(Exceptions),
  certificate: Maybe(DnsName, "A cert-manager Certificate in the guard's namespace, in place of the guard's own."),
});
export type GuardSettings = Static<typeof GuardSettings>;
