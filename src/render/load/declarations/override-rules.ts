import type { OverridePolicy } from '../../../model/fleet.js';
import { parseImage } from '../../../model/kube/image.js';
import { NAME_RULES } from '../../../model/kube/names.js';
import { overrideAffinities, overrideRules, type Part, partsOf } from '../../../model/policy-parts.js';
import type { Remarks } from '../../../model/remarks.js';
import type { FieldOverrider, ImageOverrider, Operator } from '../../../model/schema/override.js';
import { checkSelectors } from './selector-rules.js';

function checkHasValue({ value, path }: Part<{ operator: Operator; value?: unknown }>, remarks: Remarks): void {
  if (value.operator !== 'remove' && value.value === undefined)
    remarks.error(path, `the operator ${value.operator} needs a value`, 'Add one.');
}

function checkFieldOverrider({ value: { json = [], yaml = [] }, path }: Part<FieldOverrider>, remarks: Remarks): void {
  if (json.length > 0 === yaml.length > 0)
    remarks.error(path, 'a fieldOverrider needs either json or yaml', 'Give exactly one of the two.');
  for (const patch of [...partsOf(json, [...path, 'json']), ...partsOf(yaml, [...path, 'yaml'])]) {
    checkHasValue(patch, remarks);
    if (patch.value.operator === 'remove' && (patch.value.value ?? null) !== null) {
      remarks.error([...patch.path, 'value'], 'the operator remove takes no value', 'Remove the value.');
    }
  }
}

function checkImageOverrider(part: Part<ImageOverrider>, remarks: Remarks): void {
  const { imageName, predicate } = part.value;
  checkHasValue(part, remarks);
  if (imageName === undefined) return;
  const [path, image] = [[...part.path, 'imageName'], parseImage(imageName)];
  if (predicate) remarks.error(path, 'imageName and predicate cannot both be set', 'Remove one of the two.');
  if (!image || image.tag || image.digest)
    remarks.error(
      path,
      'imageName is not the name of an image',
      'Write it as the manifest does, without tag or digest.',
    );
}

export function checkOverride(policy: OverridePolicy, remarks: Remarks): void {
  const { spec } = policy;
  checkSelectors(policy, overrideAffinities(spec), remarks);
  if (
    spec.overrideRules?.length &&
    (spec.targetCluster || Object.values(spec.overriders ?? {}).some((list) => list.length > 0))
  ) {
    remarks.error(
      ['overrideRules'],
      'overrideRules cannot stand beside a top-level targetCluster or overriders',
      'Move those into a rule.',
    );
  }
  for (const rule of overrideRules(spec)) {
    const { overriders } = rule.value;
    const base = [...rule.path, 'overriders'];
    for (const field of partsOf(overriders.fieldOverrider, [...base, 'fieldOverrider']))
      checkFieldOverrider(field, remarks);
    for (const patch of partsOf(overriders.plaintext, [...base, 'plaintext'])) checkHasValue(patch, remarks);
    for (const image of partsOf(overriders.imageOverrider, [...base, 'imageOverrider']))
      checkImageOverrider(image, remarks);
    for (const { value, path } of partsOf(overriders.annotationsOverrider, [...base, 'annotationsOverrider'])) {
      for (const key of Object.keys(value.value).filter(
        (one) => !NAME_RULES.labelKey.pattern.test(one.toLowerCase()),
      )) {
        remarks.error(
          [...path, 'value', key],
          `${JSON.stringify(key)} is not a valid annotation key`,
          NAME_RULES.labelKey.help,
        );
      }
    }
  }
}
