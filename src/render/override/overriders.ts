import { UserError } from '../../base/diagnostics.js';
import { child, isObject, listAt, objectAt, type Path, stringAt, valueAt } from '../../base/json.js';
import type { OverridePolicy } from '../../model/fleet.js';
import type { Interpreters } from '../../model/interpreters.js';
import type { KubeObject } from '../../model/kube/identity.js';
import { partsOf } from '../../model/policy-parts.js';
import type { ImageOverrider, ListOverrider, MapOverrider, Overriders } from '../../model/schema/override.js';
import { overrideEmbedded } from './embedded.js';
import { imageNameOf, overrideImage } from './image.js';
import { type Patch, resolvePointer } from './patch.js';
import { patchesOfStored } from './stored.js';

export interface Effect {
  readonly patches: readonly Patch[];
  /** Fields that the user may expect to change, and that Karmada leaves alone. */
  readonly passedOver?: readonly Path[];
}

/** One item of one overrider's list. */
export interface Step {
  /** Below the policy's `spec`. */
  readonly path: Path;
  /** `written` is the object before any override. */
  readonly effectOn: (object: KubeObject, written: KubeObject) => Effect;
}

/** Karmada goes by the kind alone, whatever its group. */
const KINDS_WITH_CONTAINERS = new Set(['Pod', 'ReplicaSet', 'Deployment', 'DaemonSet', 'StatefulSet', 'Job']);

/** Every container, split by whether Karmada's overriders reach it. */
function containersOf(object: KubeObject, interpreters: Interpreters): { reached: Path[]; others: Path[] } {
  const inList = (list: string): Path[] =>
    interpreters
      .podSpecsOf(object)
      .flatMap((spec) => listAt(object, [...spec, list]).map((_, index) => [...spec, list, index]));
  const [main, init] = [inList('containers'), inList('initContainers')];
  return KINDS_WITH_CONTAINERS.has(object.kind)
    ? { reached: main, others: init }
    : { reached: [], others: [...main, ...init] };
}

function stringField(object: KubeObject, pointer: string): [Path, string] {
  const path = resolvePointer(object, pointer, false);
  const text = stringAt(object, path);
  if (text === undefined) throw new UserError(`${pointer} is not a string`, 'Point it at a string, or use plaintext.');
  return [path, text];
}

function imageEffect(
  object: KubeObject,
  written: KubeObject,
  overrider: ImageOverrider,
  isAck: boolean,
  interpreters: Interpreters,
): Effect {
  const replace = ([path, image]: [Path, string]): Patch => ({
    operator: 'replace',
    path,
    value: overrideImage(image, overrider),
  });
  if (overrider.predicate) return { patches: [replace(stringField(object, overrider.predicate.path))] };
  const images = (containers: Path[]): [Path, string][] =>
    containers.flatMap((container): [Path, string][] => {
      const image = stringAt(object, [...container, 'image']);
      return image === undefined ? [] : [[[...container, 'image'], image]];
    });
  const { reached, others } = containersOf(object, interpreters);
  if (overrider.imageName !== undefined) {
    // An earlier step may have moved the image to a mirror.
    const isNamed = (path: Path): boolean =>
      [object, written].some((one) => imageNameOf(stringAt(one, path) ?? '') === overrider.imageName);
    return {
      patches: images([...reached, ...others])
        .filter(([path]) => isNamed(path))
        .map(replace),
    };
  }
  if (isAck) return { patches: images([...reached, ...others]).map(replace) };
  return { patches: images(reached).map(replace), passedOver: images(others).map(([path]) => path) };
}

function listEffect(
  object: KubeObject,
  field: 'command' | 'args',
  { containerName, operator, value = [] }: ListOverrider,
  interpreters: Interpreters,
): Effect {
  const named = (containers: Path[]): Path[] =>
    containers.filter((path) => stringAt(object, [...path, 'name']) === containerName).map((path) => [...path, field]);
  const { reached, others } = containersOf(object, interpreters);
  const patches = named(reached).map((path): Patch => {
    const present = listAt(object, path);
    return {
      operator: 'add',
      path,
      value: operator === 'add' ? [...present, ...value] : present.filter((item) => !value.includes(item as string)),
    };
  });
  return { patches, passedOver: named(others) };
}

function mapEffect(object: KubeObject, field: 'labels' | 'annotations', { operator, value }: MapOverrider): Effect {
  const path = ['metadata', field];
  const present = objectAt(object, path);
  const patches = Object.entries(value)
    .filter(([key]) => operator === 'add' || child(present, key) !== undefined)
    .map(([key, text]): Patch => ({ operator, path: [...path, key], value: text }));
  const needsMap = patches.length > 0 && !isObject(valueAt(object, path));
  return { patches: needsMap ? [{ operator: 'add', path, value }] : patches };
}

/** A rule's steps in Karmada's order, however it is written. */
export function stepsOf(
  overriders: Overriders,
  base: Path,
  { isAck }: OverridePolicy,
  interpreters: Interpreters,
): Step[] {
  const steps = <K extends keyof Overriders>(
    key: K,
    effect: (object: KubeObject, item: NonNullable<Overriders[K]>[number], written: KubeObject) => Effect,
  ): Step[] =>
    partsOf<NonNullable<Overriders[K]>[number]>(overriders[key], [...base, key]).map(({ value, path }) => ({
      path,
      effectOn: (object, written) => effect(object, value, written),
    }));
  return [
    ...steps('imageOverrider', (object, item, written) => imageEffect(object, written, item, isAck, interpreters)),
    ...steps('commandOverrider', (object, item) => listEffect(object, 'command', item, interpreters)),
    ...steps('argsOverrider', (object, item) => listEffect(object, 'args', item, interpreters)),
    ...steps('labelsOverrider', (object, item) => mapEffect(object, 'labels', item)),
    ...steps('annotationsOverrider', (object, item) => mapEffect(object, 'annotations', item)),
    ...steps('fieldOverrider', (object, item) => {
      const [path, text] = stringField(object, item.fieldPath);
      return { patches: [{ operator: 'replace', path, value: overrideEmbedded(text, item) }] };
    }),
    ...steps('plaintext', (object, item) => ({ patches: patchesOfStored(object, item) })),
  ];
}
