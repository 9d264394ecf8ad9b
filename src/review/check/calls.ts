import type { Rendering } from '../../render/pipeline.js';
import type { FindingSink } from '../finding.js';
import { callsIn } from '../traffic/calls.js';
import { lostShare, TrafficModel } from '../traffic/model.js';

export function checkEndpoints(rendering: Rendering, report: FindingSink): void {
  const model = new TrafficModel(rendering);
  for (const { call, cluster, host } of callsIn(rendering.mesh).filter(({ call: { implied } }) => !implied)) {
    if (host && lostShare(model.sharesOf(cluster, host.name)) < 100) continue;
    const { dependency, path, destination } = call;
    const message = `${host?.name ?? destination} has no endpoint`;
    report(cluster, {
      rule: 'no-endpoint',
      subject: dependency,
      message,
      remedy: 'Place the service, or remove the Dependency.',
      locate: () => dependency.locate(path),
    });
  }
}
