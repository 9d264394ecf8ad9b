import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { appName, clusterName, type Shape, STANDARD, writeFleet, writeKustomizeTwin } from './fleets.js';
import { fleetmoor, peakMebibytes, ratioRow, row, run, sideBySide } from './measure.js';

type Step = (round: number) => unknown;

/** Each round writes a new folder, as removing one would slow the next step down. */
function coldSteps(fleet: string): { render: Step; copy: Step } {
  return {
    render: (round) => fleetmoor('render', fleet, '--out', `${fleet}-out${round}`),
    copy: (round) => run('cp', '-r', `${fleet}-out0`, `${fleet}-copy${round}`),
  };
}

const filesIn = (dir: string): string[] =>
  readdirSync(dir, { recursive: true, encoding: 'utf8' }).map((path) => join(dir, path));

export function standard(dir: string): void {
  const fleet = join(dir, 'standard');
  if (process.env.FLEET) run('cp', '-r', process.env.FLEET, fleet);
  else writeFleet(fleet, STANDARD);
  for (const args of ['init', 'add .', '-c user.name=bench -c user.email=bench@example.com commit -m base'])
    run('git', '-C', fleet, ...args.split(' '));
  const file = join(fleet, `apps/${appName(7)}.yaml`);
  writeFileSync(file, readFileSync(file, 'utf8').replace(':1.0.0', ':1.0.1'));
  const again = (): unknown => fleetmoor('render', fleet, '--out', `${fleet}-out0`);
  const times = sideBySide({
    ...coldSteps(fleet),
    again,
    diff: () => fleetmoor('diff', fleet, '--base', 'HEAD'),
    check: () => fleetmoor('check', fleet),
  });
  ratioRow('Cold render, to `cp -r` of its output', times.render, times.copy, 1);
  ratioRow('Render with nothing changed, to that copy', times.again, times.copy, 1);
  const started = Date.now();
  again();
  const touched = filesIn(`${fleet}-out0`).filter((path) => statSync(path).ctimeMs >= started).length;
  row('Files that it touches', String(touched), '0', touched === 0);
  ratioRow('`diff` of one line, to that copy', times.diff, times.copy, 1.5);
  ratioRow('`check`, to that copy', times.check, times.copy, 1.5);
}

export function kustomize(dir: string): void {
  writeKustomizeTwin(join(dir, 'twin'), STANDARD);
  const build = (folder: string): unknown => run('kubectl', 'kustomize', join(dir, 'twin', folder));
  const { render } = coldSteps(writeFleet(join(dir, 'fleet'), STANDARD));
  const times = sideBySide({ render, overlay: (round) => build(clusterName(round)), base: () => build('base') });
  for (const [what, seconds] of [
    ['with', times.overlay],
    ['without', times.base],
  ] as const) {
    row(
      `kustomize ${what} overlays (one cluster's time, times 100), to a cold render`,
      `${((seconds * 100) / times.render).toFixed(0)}x (${seconds.toFixed(2)} s a cluster)`,
    );
  }
}

export function scale(dir: string): void {
  const cold = (name: string, shape: Shape): Step => coldSteps(writeFleet(join(dir, name), shape)).render;
  const times = sideBySide(
    {
      one: cold('one', STANDARD),
      clusters: cold('clusters', { clusters: 1000, apps: 100 }),
      apps: cold('apps', { clusters: 100, apps: 1000 }),
    },
    3,
  );
  for (const name of ['clusters', 'apps'] as const) {
    ratioRow(`10x the ${name}, to a cold render`, times[name], times.one, 11);
    const memory = peakMebibytes('render', join(dir, name));
    row('Its peak memory', `${memory.toFixed(0)} MiB`, '1024 MiB', memory < 1024);
  }
}

export function unique(dir: string): void {
  const times = sideBySide(coldSteps(writeFleet(join(dir, 'unique'), { ...STANDARD, style: 'unique' })));
  ratioRow('Every Deployment differs in every cluster, to its copy', times.render, times.copy, 2.5);
}

export function mesh(dir: string): void {
  const fleet = (apps: number): string => writeFleet(join(dir, String(apps)), { clusters: 100, apps, style: 'mesh' });
  const [whole, half] = [fleet(1000), fleet(500)];
  const times = sideBySide({
    ...coldSteps(whole),
    half: coldSteps(half).render,
    report: () => fleetmoor('report', whole, '--out', `${whole}.html`),
  });
  ratioRow('A mesh of 1,000 services, to its copy', times.render, times.copy, 2.5);
  ratioRow('Its `report`, to its render', times.report, times.render, 2);
  const megabytes = statSync(`${whole}.html`).size / 1e6;
  row('That page', `${megabytes.toFixed(1)} MB`, '4 MB', megabytes <= 4);
  const growth = filesIn(`${whole}-out0`).length / filesIn(`${half}-out0`).length;
  ratioRow(
    'That mesh to one of 500; the target is the growth in files',
    times.render,
    times.half,
    Number(growth.toFixed(2)),
  );
}

export function help(): void {
  const times = sideBySide({ help: () => fleetmoor('--help'), node: () => run(process.execPath, '-e', '0') }, 15);
  ratioRow('`--help`, to `node -e 0`', times.help, times.node, 3);
}
