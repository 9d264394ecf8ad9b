import { posix } from 'node:path';
import { UserError } from '../../../base/diagnostics.js';
import { type Json, type JsonObject, listAt, objectAt, stringAt, withoutValue } from '../../../base/json.js';
import { parseValues } from '../../../base/yaml/read.js';
import type { KubeObject } from '../../../model/kube/identity.js';
import type { Files } from '../../trees/memory-tree.js';
import type { Workshop } from '../context.js';
import type { OutputDocument } from '../tools/outputs.js';
import { digestOf, ToolFailure, wordsOf } from '../tools/sandbox.js';

const ORIGIN = ['metadata', 'annotations', 'config.kubernetes.io/origin'];
const TRACING = 'originAnnotations';

/** Has each object say which file it came from. */
export function traced(kustomization: JsonObject): JsonObject {
  return {
    ...kustomization,
    buildMetadata: [...listAt(kustomization, ['buildMetadata']).filter((one) => one !== TRACING), TRACING],
  };
}

/** `file` is in the copy. For a generated object it is its kustomization. */
export function untraced(object: KubeObject, root: string): { value: KubeObject; file?: string; isGenerated: boolean } {
  const [origin] = parseValues(stringAt(object, ORIGIN) ?? '') ?? [];
  const [path, configured] = [stringAt(origin, ['path']), stringAt(origin, ['configuredIn'])];
  const bare = withoutValue(object, ORIGIN);
  const hasOthers = Object.keys(objectAt(bare, ORIGIN.slice(0, -1))).length > 0;
  const file = path ?? configured;
  return {
    value: (hasOthers ? bare : withoutValue(bare, ORIGIN.slice(0, -1))) as KubeObject,
    file: file && posix.join(root, file),
    isGenerated: configured !== undefined,
  };
}

/** Flux's `images` are merged into the kustomization's own, by name. */
export function withImages(own: readonly Json[], added: readonly JsonObject[]): Json[] {
  return added.reduce<Json[]>(
    (all, image) => {
      const index = all.findIndex((one) => stringAt(one, ['name']) === image.name);
      if (index < 0) return [...all, image];
      const version = image.newTag || image.digest ? { newTag: image.newTag, digest: image.digest } : {};
      return all.with(index, {
        ...objectAt(all, [index]),
        ...(image.newName && { newName: image.newName }),
        ...version,
      });
    },
    [...own],
  );
}

/** `files` must have been checked, as the restrictor is off. `nameOf` turns the copy's names in a message into the repo's. */
export async function build(
  files: Files,
  root: string,
  { sandbox, outputs }: Workshop,
  nameOf: (text: string) => string,
): Promise<readonly OutputDocument[]> {
  return outputs.remembered([(await sandbox.tool('kustomize')).about, digestOf(files), root], async () => {
    try {
      return outputs.split(
        await sandbox.run('kustomize', files, ['--load-restrictor=LoadRestrictionsNone', `./${root}`]),
      );
    } catch (error) {
      if (!(error instanceof ToolFailure)) throw error;
      // It tries each entry as a file first, and tells of that too, at every level.
      error.message = error.message.replace(
        /accumulating resources: accumulation err='[^\n]*?(must resolve to a file|is a directory)[^\n]*?': recursed accumulation of path '[^']*': /g,
        '',
      );
      throw new UserError(
        `kustomize fails: ${nameOf(wordsOf(error))}`,
        'Correct it. `kustomize build` on the folder shows more.',
      );
    }
  });
}
