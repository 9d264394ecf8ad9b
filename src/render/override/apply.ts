import { type Diagnostic, UserError } from '../../base/diagnostics.js';
import { describePath, type Path } from '../../base/json.js';
import type { FieldChange } from '../../model/fleet.js';
import { describe, describeObject, keyOf, type KubeObject } from '../../model/kube/identity.js';
import { shapeProblems } from '../../model/kube/object-shape.js';
import { type ScopeLookup, withScope } from '../../model/kube/scope.js';
import type { PlacedObject } from '../../model/placed.js';
import type { Step } from './overriders.js';
import { applyPatch } from './patch.js';
import type { Rule } from './rules.js';

export interface Outcome {
  readonly result: PlacedObject;
  readonly errors: readonly Diagnostic[];
  /** The steps that found something to change. */
  readonly effective: readonly Step[];
  readonly passedOver: readonly { readonly step: Step; readonly field: Path }[];
}

function checkShape(object: KubeObject): void {
  const [problem] = shapeProblems(object);
  if (problem) throw new UserError(`afterwards, ${problem.message}`, problem.remedy);
}

/** Runs one rule on one object. A step that fails is reported and skipped, so that the later ones are checked too. */
export function applyRule(placed: PlacedObject, { policy, steps }: Rule, scopeOf: ScopeLookup): Outcome {
  let { object } = placed;
  const changes: FieldChange[] = [];
  const errors: Diagnostic[] = [];
  const effective: Step[] = [];
  const passedOver: Outcome['passedOver'][number][] = [];
  for (const step of steps) {
    const rule = ['spec', ...step.path];
    try {
      const effect = step.effectOn(object, placed.source.object ?? placed.object);
      passedOver.push(...(effect.passedOver ?? []).map((field) => ({ step, field })));
      const [first] = effect.patches;
      if (!first) continue;
      if (placed.source.encryptedText !== undefined) {
        throw new UserError(
          `changing ${describePath(first.path)} would make its SOPS encryption invalid`,
          'Narrow resourceSelectors, or change the file with `sops edit`.',
        );
      }
      const patched = effect.patches.reduce(applyPatch, object);
      if (
        patched.metadata !== object.metadata ||
        patched.kind !== object.kind ||
        patched.apiVersion !== object.apiVersion
      )
        checkShape(patched);
      object = patched;
      changes.push(...effect.patches.map(({ path }) => ({ field: path, by: policy, rule })));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      const message = `${describe(policy)} cannot change ${describeObject(placed.object)}: ${error.message}`;
      errors.push({ ...error.toDiagnostic(), message, location: policy.locate(rule) });
    }
    effective.push(step);
  }
  if (changes.length === 0) return { result: placed, errors, effective, passedOver };
  object = withScope(object, scopeOf(object));
  return {
    result: { ...placed, object, key: keyOf(object), changes: [...placed.changes, ...changes] },
    errors,
    effective,
    passedOver,
  };
}
