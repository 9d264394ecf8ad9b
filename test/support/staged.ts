import { expect } from 'vitest';
import { rollout } from '../../src/deliver/rollout/rollout.js';
import { writeFiles } from './files.js';
import { cluster, deployment, namespace, placed } from './objects.js';
import { parseAll } from './render.js';
import { errorsOf, fleetRepo, settings } from './repo.js';
import { git } from './tools.js';

export const CANARY = { name: 'canary', clusters: { clusterNames: ['east'] } };
export const CRASHING = 'crashing:1';

export const staging = (rollout = {}, more = {}) => ({
  'fleet.yaml': [settings({ rollout: { waves: [CANARY, { name: 'prod' }], ...rollout }, ...more })],
});
export const web = (image, placement, spec) => ({
  'web.yaml': placed([deployment('shop/web', { replicas: 2, container: { image } })], placement, spec),
});

/** How the clusters are, by name: "behind" or "unreachable". Any other has applied its folder, and only a crashing image fails. */
export const live = new Map();

/** Stands in for src/clusters/look.ts, which test:sync runs on real clusters. */
export async function lookAt(_, { objects }, __, names) {
  const faultsIn = (name) =>
    objects.get(name).flatMap(({ key, object }) => {
      const state =
        live.get(name) === 'behind' ? 'changed' : JSON.stringify(object).includes(CRASHING) ? 'unready' : undefined;
      return object.kind === 'Deployment' && state
        ? { key, subject: `Deployment shop/${object.metadata.name}`, state }
        : [];
    });
  return new Map(
    names
      .filter((name) => objects.has(name))
      .map((name) => [
        name,
        live.get(name) === 'unreachable' ? { failure: 'unreachable', message: '' } : { faults: faultsIn(name) },
      ]),
  );
}

/** A published fleet of east and west in real Git, with a clock that goes a minute for each command. */
export async function stagedRepo(files = {}) {
  live.clear();
  const repo = fleetRepo();
  const kubeconfig = `${writeFiles({ config: JSON.stringify({ contexts: [{ name: 'none', context: {} }] }) })}/config`;
  let now = Date.UTC(2026, 0, 1);
  const staged = {
    ...repo,
    async merge(changed) {
      const commit = repo.push(changed);
      staged.published = await repo.publish();
      expect(errorsOf(staged.published)).toEqual([]);
      return commit;
    },
    wait: (minutes) => (now += minutes * 60_000),
    /** In a shallow clone of its own, as a CI job has. */
    run: (verb, more, dir = repo.checkout()) =>
      rollout(dir, { verb, reason: 'test', ...more }, { remote: 'origin', kubeconfig, timeout: 1 }, () =>
        staged.wait(1),
      ),
    /** Gives the step that it took. */
    async advance() {
      const result = await staged.run('advance');
      expect(errorsOf(result)).toEqual([]);
      return result.changed.length > 0 && result.step
        ? `${result.step.pass} ${result.step.wave ?? 'back'}`
        : result.state;
    },
    async finish() {
      const steps = [];
      for (let step = ''; !/^(idle|aborted)$/.test(step) && steps.length < 20;)
        steps.push((step = await staged.advance()));
      return steps;
    },
    object: (name, file) =>
      repo.files().includes(`rendered/clusters/${name}/${file}`)
        ? parseAll(repo.show(`rendered/clusters/${name}/${file}`))[0]
        : undefined,
    /** In east and west. */
    images: (app = 'web') =>
      ['east', 'west'].map(
        (name) => staged.object(name, `shop/deployment-${app}.yaml`)?.spec.template.spec.containers[0].image,
      ),
    replicas: (app = 'web') =>
      ['east', 'west'].map((name) => staged.object(name, `shop/deployment-${app}.yaml`)?.spec.replicas),
    commits: () => Number(git(repo.origin, 'rev-list', '--count', 'output')),
  };
  staged.first = await staged.merge({
    ...staging(),
    'clusters.yaml': [cluster('east'), cluster('west')],
    'namespace.yaml': [namespace('shop')],
    ...web('app:1'),
    ...files,
  });
  return staged;
}
