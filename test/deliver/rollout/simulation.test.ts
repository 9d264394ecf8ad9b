import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { advance } from '../../../src/deliver/rollout/advance.js';
import { abort, approve, halt, hotfix, resume, skip } from '../../../src/deliver/rollout/by-hand.js';
import { sendUrgent } from '../../../src/deliver/rollout/urgent.js';
import { passesBetween } from '../../../src/render/passes/passes.js';
import { CRASHING, indexOf, NAMES, renderFigures, waveOf, WAVES } from './model-fleet.js';
import { ModelWorld } from './model-world.js';

// Seeded stories of merges, outages, lagging clusters and commands. Real Git's races are in scenarios.test.ts.

const takenOut = vi.hoisted(() => ({ pass: undefined }));
vi.mock('../../../src/render/passes/passes.js', async (original) => {
  const real = await original();
  const inPlaceOf = { make: 'route', route: 'prune', prune: 'route' };
  return {
    passesBetween(from, to) {
      const { moves, of } = real.passesBetween(from, to);
      return { moves, of: (pass) => of(pass === takenOut.pass ? inPlaceOf[pass] : pass) };
    },
  };
});
afterEach(() => (takenOut.pass = undefined));

const NAME = fc.constantFrom(...NAMES);
const REPLICAS = fc.dictionary(NAME, fc.integer({ min: 1, max: 4 }), { minKeys: 1, maxKeys: 2, noNullPrototype: true });
const IMAGE = fc.constantFrom('app:2', 'app:3', 'app:4', CRASHING);
const CHANGE = fc.oneof(
  fc.record({ orders: REPLICAS }),
  fc.record({ orders: REPLICAS, web: REPLICAS, preferred: NAME }),
  fc.record({ orders: REPLICAS, ordersImage: IMAGE, mail: fc.option(REPLICAS, { freq: 2 }) }),
  fc.record({ webImage: IMAGE }),
);
const CALM = {
  merge: 3,
  sync: 14,
  start: 10,
  advance: 14,
  approve: 3,
  converge: 4,
  killed: 1,
  halt: 0.3,
  abort: 1,
  resume: 2,
  exception: 1,
};
const STORMY = { ...CALM, outage: 1, skip: 1, hotfix: 1 };

function storyOf(seed, odds) {
  const kind = fc.oneof(
    ...Object.entries(odds).map(([name, weight]) => ({ arbitrary: fc.constant(name), weight: weight * 10 })),
  );
  return fc.sample(fc.noBias(fc.record({ kind, name: NAME, change: CHANGE })), { seed, numRuns: 160 });
}

const total = (replicas) => Object.values(replicas ?? {}).reduce((all, one) => all + one, 0);
const filesOf = ({ folders }, prefix = '') =>
  new Map(
    [...folders]
      .flatMap(([folder, files]) => [...files].map(([path, text]) => [`${folder}/${path}`, text]))
      .filter(([path]) => path.startsWith(prefix)),
  );
const imagesIn = (files) =>
  new Map(
    [...files].flatMap(([path, text]) => (path.includes('/deployment-') ? [[path, /image: .*/.exec(text)[0]]] : [])),
  );

class Story {
  world = new ModelWorld();
  steps = [];
  /** The figures of each commit that some cluster may still run. */
  recent = [];
  /** An outage, a skip or a hotfix has made promises void until the fleet is at rest again. */
  isDisturbed = false;
  approved = new Set();
  goodSince = new Map();

  /** As a plain render gives it, if the commit itself had the newest urgent inputs. */
  async plain(commit) {
    const { history, state } = this.world;
    const { exception, outage } = history.all.at(-1);
    return (await renderFigures({ ...history.figuresOf(commit, state.hotfixes), exception, outage })).rendering;
  }

  async checkFolders() {
    const { world } = this;
    const from = await this.plain(world.state.from);
    for (const [name, { commit, pass }] of Object.entries(world.state.clusters)) {
      const wanted = pass ? passesBetween(from, await this.plain(commit)).of(pass).rendering : from;
      expect(world.folderOf(name), '2: a folder is its recorded position').toEqual(
        filesOf(wanted, `clusters/${name}/`),
      );
    }
    if (!world.state.to)
      expect(
        new Map([...world.files].filter(([path]) => path !== 'rollout.json')),
        '6: at rest, it is a plain render',
      ).toEqual(filesOf(from));
  }

  checkService() {
    const { clusters, published, state, history, now, down } = this.world;
    for (const name of NAMES) {
      if (clusters.faultsIn(name, published).length > 0) this.goodSince.delete(name);
      else if (!this.goodSince.has(name)) this.goodSince.set(name, now);
    }
    if (!state.to && !down && !history.all.at(-1).outage && this.goodSince.size === NAMES.length)
      [this.recent, this.isDisturbed] = [[], false];
    this.recent.push(...[state.from, state.to ?? []].flat().map((commit) => history.figuresOf(commit, state.hotfixes)));
    if (this.isDisturbed) return;
    for (const app of ['web', 'orders', 'mail'].filter((name) => this.recent.every((figures) => figures[name]))) {
      expect(clusters.readyOf(app), `4: replicas of ${app}`).toBeGreaterThanOrEqual(
        Math.min(...this.recent.map((figures) => total(figures[app]))),
      );
      if (app !== 'web') expect(clusters.failingCallsTo(app, published), `4: calls to ${app}`).toEqual([]);
    }
  }

  async twice(command) {
    await this.world.run(command);
    expect(await this.world.run(command), '1: a repeated command adds no commit').toBe(false);
  }

  async advance() {
    const { world } = this;
    const [before, folders] = [world.state, NAMES.map(world.folderOf)];
    await this.twice(advance);
    const { to, step, movedAt, stop } = world.state;
    if (movedAt === before.movedAt || !step?.wave || stop) return;
    this.steps.push([indexOf(to), step.pass, step.wave].join(' '));
    const wave = WAVES.findIndex(({ name }) => name === step.wave);
    for (const [index, name] of NAMES.entries())
      if (waveOf(name) !== wave) expect(world.folderOf(name), '3: one wave at a time').toEqual(folders[index]);
    expect(!WAVES[wave].approval || this.approved.has(to), '3: approval').toBe(true);
    if (this.isDisturbed || before.to !== to) return;
    for (const name of NAMES.filter((one) => waveOf(one) < wave))
      expect(world.state.clusters[name], '3: earlier waves first').toMatchObject({ commit: to, pass: step.pass });
    const soak = 60_000 * parseInt(WAVES.find(({ name }) => name === before.step?.wave)?.soak ?? '0');
    // A cluster may keep a fault that it had before, in an object that this change does not touch.
    for (const name of before.step?.clusters.filter((one) => !before.known?.[one] && !step.clusters.includes(one)) ??
      [])
      expect(world.now - this.goodSince.get(name), `3: the soak of ${name}`).toBeGreaterThanOrEqual(soak);
  }

  async publish(commit) {
    const { history, pins } = this.world;
    const { rendering } = await history.render(commit);
    await this.twice((_, state) => sendUrgent(pins, state, commit, rendering, true));
  }

  async merge(change) {
    const { world } = this;
    const [older, images] = [world.history.newest, imagesIn(world.files)];
    await this.publish(world.history.merge(change));
    await this.publish(older);
    for (const name of NAMES)
      expect([...world.folderOf(name).values()].join(), '5: urgent inputs arrive').toContain(
        `exception-${world.history.all.at(-1).exception}`,
      );
    for (const [path, image] of imagesIn(world.files))
      expect(images.get(path) ?? image, '5: and bring nothing staged').toBe(image);
  }

  async approve() {
    const { to } = this.world.state;
    await this.twice((world, state) => approve(world, state, 'prod', to ?? ''));
    if (to) this.approved.add(to);
  }

  async happen({ kind, name, change }) {
    const { world } = this;
    world.now += 45_000;
    this.isDisturbed ||= ['outage', 'skip', 'hotfix'].includes(kind);
    const isUp = name !== world.down;
    await {
      merge: () => this.merge(change),
      exception: () => this.merge({ exception: world.history.all.length }),
      outage: () => this.merge({ outage: (world.down = world.down ? undefined : name) }),
      sync: () => isUp && world.clusters.sync(name, world.published),
      start: () => isUp && world.clusters.start(name),
      converge: () => world.converge(),
      advance: () => this.advance(),
      killed: () => advance(world, world.state),
      approve: () => this.approve(),
      halt: () => this.twice((...given) => halt(...given, 'test')),
      abort: () => this.twice((...given) => abort(...given, 'test')),
      resume: () => this.twice(resume),
      skip: () => world.run((...given) => skip(...given, 'test')),
      hotfix: () => this.twice((...given) => hotfix(...given, world.history.newest)),
    }[kind]();
    if (kind !== 'sync' && kind !== 'start') await this.checkFolders();
    this.checkService();
  }

  /** Others go on merging meanwhile. A rollout of a crashing commit that is under way has to fail first. */
  async heal() {
    const { world } = this;
    world.down = undefined;
    await this.merge({ outage: undefined, webImage: 'app:5', ordersImage: 'app:5' });
    const [wanted, arrivals] = [indexOf(world.history.newest), new Set([world.state.from])];
    for (let round = 0; round < 200 && indexOf(world.state.from) < wanted; round++) {
      if (round % 5 === 0) await this.happen({ kind: 'merge', change: { mailImage: `app:${round}` } });
      const { stop, clusters } = world.state;
      const isStuck =
        stop?.action === 'halt' &&
        stop.by === undefined &&
        Object.values(clusters).some(({ pass }) => pass && pass !== 'make');
      for (const kind of [
        ...(isStuck ? ['abort'] : stop?.by && !(stop.action === 'abort' && world.state.to) ? ['resume'] : []),
        'converge',
        'approve',
        'advance',
      ])
        await this.happen({ kind });
      arrivals.add(world.state.from);
    }
    expect(indexOf(world.state.from), '7: every merge arrives').toBeGreaterThanOrEqual(wanted);
    expect(arrivals.size - 1, '7: within two rollouts').toBeLessThanOrEqual(2);
  }
}

async function tell(seed, odds, tool = 'argocd') {
  const story = new Story();
  // With a pass taken out, `check` would refuse the plan before it could do harm.
  const checks = {
    severity: { 'emptied-cluster': 'off', 'mass-deletion': 'off', ...(takenOut.pass && { 'mixed-state': 'off' }) },
  };
  const images = { webImage: 'app:1', ordersImage: 'app:1', mailImage: 'app:1' };
  await story.world.begin({
    tool,
    checks,
    onFailure: seed % 2 ? 'abort' : 'halt',
    exception: 0,
    web: { a: 1, c: 1 },
    orders: { b: 2 },
    mail: { d: 1 },
    ...images,
  });
  for (const event of storyOf(seed, odds)) await story.happen(event);
  await story.heal();
  return story.steps;
}

const first = Number(process.env.SEED ?? 1);
const SEEDS = Array.from({ length: Number(process.env.RUNS ?? 4) }, (_, index) => first + index);

test.each(SEEDS)('the invariants hold in story %i, and both sync tools take the same steps', async (seed) => {
  const steps = await tell(seed, CALM);
  expect(steps.length).toBeGreaterThan(2);
  expect(await tell(seed, CALM, 'flux'), '8: the same steps').toEqual(steps);
});

test.each(SEEDS)('and in story %i with outages, skips and hotfixes', async (seed) => {
  expect((await tell(seed, STORMY)).length).toBeGreaterThan(0);
});

test.each([
  ['make', '4: '],
  ['route', '4: calls'],
  ['prune', '2: a folder'],
])('without the pass %s, an invariant fails', async (pass, broken) => {
  takenOut.pass = pass;
  const tellAll = async () => {
    for (let seed = 101; seed < 110; seed++) await tell(seed, CALM);
  };
  await expect(tellAll()).rejects.toThrow(broken);
});
