import { byName, unique } from '../../base/collections.js';
import { UserError } from '../../base/diagnostics.js';
import { checkoutAround } from '../../base/git/repo-folder.js';
import type { AsHeld } from '../../clusters/status.js';
import { isStaged, urgentInputsOf } from '../../model/rollout.js';
import type { RolloutState } from '../../model/schema/rollout.js';
import type { PipelineResult, Rendering } from '../../render/pipeline.js';
import { ORIGIN } from '../request.js';
import { GitCommits } from './commits.js';
import { Pins } from './pins.js';
import { fetchState, siteOf } from './site.js';

/** The pinned objects, with the work tree's settings and observed state. A cluster that is not rolled out yet has none. */
function joined(written: Rendering, held: Rendering): Rendering {
  const { fleet } = written;
  const clusters = [...fleet.clusters, ...held.fleet.clusters.filter(({ name }) => !written.objects.has(name))].sort(
    byName,
  );
  return {
    ...held,
    fleet: {
      ...held.fleet,
      observed: fleet.observed,
      clusters,
      resources: unique([...held.fleet.resources, ...fleet.resources]),
      mesh: { ...held.fleet.mesh, federations: fleet.mesh.federations },
    },
    objects: new Map(clusters.map(({ name }) => [name, held.objects.get(name) ?? []])),
  };
}

/**
 * For the commands that read live clusters. Each cluster is judged by the commit that it is held at: under the work tree's urgent
 * inputs, which are the next to be published, or under the `published` ones.
 */
export function asHeld(dir: string, remote: string, inputs: 'written' | 'published'): AsHeld {
  let found: Promise<{ pins: Pins; state?: RolloutState }> | undefined;
  const find = async ({ fleet }: Rendering): NonNullable<typeof found> => {
    const site = siteOf(dir, fleet, remote);
    const pins = new Pins(new GitCommits(site.place, { fleet }, new Map<string, string>()));
    // Without that remote, nothing was ever published from here.
    const isKnown = remote !== ORIGIN || (await site.place.git.ask('config', `remote.${remote}.url`)) !== undefined;
    return { pins, state: isKnown ? await fetchState(site) : undefined };
  };
  return async (written): Promise<PipelineResult> => {
    const { attempt, rendering, diagnostics } = written;
    if (!attempt || !isStaged(attempt.fleet) || !checkoutAround(dir)) return written;
    try {
      const { pins, state } = await (found ??= find(attempt));
      if (!state) return written;
      const held = joined(
        attempt,
        await pins.mixed(inputs === 'written' ? { ...state, urgentInputs: urgentInputsOf(attempt.fleet) } : state),
      );
      return { attempt: held, rendering: rendering && held, diagnostics };
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      // An outage can still be recorded by the attempt.
      return { attempt, diagnostics: [...diagnostics, error.toDiagnostic()] };
    }
  };
}
