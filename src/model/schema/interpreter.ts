import { type Static, Type } from '@sinclair/typebox';
import { Flag, MapOf, Matching, Maybe, Struct, Text, Word } from './common.js';

const Field = Matching({
  pattern: /^(\/([^~/]|~[01])+)+$/,
  help: 'Write a JSON pointer such as /spec/replicas. A step of * stands for every item of a list.',
});

const Part = Struct({
  count: Maybe(Field, 'How many pods it has. Default: 1.'),
  orQuotient: Maybe(Struct({ of: Field, by: Field }), 'The count where that field is absent, rounded up.'),
  requests: Maybe(MapOf(Field), 'For a part without a pod template: where it asks for cpu, memory and so on.'),
});
export type Part = Static<typeof Part>;

const Dependency = Struct({
  group: Maybe(Text, 'Default: the core group.'),
  kind: Word,
  name: Type.String({ ...Field, description: 'Skipped where a `kind` beside it names another kind.' }),
  prefix: Maybe(Text, 'Put before the name.'),
  label: Maybe(Word, 'The name is the value of this label, on any number of objects.'),
  optional: Maybe(Flag, '`check` does not miss it.'),
});
export type DependencyRule = Static<typeof Dependency>;

export const InterpreterSpec = Struct({
  target: Struct({ group: Maybe(Text, 'Default: the core group.'), kind: Word }),
  replicas: Maybe(Field, 'The count that a Divided policy shares out. Several keep their proportions.'),
  parts: Maybe(Type.Array(Part), 'Pods that count as replicas too, and that every copy runs.'),
  podSpec: Maybe(Field, 'Default: each map named `spec` that has `containers`.'),
  dependencies: Maybe(Type.Array(Dependency), 'What follows it under propagateDeps, beside what its pods name.'),
  watched: Maybe(Flag, "Its status is like a Deployment's, so `status` and failover can judge its health."),
});
export type InterpreterSpec = Static<typeof InterpreterSpec>;
