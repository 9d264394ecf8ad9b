import { posix } from 'node:path';
import { isSameJson, type JsonObject, listAt, objectAt, stringAt, valueAt } from '../../../base/json.js';
import { RELEASE_OPTIONS } from '../../../model/flux.js';
import { globPattern } from '../../../render/expand/artifacts.js';
import { kustomizationsIn, scanFolder } from '../../../render/expand/kustomize/scan.js';
import { cleanPath } from '../../../render/expand/sources.js';
import { isWithin, joinPath } from '../../../render/trees/tree.js';
import { rootObject } from '../plan.js';
import { OWN_FOLDER, type Survey } from '../survey.js';
import type { Conversion, Origin } from './conversion.js';
import { Unconvertible } from './fill.js';

export const OVERLAYS = 'overlays';
const IN_FLUX = ['namePrefix', 'nameSuffix', 'patches', 'components', 'images', 'namespace'];
const IN_OVERLAY = ['commonLabels', 'commonAnnotations', 'replicas'];
const HARMLESS = ['version', 'forceCommonLabels', 'forceCommonAnnotations'];

/** From the form of `kustomize edit set image`. */
function imageOf(text: string): JsonObject {
  const [, from, name = '', newTag, digest] = /^(?:([^=]+)=)?(.*?)(?::([^:/@]+))?(?:@(.+))?$/.exec(text) ?? [];
  return { name: from ?? name, newName: from === undefined || from === name ? undefined : name, newTag, digest };
}

/** The files that Argo CD takes from a folder with no kustomization, from the repo's root. */
function manifestsIn(folder: string, source: JsonObject, { paths, documents }: Survey): string[] {
  const [include, exclude] = ['include', 'exclude']
    .map((key) => stringAt(source, ['directory', key]))
    .map((glob) => glob && globPattern(glob.replace(/\*+/g, '{**}')));
  const taken = paths.filter((path) => {
    const name = folder ? path.slice(folder.length + 1) : path;
    const isDeep = name.includes('/') && valueAt(source, ['directory', 'recurse']) !== true;
    return isWithin(path, folder) && !isDeep && (!include || include.test(name)) && !(exclude && exclude.test(name));
  });
  if (taken.some((path) => path.endsWith('.jsonnet'))) throw new Unconvertible('it is written in Jsonnet');
  const withObjects = new Set(documents.map(({ file }) => file));
  return taken.filter((path) => withObjects.has(path));
}

export function fromFolderSource(
  { source, namespace, folder, sourceRef, createsNamespace }: Origin,
  survey: Survey,
): Conversion {
  const settings = objectAt(source, ['kustomize']);
  const unknown = Object.keys(settings).find((key) => ![...IN_FLUX, ...IN_OVERLAY, ...HARMLESS].includes(key));
  if (unknown) throw new Unconvertible(`it has kustomize.${unknown}`);
  const images = listAt(settings, ['images']).map((image) => imageOf(stringAt(image, []) ?? ''));
  const edits: JsonObject = {
    ...Object.fromEntries([...IN_FLUX, ...IN_OVERLAY].map((key) => [key, settings[key]])),
    images: images.length > 0 ? images : undefined,
  };
  const { namespace: targetNamespace, commonLabels, commonAnnotations, replicas, ...alike } = edits;
  const annotations = {
    [RELEASE_OPTIONS.defaultNamespace]: namespace,
    [RELEASE_OPTIONS.createNamespace]: createsNamespace ? 'true' : undefined,
  };
  const direct: Conversion['release'] = (name) =>
    rootObject(
      name,
      cleanPath(stringAt(source, ['path']) ?? ''),
      { ...alike, targetNamespace, sourceRef },
      annotations,
    );
  const needsOverlay = [commonLabels, commonAnnotations, replicas].some(Boolean);
  if (folder === undefined) {
    if (needsOverlay || source.directory)
      throw new Unconvertible('it has options for a folder of another repo that Flux has not');
    return { release: direct, build: { tool: 'none', why: 'its files are in another repo' } };
  }

  const isKustomized = kustomizationsIn(survey.tree, folder).length > 0;
  const resources = isKustomized ? [folder] : manifestsIn(folder, source, survey);
  const fromRoot = {
    ...edits,
    components:
      edits.components && listAt(edits, ['components']).map((one) => posix.join(folder, stringAt(one, []) ?? '')),
  };
  const build = { tool: 'kustomize', resources, edits: fromRoot } as const;
  const byFlux = isKustomized
    ? resources
    : scanFolder(survey.tree, folder).map((name) => joinPath(folder, name.slice(2)));
  if (!needsOverlay && isSameJson(byFlux.toSorted(), resources.toSorted())) return { release: direct, build };
  const up = (paths: readonly string[]): string[] => paths.map((path) => posix.join('../../..', path));
  return {
    release: (name) => rootObject(name, `${OWN_FOLDER}/${OVERLAYS}/${name}`, {}, annotations),
    overlay: {
      ...fromRoot,
      resources: up(resources),
      components: fromRoot.components && up(fromRoot.components),
    },
    build,
  };
}
