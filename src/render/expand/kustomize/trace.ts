import { memoize } from '../../../base/collections.js';
import { Diagnostics, type Location } from '../../../base/diagnostics.js';
import { child, isSameJson, type Json, listAt, type Path, stringAt, toJsonText, valueAt } from '../../../base/json.js';
import type { YamlDocument } from '../../../base/origin.js';
import { readYaml } from '../../../base/yaml/read.js';
import { plainSource } from '../../../base/yaml/source-text.js';
import type { KubeObject } from '../../../model/kube/identity.js';
import type { Gatherer } from './gather.js';

/** The fields of a kustomization that may have set a field, by that field's name. */
const SETTERS: Readonly<Record<string, readonly string[]>> = {
  image: ['images'],
  replicas: ['replicas'],
  namespace: ['namespace'],
};
const PATCHES = ['patches', 'patchesStrategicMerge', 'patchesJson6902', 'replacements'];

/** The same field in a patch or a manifest, where a named item may stand elsewhere in its list. */
function pathIn(other: Json, object: Json, path: Path): Path {
  return path.reduce<Path>((found, step, depth) => {
    const name = typeof step === 'number' ? stringAt(object, [...path.slice(0, depth + 1), 'name']) : undefined;
    return [
      ...found,
      name === undefined ? step : listAt(other, found).findIndex((item) => child(item, 'name') === name),
    ];
  }, []);
}

/** kustomize says only which file an object came from. A field's line is found by looking for its value. */
export class Tracer {
  readonly documentsIn = memoize((copied: string | undefined): YamlDocument[] => {
    const [file, bytes] = [this.gathered.repoFiles.get(copied ?? ''), this.gathered.files.get(copied ?? '')];
    return file && bytes ? readYaml(plainSource(file, Buffer.from(bytes).toString()), new Diagnostics()) : [];
  });

  constructor(private readonly gathered: Pick<Gatherer, 'files' | 'repoFiles' | 'patches' | 'kustomizations'>) {}

  /** A prefix, a suffix or a hash may have been added to its name. */
  manifestOf(object: KubeObject, copied: string | undefined): YamlDocument | undefined {
    const nameOf = ({ value }: YamlDocument): string => stringAt(value, ['metadata', 'name']) ?? '\0';
    return this.documentsIn(copied)
      .filter((one) => child(one.value, 'kind') === object.kind && object.metadata.name.includes(nameOf(one)))
      .sort((a, b) => nameOf(b).length - nameOf(a).length)[0];
  }

  /** Undefined for an object from outside the repo that nothing in it has changed. */
  locate(object: KubeObject, copied: string | undefined, path: Path): Location | undefined {
    const manifest = this.manifestOf(object, copied);
    const value = path.length > 0 ? valueAt(object, path) : undefined;
    if (value !== undefined) {
      const patches = this.gathered.patches.toReversed().flatMap((patch) => this.manifestOf(object, patch) ?? []);
      const writer = [...patches, ...(manifest ? [manifest] : [])].find((one) =>
        isSameJson(valueAt(one.value, pathIn(one.value, object, path)), value),
      );
      if (writer) return writer.locate(pathIn(writer.value, object, path));
      const keys = typeof value === 'object' ? [] : [...(SETTERS[String(path.at(-1))] ?? []), ...PATCHES];
      for (const key of keys) {
        const setter = this.gathered.kustomizations.findLast(
          (one) =>
            child(one.value, key) &&
            JSON.stringify(child(one.value, key)).includes(toJsonText(value).replace(/.*[:@]|"/g, '')),
        );
        if (setter) return setter.locate([key]);
      }
    }
    return manifest?.locate(pathIn(manifest.value, object, path));
  }
}
