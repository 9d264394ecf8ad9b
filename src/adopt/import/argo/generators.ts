import { posix } from 'node:path';
import { unique } from '../../../base/collections.js';
import {
  child,
  isObject,
  type Json,
  type JsonObject,
  listAt,
  mergeDeep,
  objectAt,
  stringAt,
  toJsonText,
  valueAt,
} from '../../../base/json.js';
import { normalizeText } from '../../../base/text.js';
import { parseValues } from '../../../base/yaml/read.js';
import type { KubeObject, Labels } from '../../../model/kube/identity.js';
import { matchesLabels } from '../../../model/selectors.js';
import { globPattern } from '../../../render/expand/artifacts.js';
import { readText } from '../../../render/trees/text.js';
import { isWithin, splitPath } from '../../../render/trees/tree.js';
import { OWN_FOLDER, type Survey } from '../survey.js';
import { type ArgoCluster, IN_CLUSTER } from './clusters.js';
import { fill, normalized, parameterAt, Unconvertible } from './fill.js';

export interface Surroundings {
  readonly survey: Survey;
  /** Those that Argo CD has a Secret for. */
  readonly clusters: readonly ArgoCluster[];
  readonly isOwnRepo: (url: string) => boolean;
}

type Generate = (settings: Json, around: Surroundings, isGo: boolean) => JsonObject[];

const withValues = (settings: Json, parameters: JsonObject, isGo: boolean): JsonObject => ({
  ...parameters,
  values: fill(objectAt(settings, ['values']), parameters, isGo),
});

const fromList: Generate = (settings) => {
  const written = parseValues(stringAt(settings, ['elementsYaml']) ?? '');
  return [...listAt(settings, ['elements']), ...listAt(written?.[0], [])].filter(isObject);
};

const fromClusters: Generate = (settings, { clusters }, isGo) => {
  if (clusters.length === 0)
    throw new Unconvertible('it needs the clusters and their labels, which Argo CD keeps outside Git: give --clusters');
  if (child(settings, 'flatList')) throw new Unconvertible('it has flatList');
  const selector = objectAt(settings, ['selector']);
  const hasOwn =
    Object.keys(selector).length > 0 ||
    clusters.some(({ server, isDeclared }) => isDeclared ?? server === IN_CLUSTER.server);
  return [...clusters, ...(hasOwn ? [] : [IN_CLUSTER])]
    .filter(({ labels }) => matchesLabels(selector, labels))
    .map(({ name, server, labels, annotations }) =>
      withValues(
        settings,
        { name, nameNormalized: normalized(name), server, project: '', metadata: { labels, annotations } },
        isGo,
      ),
    );
};

function pathParameters(folder: string, file?: string): JsonObject {
  const basename = posix.basename(folder);
  const ofFile = file === undefined ? {} : { filename: file, filenameNormalized: normalized(file) };
  return {
    path: {
      path: folder || '.',
      basename,
      basenameNormalized: normalized(basename),
      segments: folder.split('/'),
      ...ofFile,
    },
  };
}

const fromGit: Generate = (settings, { survey, isOwnRepo }, isGo) => {
  if (!isOwnRepo(stringAt(settings, ['repoURL']) ?? ''))
    throw new Unconvertible('its Git generator reads another repo');
  const paths = survey.paths.filter((path) => !isWithin(path, OWN_FOLDER));
  const picked = (key: string, candidates: readonly string[], toGlob: (pattern: string) => string): string[] => {
    const matches = (path: string, excludes: boolean): boolean =>
      listAt(settings, [key]).some(
        (one) =>
          (child(one, 'exclude') === true) === excludes &&
          globPattern(toGlob(stringAt(one, ['path']) ?? '')).test(path),
      );
    return candidates.filter((path) => matches(path, false) && !matches(path, true));
  };
  const folders = unique(
    paths.flatMap((path) =>
      path
        .split('/')
        .slice(0, -1)
        .map((_, depth, all) => all.slice(0, depth + 1).join('/')),
    ),
  );
  const prefix = stringAt(settings, ['pathParamPrefix']);
  const placed = (parameters: JsonObject): JsonObject => (prefix ? { [prefix]: parameters } : parameters);
  // In a pattern for files, Argo CD's "*" crosses folders, as Git's does. In one for folders, not even "**" does.
  const ofFiles = picked('files', paths, (pattern) => pattern.replace(/\*+/g, '{**}')).flatMap((path) => {
    const [content] = parseValues(normalizeText(readText(survey.tree, path))) ?? [];
    return (Array.isArray(content) ? content : [content]).map((one) => ({
      ...objectAt(one, []),
      ...placed(pathParameters(...splitPath(path))),
    }));
  });
  const ofFolders = picked('directories', folders, (pattern) => pattern.replace(/\*+/g, '*')).map((folder) =>
    placed(pathParameters(folder)),
  );
  return [...ofFolders, ...ofFiles].map((parameters) => withValues(settings, parameters, isGo));
};

const fromMatrix: Generate = (settings, around, isGo) => {
  const [first = null, second = null] = listAt(settings, ['generators']);
  return parametersOf(first, around, isGo).flatMap((outer) =>
    parametersOf(fill(second, outer, isGo, true), around, isGo).map((inner) => mergeDeep(inner, outer)),
  );
};

const fromMerge: Generate = (settings, around, isGo) => {
  const keyOf = (parameters: JsonObject): string =>
    toJsonText(listAt(settings, ['mergeKeys']).map((key) => parameterAt(parameters, stringAt(key, []) ?? '') ?? null));
  const [base = [], ...others] = listAt(settings, ['generators']).map((one) => parametersOf(one, around, isGo));
  return base.map((parameters) =>
    others
      .flat()
      .filter((other) => keyOf(other) === keyOf(parameters))
      .reduce(mergeDeep, parameters),
  );
};

const GENERATORS: Readonly<Record<string, Generate>> = {
  list: fromList,
  clusters: fromClusters,
  git: fromGit,
  matrix: fromMatrix,
  merge: fromMerge,
};

function parametersOf(generator: Json, around: Surroundings, isGo: boolean): JsonObject[] {
  const type = Object.keys(objectAt(generator, [])).find((key) => key !== 'selector') ?? '';
  const generate = Object.hasOwn(GENERATORS, type) ? GENERATORS[type] : undefined;
  if (!generate) throw new Unconvertible(`its ${type} generator asks something outside Git`);
  if (valueAt(generator, [type, 'template', 'spec'])) throw new Unconvertible('a generator has a template of its own');
  const selector = objectAt(generator, ['selector']);
  const keys = [
    ...Object.keys(objectAt(selector, ['matchLabels'])),
    ...listAt(selector, ['matchExpressions']).map((one) => stringAt(one, ['key']) ?? ''),
  ];
  const labelsOf = (parameters: JsonObject): Labels =>
    Object.fromEntries(
      keys.flatMap((key) =>
        [parameterAt(parameters, key)].flatMap((value) =>
          value === undefined ? [] : [[key, toJsonText(value).replace(/^"|"$/g, '')]],
        ),
      ),
    );
  return generate(child(generator, type) ?? {}, around, isGo).filter((parameters) =>
    matchesLabels(selector, labelsOf(parameters)),
  );
}

export function applicationsOf(set: KubeObject, around: Surroundings): KubeObject[] {
  if (valueAt(set, ['spec', 'templatePatch'])) throw new Unconvertible('it has a templatePatch');
  const isGo = valueAt(set, ['spec', 'goTemplate']) === true;
  return listAt(set, ['spec', 'generators'])
    .flatMap((generator) => parametersOf(generator, around, isGo))
    .map((parameters) => fill(objectAt(set, ['spec', 'template']), parameters, isGo))
    .map((filled) => ({
      ...filled,
      apiVersion: set.apiVersion,
      kind: 'Application',
      metadata: { name: stringAt(filled, ['metadata', 'name']) ?? '', namespace: set.metadata.namespace },
    }));
}
