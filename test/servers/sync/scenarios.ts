import { afterAll, afterEach, beforeAll, describe } from 'vitest';
import { startRig } from './rig.js';
import { adopting } from './scenarios/adopting.js';
import { applying } from './scenarios/applying.js';
import { guarding } from './scenarios/guarding.js';
import { installing } from './scenarios/installing.js';
import { leaving } from './scenarios/leaving.js';
import { outages } from './scenarios/outages.js';
import { predicting } from './scenarios/predicting.js';
import { removing } from './scenarios/removing.js';
import { staging } from './scenarios/staging.js';
import { trying } from './scenarios/trying.js';
import { yielding } from './scenarios/yielding.js';

/** Each scenario is written once, and runs under each tool in a Push and a Pull cluster. They share the clusters. */
export function runScenarios(tool) {
  const rig = { isArgo: tool === 'argocd' };
  beforeAll(() => startRig(rig, tool));
  // Or one failure would fail all that follow.
  afterEach(async ({ task }) => {
    if (task.result.state !== 'fail') return;
    for (const kubelet of rig.kubelets) kubelet.isGuardDown = false;
    rig.name = 'shop';
    await rig.merge(rig.baseline());
  });
  afterAll(() => rig.kubelets?.forEach((kubelet) => (kubelet.isRunning = false)));
  for (const scenarios of [
    installing,
    applying,
    removing,
    yielding,
    guarding,
    outages,
    staging,
    leaving,
    adopting,
    predicting,
  ])
    describe(scenarios.name, () => scenarios(rig));
  trying(rig);
}
