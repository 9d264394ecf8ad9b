import { UserError } from '../../../src/base/diagnostics.js';
import { Pins } from '../../../src/deliver/rollout/pins.js';
import { readState, restingAt, stateText } from '../../../src/deliver/rollout/state.js';
import { plansOf } from '../../../src/deliver/rollout/write.js';
import { foldersOf } from '../../../src/render/trees/memory-tree.js';
import { Clusters } from './model-clusters.js';
import { History, NAMES } from './model-fleet.js';

/** The rollout's own code decides. The output branch is a map of files, and the clock is a number. */
export class ModelWorld {
  history = new History();
  clusters = new Clusters();
  pins = new Pins(this.history);
  files = new Map();
  actor = 'tester';
  now = Date.UTC(2026, 0, 1);
  /** The cluster that gives no answer. */
  down = undefined;
  #folders = new Map();

  output = {
    name: 'output',
    typeOf: (path) => (this.files.has(path) ? 'file' : this.#folders.has(path) ? 'folder' : undefined),
    list: (folder) => this.#folders.get(folder) ?? [],
    read: (path) => this.files.get(path),
    holds: (path, text) => this.files.get(path) === text,
    holdings: async () => this.published,
  };

  mergesSince = async (commit) => this.history.since(commit);
  look = async (rendering, _, names) =>
    new Map(
      names.map((name) => [
        name,
        name === this.down
          ? { failure: 'unreachable', message: '' }
          : { faults: this.clusters.faultsIn(name, rendering) },
      ]),
    );

  async begin(figures) {
    const commit = this.history.merge(figures);
    await this.write({ state: restingAt(commit, (await this.history.render(commit)).rendering), rewritten: 'all' });
    this.converge();
  }

  converge() {
    for (const name of NAMES.filter((one) => one !== this.down)) {
      this.clusters.sync(name, this.published);
      this.clusters.start(name);
    }
  }

  folderOf = (name) => new Map([...this.files].filter(([path]) => path.startsWith(`clusters/${name}/`)));

  /** False if it changes nothing. */
  async write({ state, rewritten }) {
    const [text, before] = [stateText(state), this.files.get('rollout.json')];
    const mixed = await this.pins.mixed(state);
    const plans = rewritten ? plansOf(this.output, mixed, rewritten) : [];
    for (const { folder, write, remove } of plans) {
      for (const path of remove) this.files.delete(`${folder}/${path}`);
      for (const [path, content] of write) this.files.set(`${folder}/${path}`, content);
    }
    this.files.set('rollout.json', text);
    this.#folders = foldersOf([...this.files.keys()].map((path) => [path, 'file']));
    Object.assign(this, { published: mixed, state: readState(this.output) });
    return plans.length > 0 || text !== before;
  }

  /** A command that is refused writes nothing. */
  async run(command) {
    try {
      return await this.write(await command(this, this.state));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return false;
    }
  }
}
