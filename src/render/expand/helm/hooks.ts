import { groupBy } from '../../../base/collections.js';
import { UserError } from '../../../base/diagnostics.js';
import { withoutValue, withValue } from '../../../base/json.js';
import { listOf } from '../../../base/wording.js';
import { RELEASE_OPTIONS } from '../../../model/flux.js';
import { describeObject, groupKindOf, type KubeObject } from '../../../model/kube/identity.js';
import { ARGO, FLUX, HELM_HOOK, isStrayPhase, optionsOf, type SyncTool } from '../../../model/sync-tools.js';
import { type Fields, LEAVE_IT } from '../fields.js';

const ANNOTATIONS = ['metadata', 'annotations'];

export const phasesOf = (object: KubeObject): string[] =>
  optionsOf(object, HELM_HOOK).filter((phase) => phase !== 'crd-install');

/** It must never reach a cluster. */
export function isDropped(object: KubeObject, areHooksOff: boolean): boolean {
  const phases = phasesOf(object);
  return phases.length > 0 && (areHooksOff || phases.every(isStrayPhase));
}

/** A Job must be replaced when it changes, and must stay when it has run, or the sync tool would run it again. */
function asPlainObject(hook: KubeObject, tool: SyncTool): KubeObject {
  const object = withoutValue(hook, [...ANNOTATIONS, HELM_HOOK]) as KubeObject;
  if (!['Job.batch', 'Pod'].includes(groupKindOf(object))) return object;
  const [key, value] = tool === 'argocd' ? [ARGO.syncOptions, 'Force=true,Replace=true'] : [FLUX.force, 'enabled'];
  return withValue(
    withoutValue(object, ['spec', 'ttlSecondsAfterFinished']) as KubeObject,
    [...ANNOTATIONS, key],
    value,
  );
}

/** Gives what becomes of each of a chart's objects: undefined for one that is dropped. */
export function hookHandler(
  objects: readonly KubeObject[],
  fields: Fields,
  tool: SyncTool,
  areOff: boolean,
): (object: KubeObject) => KubeObject | undefined {
  const choice = fields.option('hooks');
  if (choice !== undefined && choice !== 'plain')
    throw new UserError(`${RELEASE_OPTIONS.hooks} can only be "plain"`, 'Correct it, or remove it.');
  const hooks = groupBy(
    objects.filter((object) => phasesOf(object).length > 0),
    (object) => isDropped(object, areOff),
  );
  const names = (some: readonly KubeObject[]): string =>
    listOf(some.toSorted((a, b) => Number(b.kind === 'Job') - Number(a.kind === 'Job')).map(describeObject), 3);
  const unrun = hooks.get(true)?.filter((object) => phasesOf(object).some((phase) => !phase.startsWith('test'))) ?? [];
  if (!areOff && unrun.length > 0)
    fields.warn(
      [],
      `its hooks for a rollback or an uninstall are left out: ${names(unrun)}`,
      'Do by hand what they would, when you remove it.',
    );
  const run = hooks.get(false);
  if (run && !choice && tool !== 'argocd') {
    const message = `it has hooks, which Flux would apply at once and for good: ${names(run)}`;
    const remedy = `Set install.disableHooks. Or keep them as plain objects, with the annotation ${RELEASE_OPTIONS.hooks}: plain. ${LEAVE_IT}`;
    if (tool === 'flux') throw new UserError(message, remedy);
    fields.warn([], message, "Set the Fleet's spec.sync.");
  }
  return (object) => {
    const phases = phasesOf(object);
    if (phases.length === 0) return object;
    if (isDropped(object, areOff)) return undefined;
    if (choice) return asPlainObject(object, tool);
    return phases.some(isStrayPhase)
      ? withValue(object, [...ANNOTATIONS, HELM_HOOK], phases.filter((phase) => !isStrayPhase(phase)).join(','))
      : object;
  };
}
