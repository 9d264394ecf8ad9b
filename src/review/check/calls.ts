import type { Rendering } from '../../render/pipeline.js';
import type { FindingSink } from '../finding.js';
import { callsIn } from '../traffic/calls.js';
import { lostShare, trafficModelOf } from '../traffic/model.js';

export function checkEndpoints(rendering: Rendering, report: FindingSink): void {
  const model = trafficModelOf(rendering);
  for (const { call, cluster, host, pods } of callsIn(rendering.mesh).filter(({ call: { implied } }) => !implied)) {
    const { dependency, path, destination } = call;
    const { shares, refusal } = host
      ? model.follow(cluster, host.name, pods)
      : { shares: new Map<string, number>(), refusal: undefined };
    const [name, lost] = [host?.name ?? destination, lostShare(shares)];
    const say = (rule: string, message: string, remedy: string): void =>
      report(cluster, { rule, subject: dependency, message, remedy, locate: () => dependency.locate(path) });
    if (refusal && lost > 0)
      say('refused-call', `${lost}% of its calls to ${name} fail: ${refusal}`, 'Mend that, or remove the Dependency.');
    else if (lost === 100)
      say('no-endpoint', `${name} has no endpoint`, 'Place the service, or remove the Dependency.');
  }
}
