import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FLEETMOOR_API } from '../src/model/declaration-kinds.js';
import { clusterName, STANDARD, write, writeFleet } from './fleets.js';
import { fleetmoor, ratioRow, run, sideBySide } from './measure.js';

const WAVES = [{ name: 'canary', clusters: { clusterNames: [clusterName(0)] } }, { name: 'prod' }];

/** A published standard fleet. Gives what merges a new tag for its first app. */
function publishedFleet(fleet: string, isStaged: boolean): (round: number) => void {
  const git = (...args: string[]): string =>
    run('git', '-C', fleet, '-c', 'user.name=bench', '-c', 'user.email=bench@example.com', ...args);
  const merge = (): void => {
    git('add', '.');
    git('commit', '--message', 'change');
    git('push', 'origin', 'main');
  };
  const spec = {
    git: { url: 'https://git.example.com/fleet.git', branch: 'output' },
    sync: 'argocd',
    rollout: isStaged ? { waves: WAVES } : undefined,
  };
  write(writeFleet(fleet, STANDARD), 'fleet.yaml', [
    { apiVersion: FLEETMOOR_API, kind: 'Fleet', metadata: { name: 'bench' }, spec },
  ]);
  run('git', 'init', '--bare', '--initial-branch=main', `${fleet}.git`);
  git('init', '--initial-branch=main');
  git('remote', 'add', 'origin', `${fleet}.git`);
  merge();
  fleetmoor('publish', fleet);
  const file = join(fleet, 'apps', readdirSync(join(fleet, 'apps'))[0] ?? '');
  return (round) => {
    writeFileSync(file, readFileSync(file, 'utf8').replace(/:1\.0\.\d+/, `:1.0.${round + 1}`));
    merge();
  };
}

/** `skip` does all that `advance` does but to look at the clusters. A first step also ends the rollout before, and checks the new one. */
export function rollout(dir: string): void {
  const [plain, staged] = [join(dir, 'plain'), join(dir, 'staged')];
  const merges = [publishedFleet(plain, false), publishedFleet(staged, true)];
  const step = (): unknown => fleetmoor('rollout', 'skip', staged, '--reason', 'benchmark');
  const times = sideBySide({
    merge: (round) => merges.forEach((merge) => merge(round)),
    publish: () => fleetmoor('publish', plain),
    first: step,
    later: step,
  });
  ratioRow("A rollout's first step, to a plain `publish`", times.first, times.publish, 3);
  ratioRow('Its step to 99 clusters, to that `publish`', times.later, times.publish, 3);
}
