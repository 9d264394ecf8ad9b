import { type Static, Type } from '@sinclair/typebox';
import {
  AnyValue,
  ClusterAffinity,
  LabelMap,
  MapOf,
  Matching,
  Maybe,
  OneOf,
  ResourceSelector,
  Struct,
  Text,
  Texts,
  Word,
} from './common.js';

const Operator = OneOf('add', 'replace', 'remove');
export type Operator = Static<typeof Operator>;

const Pointer = Matching({
  pattern: /^(\/([^~/]|~[01])*)*$/,
  help: 'Write a JSON pointer such as /spec/replicas. Within a key, write "/" as ~1 and "~" as ~0.',
});

const ImageOverrider = Struct({
  predicate: Maybe(Struct({ path: Pointer }), 'The one field that holds the image.'),
  imageName: Maybe(Word, "Only the containers with this image, less tag and digest. It is Fleetmoor's own field."),
  component: OneOf('Registry', 'Repository', 'Tag'),
  operator: Operator,
  value: Maybe(Text),
});
export type ImageOverrider = Static<typeof ImageOverrider>;

const ListOverrider = Struct({ containerName: Word, operator: OneOf('add', 'remove'), value: Maybe(Texts) });
export type ListOverrider = Static<typeof ListOverrider>;

const LabelsOverrider = Struct({ operator: Operator, value: LabelMap });
export type MapOverrider = Static<typeof LabelsOverrider>;

const InnerPatches = Type.Array(Struct({ subPath: Pointer, operator: Operator, value: Maybe(AnyValue) }));
const FieldOverrider = Struct({ fieldPath: Pointer, json: Maybe(InnerPatches), yaml: Maybe(InnerPatches) });
export type FieldOverrider = Static<typeof FieldOverrider>;

const PlaintextOverrider = Struct({ path: Pointer, operator: Operator, value: Maybe(AnyValue) });
export type PlaintextOverrider = Static<typeof PlaintextOverrider>;

const Overriders = Struct(
  {
    imageOverrider: Maybe(Type.Array(ImageOverrider)),
    commandOverrider: Maybe(Type.Array(ListOverrider)),
    argsOverrider: Maybe(Type.Array(ListOverrider)),
    labelsOverrider: Maybe(Type.Array(LabelsOverrider)),
    annotationsOverrider: Maybe(Type.Array(Struct({ operator: Operator, value: MapOf(Text) }))),
    fieldOverrider: Maybe(Type.Array(FieldOverrider), 'Patches JSON or YAML that is held in a string.'),
    plaintext: Maybe(Type.Array(PlaintextOverrider), 'JSON Patch. Runs last in a rule.'),
  },
  'Overriders',
);
export type Overriders = Static<typeof Overriders>;

export const OverrideSpec = Struct({
  resourceSelectors: Maybe(Type.Array(ResourceSelector)),
  overrideRules: Maybe(Type.Array(Struct({ targetCluster: Maybe(ClusterAffinity), overriders: Overriders }))),
  targetCluster: Maybe(ClusterAffinity),
  overriders: Maybe(Overriders),
});
export type OverrideSpec = Static<typeof OverrideSpec>;
