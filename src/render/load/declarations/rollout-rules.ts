import type { Diagnostics } from '../../../base/diagnostics.js';
import { parseDuration } from '../../../base/duration.js';
import type { Declared } from '../../../model/fleet.js';
import { partsOf } from '../../../model/policy-parts.js';
import { Remarks } from '../../../model/remarks.js';
import { wavesOf } from '../../../model/rollout.js';

export function checkRollout({ settings, clusters }: Declared, diagnostics: Diagnostics): void {
  const rollout = settings?.spec.rollout;
  if (!rollout) return;
  const remarks = new Remarks(settings, diagnostics);
  if (!settings.spec.git)
    remarks.error(['rollout'], 'rollout needs git', 'Add spec.git.url, the repo that holds the output.');
  if (rollout.timeout && parseDuration(rollout.timeout) === 0)
    remarks.error(
      ['rollout', 'timeout'],
      'with no time, every gate would fail',
      'Leave the sync tool and the pods some minutes.',
    );
  const waves = wavesOf(settings, clusters);
  for (const [index, { value, path }] of partsOf(rollout.waves, ['rollout', 'waves']).entries()) {
    const [isLast, wave] = [index === waves.length - 1, `the wave ${value.name}`];
    if (waves.findIndex(({ name }) => name === value.name) < index)
      remarks.error([...path, 'name'], `${wave} is listed twice`, 'Rename one.');
    if (isLast && value.clusters)
      remarks.error(
        [...path, 'clusters'],
        `${wave} is the last, and so takes all clusters that are left`,
        'Remove its clusters, or add a wave after it.',
      );
    else if (!isLast && !value.clusters)
      remarks.error(
        path,
        `${wave} has no clusters field, and would leave none for the later waves`,
        'Give it one, such as {clusterNames: [east]}.',
      );
    else if (!isLast && waves[index]?.clusters.length === 0)
      remarks.error(
        [...path, 'clusters'],
        `${wave} matches no cluster that an earlier wave has not taken, so it would test nothing`,
        'Correct its clusters, or remove it.',
      );
  }
}
