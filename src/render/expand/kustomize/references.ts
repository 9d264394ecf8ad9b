import { isObject, type Json, type Path } from '../../../base/json.js';

// No flag keeps kustomize offline or inside a folder. So every field that makes it load something is known here.

export type Role =
  /** A manifest, or a folder with a kustomization. */
  | 'resource'
  /** A patch, as a file. */
  | 'patch'
  /** A patch, as a file or written out. */
  | 'patchOrText'
  /** Any other YAML or JSON. */
  | 'settings'
  /** A generator's file, perhaps with "key=" before it. */
  | 'data'
  | 'env'
  /** A plugin's configuration: a file, a folder of such, or written out. */
  | 'plugin';

type Fields = Readonly<Record<string, Role>>;

const GENERATED: Fields = { 'files.*': 'data', 'envs.*': 'env', env: 'env' };
const below = (prefix: string): Fields =>
  Object.fromEntries(Object.entries(GENERATED).map(([path, role]) => [`${prefix}.*.${path}`, role]));

/** In the order in which they take effect. `*` is each item of a list. */
export const OF_KUSTOMIZATION: Fields = {
  'resources.*': 'resource',
  'bases.*': 'resource',
  'crds.*': 'settings',
  'configurations.*': 'settings',
  'openapi.path': 'settings',
  ...below('configMapGenerator'),
  ...below('secretGenerator'),
  'generators.*': 'plugin',
  'components.*': 'resource',
  'patchesStrategicMerge.*': 'patchOrText',
  'patches.*.path': 'patch',
  'patchesJson6902.*.path': 'patch',
  'replacements.*.path': 'settings',
  'transformers.*': 'plugin',
  'validators.*': 'plugin',
};

const LOAD_NOTHING =
  'apiVersion kind metadata namePrefix nameSuffix namespace commonLabels labels commonAnnotations images imageTags replicas vars sortOptions generatorOptions buildMetadata helmGlobals helmCharts';

export const KUSTOMIZATION_KEYS = [
  ...new Set([...LOAD_NOTHING.split(' '), ...Object.keys(OF_KUSTOMIZATION).map((path) => path.replace(/\..*/, ''))]),
];

/** kustomize's own plugins, less the one that runs Helm. */
export const OF_PLUGIN: Readonly<Record<string, Fields>> = {
  ...Object.fromEntries(
    'Annotations Hash ImageTag Label Namespace Prefix PrefixSuffix ReplicaCount SortOrder Suffix'
      .split(' ')
      .map((name) => [`${name}Transformer`, {}]),
  ),
  IAMPolicyGenerator: {},
  ConfigMapGenerator: GENERATED,
  SecretGenerator: GENERATED,
  PatchTransformer: { path: 'patch' },
  PatchJson6902Transformer: { path: 'patch' },
  PatchStrategicMergeTransformer: { 'paths.*': 'patchOrText' },
  ReplacementTransformer: { 'replacements.*.path': 'settings' },
  ValueAddTransformer: { targetFilePath: 'settings' },
};

/** Go matches a key to a field in any case, by Unicode's rules. */
export const folded = (key: string): string => key.toUpperCase().toLowerCase();

function pathsAt(value: Json | undefined, [step, ...rest]: readonly string[], path: Path): Path[] {
  if (step === undefined) return value === null || value === '' ? [] : [path];
  if (Array.isArray(value))
    return step === '*' ? value.flatMap((item, index) => pathsAt(item, rest, [...path, index])) : [];
  return Object.entries(isObject(value) ? value : {}).flatMap(([key, inner]) =>
    folded(key) === folded(step) ? pathsAt(inner, rest, [...path, key]) : [],
  );
}

export function referencesIn(value: Json, fields: Fields): { path: Path; role: Role }[] {
  return Object.entries(fields).flatMap(([pattern, role]) =>
    pathsAt(value, pattern.split('.'), []).map((path) => ({ path, role })),
  );
}

/** kustomize writes such a key out bare and reads it again as a merge, which could bring in a field that was not checked. */
export function hasMergeKey(value: Json | undefined): boolean {
  return (
    typeof value === 'object' &&
    value !== null &&
    (Object.hasOwn(value, '<<') || Object.values(value).some(hasMergeKey))
  );
}
