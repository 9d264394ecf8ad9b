import { UserError } from '../../../src/base/diagnostics.js';
import { observedText } from '../../../src/clusters/observe/file.js';
import { runPipeline } from '../../../src/render/pipeline.js';
import { memoryTree } from '../../../src/render/trees/memory-tree.js';
import { calls, member, weights, workload } from '../../support/mesh.js';
import { namespace, object, only, placed, service, synced } from '../../support/objects.js';

// A fleet as a few figures, and a history of such in place of Git.

export const NAMES = ['a', 'b', 'c', 'd'];
export const WAVES = [
  { name: 'canary', clusters: { clusterNames: ['a'] }, soak: '2m' },
  { name: 'middle', clusters: { clusterNames: ['b'] } },
  { name: 'prod', approval: true, soak: '1m', maxUnreachable: 1 },
];
export const waveOf = (name) => Math.min(NAMES.indexOf(name), 2);
export const CRASHING = 'crashing:1';

/** Replicas by cluster. */
export function divided(name, replicas, image) {
  const staticWeightList = Object.entries(replicas).map(([cluster, weight]) => ({
    targetCluster: { clusterNames: [cluster] },
    weight,
  }));
  const replicaScheduling = { replicaSchedulingType: 'Divided', weightPreference: { staticWeightList } };
  const total = Object.values(replicas).reduce((all, one) => all + one, 0);
  return placed(
    [
      workload(name, { replicas: total, container: { image } }),
      service(`shop/${name}`),
      object('v1', 'ServiceAccount', `shop/${name}`),
    ],
    { ...only(...Object.keys(replicas)), replicaScheduling },
  );
}

function filesOf(figures) {
  const { tool, onFailure, checks, exception, outage, preferred } = figures;
  const apps = ['web', 'orders', 'mail'].filter((name) => figures[name]);
  const exceptions = [{ kind: 'ConfigMap', name: 'none', until: '2099-01-01', reason: `exception-${exception}` }];
  const objects = [
    synced(tool, {
      rollout: { waves: WAVES, timeout: '20m', onFailure },
      guard: { exceptions },
      mesh: { leastPrivilege: true, strictMutualTLS: true },
      checks,
    }),
    ...NAMES.map((name) => member(name)),
    namespace('shop'),
    ...apps.flatMap((name) => divided(name, figures[name], figures[`${name}Image`])),
    calls('web', ...apps.slice(1)),
    ...(figures.orders[preferred] ? [weights('orders', { [preferred]: 100 })] : []),
  ];
  const down = { reason: 'unreachable', since: '2026-01-01T00:00:00Z', lastedSeconds: 300 };
  return {
    'fleet.json': JSON.stringify({ apiVersion: 'v1', kind: 'List', items: objects }),
    'observed.yaml': observedText({ format: 1, clusters: outage ? { [outage]: { outage: down } } : {} }),
  };
}

const rendered = new Map();

export function renderFigures(figures, urgent) {
  const key = JSON.stringify([figures, urgent]);
  const tree = () =>
    memoryTree(new Map(Object.entries(filesOf(figures)).map(([path, text]) => [path, Buffer.from(text)])));
  if (rendered.size > 300) rendered.clear();
  if (!rendered.has(key)) rendered.set(key, runPipeline(tree(), { urgent }));
  return rendered.get(key);
}

const idOf = (index) => String(index).padStart(12, '0').padEnd(40, 'f');
export const indexOf = (commit) => Number(commit.slice(0, 12));
const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);

export class History {
  all = [];

  get newest() {
    return idOf(this.all.length - 1);
  }

  merge(change) {
    this.all.push({ ...this.all.at(-1), ...change });
    return this.newest;
  }

  since = (commit) =>
    this.all
      .map((_, index) => idOf(index))
      .slice(indexOf(commit) + 1)
      .reverse();
  contains = async (commit, earlier) => indexOf(earlier) <= indexOf(commit);

  figuresOf(commit, hotfixes = []) {
    const figures = { ...this.all[indexOf(commit)] };
    for (const index of hotfixes.map(indexOf).filter((one) => one > indexOf(commit))) {
      const [before, after] = [this.all[index - 1], this.all[index]];
      for (const key of Object.keys(after).filter((one) => !isSame(before[one], after[one]))) {
        if (!isSame(figures[key], before[key])) throw new UserError('the hotfix conflicts', '');
        figures[key] = after[key];
      }
    }
    return figures;
  }

  render = (commit, hotfixes, urgent) => renderFigures(this.figuresOf(commit, hotfixes), urgent);
}
