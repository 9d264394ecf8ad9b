import { memoize } from '../../base/collections.js';
import { describePath, fromPointer, isSameJson, valueAt } from '../../base/json.js';
import { describeField, repoPath } from '../../compare/differences.js';
import type { Fleet } from '../../model/fleet.js';
import { Definitions } from '../../model/kube/definitions.js';
import { holdsData } from '../../model/kube/identity.js';
import type { PlacedObject } from '../../model/placed.js';
import { ARGO, FLUX, isHook, isPassedOver, isRecreated, type SyncTool } from '../../model/sync-tools.js';
import { guardIgnores } from '../../render/sync/ignored.js';
import { about, type Observation } from '../finding.js';
import { immutableChanges } from './immutable.js';

export interface Update {
  readonly problems: readonly Observation[];
  /** The sync tool deletes the object, and makes it again. */
  readonly isReplaced: boolean;
}

const TO_REPLACE = { argocd: `${ARGO.syncOptions}: Force=true,Replace=true`, flux: `${FLUX.force}: enabled` };

function immutableRemedy({ object }: PlacedObject, tool: SyncTool): string {
  if (holdsData(object)) return 'Add an object with a new name, move the data, and remove this one in a later change.';
  const annotation = tool ? TO_REPLACE[tool] : Object.values(TO_REPLACE).join(' or ');
  return `Give the object a new name. Or let the sync tool delete it and make it again, with the annotation ${annotation}.`;
}

/** What becomes of a change to an object that stays. */
export function updateChecker(fleet: Fleet): (before: PlacedObject) => (after: PlacedObject) => Update {
  const tool = fleet.settings?.spec.sync;
  const [definitions, ignoredIn] = [new Definitions([]), guardIgnores(fleet)];
  return memoize((before: PlacedObject) =>
    memoize((after: PlacedObject): Update => {
      const { object } = after;
      if (after.suspended || isPassedOver(object, tool) || isHook(object, tool))
        return { problems: [], isReplaced: false };
      const ignored = ignoredIn(after)
        .flatMap(({ pointers }) => pointers.map(fromPointer))
        .filter((path) => tool && !isSameJson(valueAt(before.object, path), valueAt(object, path)))
        .map((path) =>
          about(
            after,
            path,
            'ignored-change',
            `${describePath(path)} changes in the repo, but the sync tool leaves it alone, as the guard's ignore or an exception covers it`,
            'Remove that rule, or make the same change in the cluster.',
          ),
        );
      const [frozen] = immutableChanges(before.object, object, definitions);
      // Argo CD replaces an object at any change, and Flux only when it must.
      if (isRecreated(object, tool)) return { problems: ignored, isReplaced: frozen !== undefined || tool !== 'flux' };
      if (!frozen) return { problems: ignored, isReplaced: false };
      const message = `${describeField(frozen.path)} cannot be changed, so the sync would fail`;
      const refused = about(
        after,
        repoPath(frozen.path) ?? [],
        'immutable-field',
        message,
        immutableRemedy(after, tool),
      );
      return { problems: [...ignored, refused], isReplaced: false };
    }),
  );
}
